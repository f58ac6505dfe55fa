import { type Fields, fieldsOf, textOf } from '../../http/input.js';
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
  // Users have no manager here. An expression that leads to no user is left as an approver who never answers.
  const userIn = ({ value }: Fields): string => textOf(facts(`${value}~principalIdAsString`)) ?? String(value);
  const gates = (phase: Gate['phase'], phaseTypeId: string): Gate[] =>
    (policy.levels[phaseTypeId] ?? [])
      .filter(({ criteria }) => isMet(criteria, facts))
      .map(({ approvers, expressions, approvalMode }) => ({
        phase,
        policyId: policy.id,
        approvers: [...approvers, ...expressions.map(userIn)],
        mode: approvalMode,
      }));
  return [...standIn, ...gates('pre', PRE), ...gates('post', POST)];
}

/** `vm~cpu` reads into a component of the request. A user is an object, so its bare field equals no text. */
function factsOf({ requestedFor, requestedBy, description, reasons, organization }: Order, data: unknown): Facts {
  const businessGroup = organization.subtenantLabel;
  const users = {
    requestedFor: { principalIdAsString: requestedFor },
    requestedBy: { principalIdAsString: requestedBy },
  };
  const all = { ...fieldsOf(data), ...users, description, reasons, businessGroup };
  return (path) =>
    path.split('~').reduce<unknown>((value, key) => fieldsOf(value)[key] ?? fieldsOf(fieldsOf(value).data)[key], all);
}
