import type { Fields } from '../../http/input.js';
import type { Tenant } from '../../identity/tenant.js';
import { operationsOf } from '../admin/operations.js';
import { MACHINE } from '../model.js';

const STEM = 'com.vmware.cafe.catalog.request';

export const PRE = `${STEM}.pre`;
export const POST = `${STEM}.post`;

export const PHASE_TYPES = [
  { id: PRE, name: 'Pre Approval', description: 'Before the work.', forms: null, phaseOrder: 0, allowUpdates: true },
  { id: POST, name: 'Post Approval', description: 'After the work.', forms: null, phaseOrder: 1, allowUpdates: false },
];

const text = (id: string): Fields => ({ id, label: id, dataType: { type: 'primitive', typeId: 'STRING' } });
const user = (id: string): Fields => ({ id, label: id, dataType: { type: 'ref', classId: 'principal' } });

/** No such schema has been captured. This one lists neither the parts of a user nor the inputs of any blueprint. */
export const REQUEST_SCHEMA = {
  fields: [...['requestedBy', 'requestedFor'].map(user), ...['description', 'reasons', 'businessGroup'].map(text)],
};

export type PolicyType = Fields & { readonly id: string };

/** The three generic types, one for requests of virtual machines, and one for each action. */
export function policyTypesOf(tenant: Tenant): PolicyType[] {
  const type = (suffix: string, name: string, classId: string, typeFilter: string | null = null): PolicyType => ({
    id: STEM + suffix,
    name: `Service Catalog - ${name}`,
    description: '',
    serviceTypeId: 'com.vmware.csp.core.cafe.catalog',
    classId,
    typeFilter,
    phaseTypes: PHASE_TYPES,
  });
  const forActions = operationsOf(tenant)
    .filter((operation) => operation.type === 'ACTION')
    .map(({ id, name, targetResourceTypeRef: { label }, externalId }) =>
      type(
        `.resourceaction;${id}`,
        `Resource Action Request - ${name} - ${label}`,
        'resourceActionRequest',
        externalId,
      ),
    );
  return [
    type(`.catalogitem;${MACHINE}`, 'Catalog Item Request - Virtual Machine', 'catalogItemRequest', MACHINE),
    ...forActions,
    type('.catalogitem', 'Catalog Item Request', 'catalogItemRequest'),
    type('.resourceaction', 'Resource Action Request', 'resourceActionRequest'),
    type('', 'Request', 'request'),
  ];
}
