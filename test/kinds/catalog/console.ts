// What an administrator does in the console, by raw requests.
import { expect, vi } from 'vitest';
import { CONSUMER, GROUPS, rawClient } from '../../support/raw.js';

export const SERVICES = '/catalog-service/api/services';
export const ITEMS = '/catalog-service/api/catalogItems';
export const ICONS = '/catalog-service/api/icons';
export const OPERATIONS = '/catalog-service/api/resourceOperations';
export const ENTITLEMENTS = '/catalog-service/api/entitlements';
export const POLICIES = '/approval-service/api/policies';
export const POLICY_TYPES = '/approval-service/api/policytypes';
export const PREFIXES = '/iaas-proxy-provider/api/machine-prefixes';
export const WORK_ITEMS = '/workitem-service/api/workitems';
export const DESTROY = 'composition.resource.action.deployment.destroy';

export const signedIn = ({ sandbox }, name) => rawClient({ ...sandbox.env, VRA_USERNAME: `${name}@example.com` });
const typeOf = (name) => (name === 'cloud-ops' ? 'GROUP' : 'USER');
export const principal = (name) => ({ tenantName: 'acme', ref: `${name}@example.com`, type: typeOf(name) });

export const addService = ({ raw }, name, more = {}) =>
  raw.post(SERVICES, { name, status: 'ACTIVE', organization: { tenantRef: 'acme' }, ...more });

/** Puts `centos` into a new service. */
export async function publish(rig, service = 'Linux') {
  const serviceId = await addService(rig, service);
  await rig.raw.edit(ITEMS, 'centos', (item) => Object.assign(item, { serviceRef: { id: serviceId } }));
  return { serviceId, itemId: (await rig.raw.named(ITEMS, 'centos')).id };
}

export async function addMembers({ raw }, names, role = 'CSP_CONSUMER', group = 'Development') {
  const members = names.map((name) => ({ name, domain: 'example.com' }));
  await raw.post(`${GROUPS}/${(await raw.named(GROUPS, group)).id}/roles/${role}/principals`, members);
}

export async function entitlementBody({ raw }, name, more = {}, group = 'Development') {
  const organization = { tenantRef: 'acme', subtenantRef: (await raw.named(GROUPS, group)).id };
  return { name, status: 'DRAFT', organization, localScopeForActions: true, ...more };
}

/** Creates it empty and then fills it, which works in both releases. */
export async function entitle(rig, name, users, lists) {
  const id = await rig.raw.post(ENTITLEMENTS, await entitlementBody(rig, name));
  const filled = { status: 'ACTIVE', principals: users.map(principal), ...lists };
  await rig.raw.edit(ENTITLEMENTS, name, (entitlement) => Object.assign(entitlement, filled));
  return id;
}

export async function actionEntry({ raw }, externalId, approvalPolicyId = null) {
  const [{ id }] = await raw.list(`${OPERATIONS}?$filter=externalId eq '${externalId}'`);
  return { resourceOperationRef: { id }, approvalPolicyId };
}

export function level(approvers, approvalMode = 'ANY', criteria = undefined) {
  return {
    name: approvers.join(' and '),
    approvalMode,
    approvers: approvers.map((name) => ({ type: typeOf(name), value: `${name}@example.com` })),
    criteria: criteria ?? { type: 'constantClause', value: { type: 'boolean', value: true } },
  };
}

export async function addPolicy({ raw }, name, pre, post = [], state = 'PUBLISHED') {
  const policyType = await raw.get(`${POLICY_TYPES}/com.vmware.cafe.catalog.request`);
  const phases = [pre, post].map((levels, phase) => ({
    phasetype: policyType.phaseTypes[phase],
    levels: levels.map((each, index) => ({ ...each, levelNumber: index + 1 })),
  }));
  return raw.post(POLICIES, { name, policyType, state, phases });
}

/** Resolves to the request's id. */
export async function requestItem(user, itemId, change = (_template) => {}) {
  const path = `${CONSUMER}/entitledCatalogItems/${itemId}/requests`;
  const template = await user.get(`${path}/template`);
  change(template);
  return user.post(path, template);
}

export const reaches = ({ raw }, requestId, state) =>
  vi.waitFor(async () => expect((await raw.get(`${CONSUMER}/requests/${requestId}`)).state).toBe(state), 5000);

export const inbox = async (user) => (await user.list(WORK_ITEMS)).filter(({ status }) => status === 'Active');

export async function decide(user, decision = 'approve') {
  const [{ id }] = await inbox(user);
  await user.post(`${WORK_ITEMS}/${id}/actions/com.vmware.csp.core.approval.action.${decision}`, {});
}
