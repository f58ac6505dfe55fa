import { type Static, Type } from '@sinclair/typebox';
import { reference } from '../../core/references.js';
import { AS_IS, choice, fields, keyedList, setOf } from '../../core/schema.js';
import { principalName } from '../identity/principals.js';

const approvalPolicy = Type.Optional(reference('ApprovalPolicy', 'The policy that a request for it must pass.'));

const action = fields({
  name: Type.String({
    minLength: 1,
    description: 'The externalId of a built-in action, or the name of an XaaS action. See `vraform get actions`.',
  }),
  target: Type.Optional(Type.String({ description: 'The type of resource that an XaaS action runs on.' })),
  approvalPolicy,
});
export type Action = Static<typeof action>;

export const schema = fields(
  {
    businessGroup: reference('BusinessGroup', 'Part of the identity.'),
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    status: Type.Optional(
      choice(['active', 'draft', 'inactive'], {
        default: 'active',
        description: 'An entitlement cannot return to draft.',
      }),
    ),
    principals: Type.Optional(
      setOf(principalName(), 'Members of the business group, as name@domain. Letter case does not count.'),
    ),
    allUsers: Type.Optional(
      Type.Boolean({ default: false, description: 'Every member of the business group, in place of principals.' }),
    ),
    services: Type.Optional(
      keyedList(
        'name',
        fields({ name: reference('Service', 'The service.'), approvalPolicy }),
        'Every item in these may be requested.',
      ),
    ),
    catalogItems: Type.Optional(
      keyedList(
        'name',
        fields({
          name: reference('CatalogItem', 'The catalog item.'),
          approvalPolicy,
          hidden: Type.Optional(
            Type.Boolean({ ...AS_IS, description: 'Keeps it out of the catalog pages. Default: as it is.' }),
          ),
        }),
        "Single items. For an item that is listed here, its service's approval policy does not apply.",
      ),
    ),
    actions: Type.Optional(keyedList('name', action, 'What may be done to provisioned resources.', 'target')),
    actionsOnlyForTheseItems: Type.Optional(
      Type.Boolean({
        default: true,
        description: "The actions apply only to resources from this entitlement's items.",
      }),
    ),
    expires: Type.Optional(
      Type.String({
        ...AS_IS,
        pattern: '^(never|\\d{4}-\\d\\d-\\d\\d(T\\d\\d:\\d\\d(:\\d\\d(\\.\\d+)?)?(Z|[+-]\\d\\d:\\d\\d))?)$',
        'x-expected': 'never, a date such as 2031-06-30, or a time with its zone such as 2031-06-30T18:00:00Z',
        description:
          'When the appliance switches it off, or `never`. A date means the end of that day in UTC. Default: as it is.',
      }),
    ),
    priorityOver: Type.Optional(
      setOf(
        Type.String({ minLength: 1 }),
        "The business group's entitlements that have lower priority. If two give the same item, the approval policy of the higher one applies. Default: as it is.",
        AS_IS,
      ),
    ),
  },
  { description: 'Who in a business group may request which items and actions, and under which approval.' },
);
export type Spec = Static<typeof schema>;
