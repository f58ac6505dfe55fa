import { type Static, Type } from '@sinclair/typebox';
import { AS_IS, choice, fields, freeForm, KEEP_EMPTY, ref } from '../../core/schema.js';

/** Every subscription provides it. A deployment needs it, so that its events reach the subscriptions of the same plan. */
export const SUBSCRIPTIONS_TAG = 'subscriptions';

export const schema = fields(
  {
    topic: Type.String({
      minLength: 1,
      description: 'The event topic: its name in any letter case, or its id. A change replaces the subscription.',
    }),
    workflow: ref('The Orchestrator workflow to run. `vraform get workflows` lists them.'),
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    status: Type.Optional(choice(['active', 'draft'], { default: 'active', description: 'A draft gets no events.' })),
    blocking: Type.Optional(
      Type.Boolean({
        default: false,
        description: 'Each event waits for the workflow. A change replaces the subscription.',
      }),
    ),
    priority: Type.Optional(
      Type.Integer({ minimum: 0, default: 10, description: 'Among blocking subscriptions, the lowest runs first.' }),
    ),
    timeoutMinutes: Type.Optional(
      Type.Integer({ minimum: 1, description: 'How long an event waits for a blocking subscription.' }),
    ),
    failOnError: Type.Optional(
      Type.Boolean({
        ...AS_IS,
        description: 'If the workflow fails, the operation that raised the event stops. Only late releases have it.',
      }),
    ),
    when: Type.Optional(
      freeForm(
        'It runs only for events that meet this condition: `field` with `equals`, `contains` or `startsWith`, or else `all`, `any` or `not`.',
        {
          ...KEEP_EMPTY,
          properties: {
            field: Type.String({ description: 'A field of the event, such as data~lifecycleState~phase.' }),
          },
        },
      ),
    ),
    criteria: Type.Optional(
      freeForm("For what `when` cannot say: the appliance's own clause, as `import` writes it.", KEEP_EMPTY),
    ),
  },
  { description: 'Runs an Orchestrator workflow when an event occurs in the tenant.' },
);
export type Spec = Static<typeof schema>;

/** The fields that vraform reads. An update sends all others back as they came. */
export interface Wire {
  id: string;
  name: string;
  tenantId?: string | null;
  description?: string | null;
  eventTopicId: string;
  workflowId: string;
  status: string;
  blocking?: boolean | null;
  priority?: number | null;
  timeout?: number | null;
  failOnError?: boolean | null;
  criteria?: Spec['criteria'] | null;
  /** A label that the author sets. It is no lock. */
  version?: { version?: string | null } | null;
}
