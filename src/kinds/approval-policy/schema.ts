import { type Static, Type } from '@sinclair/typebox';
import { choice, fields, freeForm, KEEP_EMPTY, keyedList, orderedList, setOf } from '../../core/schema.js';
import { principalName } from '../identity/principals.js';

const approver = fields({
  type: Type.String({ minLength: 1, description: '`EXPRESSION` for an approver that comes from the request.' }),
  value: Type.String({ minLength: 1, description: 'Sent as it is written. Letter case counts.' }),
  displayName: Type.Optional(Type.String({ description: 'What the console shows. It is sent, but never compared.' })),
});
export type Approver = Static<typeof approver>;

const level = fields({
  name: Type.String({ minLength: 1, description: 'What approvers and requesters see.' }),
  description: Type.Optional(Type.String({ description: 'Free text.' })),
  approvers: Type.Optional(setOf(principalName(), 'Users and groups, as name@domain. Letter case does not count.')),
  otherApprovers: Type.Optional(
    keyedList(
      'value',
      approver,
      "Approvers without a name@domain, such as the requester's manager, as `import` writes them.",
      'type',
    ),
  ),
  mode: Type.Optional(choice(['any', 'all'], { default: 'any', description: 'How many approvers must agree.' })),
  when: Type.Optional(
    freeForm(
      'The level applies only to requests that meet this condition: `field` with `equals`, `contains` or `startsWith`, or else `all`, `any` or `not`.',
      {
        ...KEEP_EMPTY,
        properties: {
          field: Type.String({
            description: 'A field of the request, such as requestedBy. `~` leads to a part of a field.',
          }),
        },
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
        description: 'Only a draft is edited in place. Editing a policy that is not a draft replaces it.',
      }),
    ),
    preApproval: Type.Optional(orderedList('name', level, 'The levels before provisioning, in order.')),
    postApproval: Type.Optional(orderedList('name', level, 'The levels after provisioning, in order.')),
  },
  { description: 'Who must approve a request. An entitlement attaches it to a service, a catalog item or an action.' },
);
export type Spec = Static<typeof schema>;

export const PHASES = ['preApproval', 'postApproval'] as const;
export type Phase = (typeof PHASES)[number];

export function levelsOf(spec: Spec): { phase: Phase; level: Level }[] {
  return PHASES.flatMap((phase) => (spec[phase] ?? []).map((level) => ({ phase, level })));
}

/** Each old level with the new level of its name, if there is one. Levels may share a name, so none is paired twice. */
export function pairLevels(
  before: readonly Level[] = [],
  after: readonly Level[] = [],
): { pairs: [old: Level, next: Level | undefined][]; added: Level[] } {
  const added = [...after];
  const pairs = before.map((old): [Level, Level | undefined] => {
    const index = added.findIndex(({ name }) => name === old.name);
    return [old, index < 0 ? undefined : added.splice(index, 1)[0]];
  });
  return { pairs, added };
}
