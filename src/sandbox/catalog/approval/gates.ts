import { fieldsOf } from '../../http/input.js';
import type { Tenant } from '../../identity/tenant.js';
import type { Gate, Order } from '../model.js';
import { type Facts, isMet } from './criteria.js';
import { approvalPoliciesOf } from './policies.js';
import { POST, PRE } from './policy-types.js';

/** What a blueprint's `sandbox.approval` asks for. */
const ADMINISTRATORS: Gate = { phase: 'pre', policyId: null, approvers: null, mode: 'ANY' };

/** The approvals that an order must pass, in order. A policy that is not active holds nothing. */
export function gatesFor(tenant: Tenant, order: Order, data: unknown, byBlueprint: boolean): Gate[] {
  const policy = approvalPoliciesOf(tenant).find(order.permit?.approvalPolicyId ?? '');
  const standIn = byBlueprint ? [ADMINISTRATORS] : [];
  if (policy?.state !== 'PUBLISHED') return standIn;
  const facts = factsOf(order, data);
  const gates = (phase: Gate['phase'], phaseTypeId: string): Gate[] =>
    (policy.levels[phaseTypeId] ?? [])
      .filter(({ criteria }) => isMet(criteria, facts))
      .map(({ approvers, approvalMode }) => ({ phase, policyId: policy.id, approvers, mode: approvalMode }));
  return [...standIn, ...gates('pre', PRE), ...gates('post', POST)];
}

/** `vm~cpu` reads into a component of the request. */
function factsOf({ requestedFor, requestedBy, description, reasons, organization }: Order, data: unknown): Facts {
  const businessGroup = organization.subtenantLabel;
  const all = { ...fieldsOf(data), requestedFor, requestedBy, description, reasons, businessGroup };
  return (path) =>
    path.split('~').reduce<unknown>((value, key) => fieldsOf(value)[key] ?? fieldsOf(fieldsOf(value).data)[key], all);
}
