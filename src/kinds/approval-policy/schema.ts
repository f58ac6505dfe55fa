import { type Static, Type } from '@sinclair/typebox';
import { choice, fields, freeForm, KEEP_EMPTY, setOf } from '../../core/schema.js';
import { principalName } from '../identity/principals.js';

const level = fields({
  name: Type.String({ minLength: 1, description: 'What approvers and requesters see.' }),
  description: Type.Optional(Type.String({ description: 'Free text.' })),
  approvers: Type.Optional(setOf(principalName(), 'Users and groups, as name@domain. Letter case does not count.')),
  mode: Type.Optional(choice(['any', 'all'], { default: 'any', description: 'How many approvers must agree.' })),
  when: Type.Optional(
    freeForm(
      'The level applies only to such requests: `field` with `equals`, `contains` or `startsWith`, or else `all`, `any` or `not`.',
      {
        ...KEEP_EMPTY,
        properties: { field: Type.String({ description: 'A field of the request, such as requestedFor.' }) },
      },
    ),
  ),
  criteria: Type.Optional(
    freeForm("For what `when` cannot say: the appliance's own clause, as `import` writes it.", KEEP_EMPTY),
  ),
  external: Type.Optional(
    Type.Boolean({ default: false, description: 'An event subscription decides, in place of approvers.' }),
  ),
  editSchema: Type.Optional(freeForm('The fields that an approver may change, as `import` writes them.', KEEP_EMPTY)),
});
export type Level = Static<typeof level>;

export const schema = fields(
  {
    type: Type.Optional(
      Type.String({
        default: 'request',
        description: '`request`, `catalog-item`, `action`, or the name or id of any policy type.',
      }),
    ),
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    status: Type.Optional(
      choice(['active', 'draft', 'inactive'], {
        default: 'active',
        description: 'Only a draft is edited in place. An edit of any other replaces the policy.',
      }),
    ),
    preApproval: Type.Optional(Type.Array(level, { description: 'The levels before provisioning, in order.' })),
    postApproval: Type.Optional(Type.Array(level, { description: 'The levels after provisioning, in order.' })),
  },
  { description: 'Who must approve a request. An entitlement attaches it to a service, a catalog item or an action.' },
);
export type Spec = Static<typeof schema>;

export const PHASES = ['preApproval', 'postApproval'] as const;
export type Phase = (typeof PHASES)[number];

export function levelsOf(spec: Spec): { phase: Phase; level: Level }[] {
  return PHASES.flatMap((phase) => (spec[phase] ?? []).map((level) => ({ phase, level })));
}
