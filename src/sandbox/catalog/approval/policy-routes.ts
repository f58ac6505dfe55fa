import { randomUUID } from 'node:crypto';
import type { Appliance } from '../../appliance.js';
import { invalid, notFound } from '../../http/errors.js';
import { booleanOf, type Fields, fieldsOf, integerOf, listOf, required, textOf } from '../../http/input.js';
import { page } from '../../http/paging.js';
import { type Call, created, NO_CONTENT, ok, type Routes } from '../../http/router.js';
import { ownTenant } from '../../identity/access.js';
import { displayName, findPrincipal } from '../../identity/principals.js';
import type { Tenant } from '../../identity/tenant.js';
import { stableId, stamp } from '../../stamps.js';
import { entitlementsOf, usesPolicy } from '../admin/entitlements.js';
import { checkChanged, checkVersion, oneOf, readPrincipal } from '../admin/records.js';
import { readCriteria } from './criteria.js';
import { type ApprovalPolicy, approvalPoliciesOf, type Level } from './policies.js';
import { PHASE_TYPES, type PolicyType, policyTypesOf, REQUEST_SCHEMA } from './policy-types.js';

const STATE_NAMES = { DRAFT: 'Draft', PUBLISHED: 'Active', RETIRED: 'Inactive' };

export function approvalPolicyRoutes(appliance: Appliance): Routes {
  const named = (call: Call): ApprovalPolicy => approvalPoliciesOf(ownTenant(appliance, call)).get(call.param('id'));
  const namedType = (call: Call): PolicyType => {
    const type = policyTypesOf(ownTenant(appliance, call)).find(({ id }) => id === call.param('id'));
    if (type) return type;
    throw notFound('approval policy type', call.param('id'));
  };
  return {
    'GET /policytypes': (call) =>
      page(call, policyTypesOf(ownTenant(appliance, call)), {
        present: (type) => ({ '@type': 'ApprovalPolicyType', ...type }),
      }),
    'GET /policytypes/:id': (call) => ok(namedType(call)),
    'GET /policytypes/:id/schema': (call) => {
      namedType(call);
      return ok(REQUEST_SCHEMA);
    },
    // No list has been captured, so its rows lack their phases.
    'GET /policies': (call) => {
      const tenant = ownTenant(appliance, call);
      return page(call, approvalPoliciesOf(tenant).all(), {
        present: (policy) => ({ ...present(tenant, policy), phases: null }),
      });
    },
    'POST /policies': (call) => {
      const tenant = ownTenant(appliance, call);
      return created(call, approvalPoliciesOf(tenant).put(readDraft(tenant, call)).id);
    },
    'GET /policies/:id': (call) => ok(present(ownTenant(appliance, call), named(call))),
    'PUT /policies/:id': (call) => {
      const tenant = ownTenant(appliance, call);
      const previous = named(call);
      checkVersion(call.body, previous);
      const policy = previous.state === 'DRAFT' ? readDraft(tenant, call, previous) : moved(tenant, call, previous);
      checkChanged(previous, policy);
      approvalPoliciesOf(tenant).put(policy);
      return { status: 200 };
    },
    // Requests that wait for the policy do not prevent it, and can then never be decided.
    'DELETE /policies/:id': (call) => {
      const { id, state } = named(call);
      if (state === 'PUBLISHED') throw invalid('An active approval policy cannot be deleted.');
      approvalPoliciesOf(ownTenant(appliance, call)).remove(id);
      return NO_CONTENT;
    },
  };
}

/** Once a policy is no draft, only its state can change. Any other edit is dropped without an error. */
function moved(tenant: Tenant, { body, session }: Call, previous: ApprovalPolicy): ApprovalPolicy {
  const state = oneOf(body, 'state', ['PUBLISHED', 'RETIRED']);
  const entitlements = entitlementsOf(tenant).all();
  const user = state === 'RETIRED' && entitlements.find((entitlement) => usesPolicy(entitlement, previous.id));
  if (user) throw invalid(`The approval policy is used by the entitlement ${user.name}.`);
  return { ...previous, ...stamp(previous), state, lastUpdatedBy: session.user };
}

/** A new policy or an edited draft. Either may be published at once. */
function readDraft(tenant: Tenant, { body, session }: Call, previous?: ApprovalPolicy): ApprovalPolicy {
  const typeId = required(fieldsOf(body.policyType), 'id', 'name', 'classId', 'serviceTypeId').id;
  const policyType = previous?.policyType ?? policyTypesOf(tenant).find(({ id }) => id === typeId);
  if (!policyType) throw invalid(`There is no approval policy type ${typeId}.`);
  const levels = PHASE_TYPES.map(({ id }) => {
    const phase = listOf(body.phases)
      .map(fieldsOf)
      .find(({ phasetype }) => fieldsOf(phasetype).id === id);
    if (!phase) throw invalid(`The policy lacks a phase of the type ${id}.`);
    return [id, listOf(phase.levels).map((level, index) => readLevel(tenant, fieldsOf(level), index + 1))];
  });
  return {
    ...stamp(previous),
    id: previous?.id ?? randomUUID(),
    ...required(body, 'name'),
    description: textOf(body.description),
    policyType,
    state: oneOf(body, 'state', ['DRAFT', 'PUBLISHED']),
    levels: Object.fromEntries(levels),
    createdBy: previous?.createdBy ?? session.user,
    lastUpdatedBy: session.user,
  };
}

function readLevel(tenant: Tenant, level: Fields, position: number): Level {
  const { name } = required(level, 'name');
  const sent = listOf(level.approvers).map(fieldsOf);
  const expressions = sent
    .filter(({ type }) => type === 'EXPRESSION')
    .map((each) => ({ ...required(each, 'type', 'value'), displayName: textOf(each.displayName) }));
  const approvers = sent
    .filter(({ type }) => type !== 'EXPRESSION')
    .map((each) => readPrincipal(tenant, each, 'value'));
  const external = booleanOf(level.external) ?? false;
  if (sent.length === 0 && !external) throw invalid(`The level ${name} has no approvers.`);
  if (integerOf(level.levelNumber) !== position) throw invalid(`The level ${name} must have the number ${position}.`);
  return {
    name,
    description: textOf(level.description),
    levelNumber: position,
    approvalMode: oneOf(level, 'approvalMode', ['ANY', 'ALL']),
    approvers,
    expressions,
    criteria: readCriteria(level.criteria),
    external,
    editSchema: { fields: listOf(fieldsOf(level.editSchema).fields) },
  };
}

function present(tenant: Tenant, { levels, lastUpdated, lastUpdatedBy, ...policy }: ApprovalPolicy): Fields {
  const approver = (value: string): Fields => ({
    type: findPrincipal(tenant, value)?.members ? 'GROUP' : 'USER',
    value,
    displayName: displayName(value),
  });
  return {
    '@type': 'ApprovalPolicy',
    ...policy,
    stateName: STATE_NAMES[policy.state],
    lastModified: lastUpdated,
    lastModifiedBy: lastUpdatedBy,
    phases: PHASE_TYPES.map((phasetype) => ({
      id: stableId(policy.id, phasetype.id),
      name: phasetype.name,
      description: phasetype.description,
      phasetype,
      levels: (levels[phasetype.id] ?? []).map(({ expressions, ...level }) => ({
        id: stableId(policy.id, phasetype.id, String(level.levelNumber)),
        ...level,
        approvers: [...level.approvers.map(approver), ...expressions],
      })),
    })),
  };
}
