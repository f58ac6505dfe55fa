import fc from 'fast-check';
import { expect } from 'vitest';
import { blank, consoleEdit, names, oneOf, stage, text, withSome } from '../support/fixture-parts.js';
import { manifest } from '../support/rig.js';
import { clause, PRE_APPROVAL, PROVISIONING, SUBSCRIPTIONS, workflowIds } from '../support/subscriptions.js';

const PHASE = 'data~lifecycleState~phase';
const DNS = { topic: 'Machine provisioning', workflow: 'Register in DNS' };
const REPLACE = { action: 'replace' };
const runs = (name) => async (live, rig) => expect([live.workflowId]).toEqual(await workflowIds(rig, name));

export default {
  kind: 'Subscription',
  path: SUBSCRIPTIONS,

  contract: [
    {
      title: 'a subscription',
      spec: DNS,
      async created(live, rig) {
        const defaults = { status: 'PUBLISHED', blocking: false, priority: 10, timeout: null, criteria: null };
        expect(live).toMatchObject({ eventTopicId: PROVISIONING, ...defaults });
        await runs('Register in DNS')(live, rig);
      },
      stages: [
        stage({ description: 'Names', priority: 0 }, { description: 'Names', priority: 0 }),
        { title: 'workflow', set: { workflow: 'Update the CMDB' }, check: runs('Update the CMDB') },
        stage({ when: { field: PHASE, equals: 'POST' } }, { criteria: clause(PHASE, 'POST') }),
        stage({ blocking: true }, { blocking: true, priority: 0, criteria: clause(PHASE, 'POST') }, REPLACE),
        stage({ timeoutMinutes: 15, failOnError: true }, { timeout: 15, failOnError: true }),
        stage({ failOnError: false }, { timeout: 15, failOnError: false }),
        stage(
          { when: undefined, criteria: clause(PHASE, 'E', 'endsWith') },
          { criteria: clause(PHASE, 'E', 'endsWith') },
        ),
        stage({ topic: PRE_APPROVAL }, { eventTopicId: PRE_APPROVAL, timeout: 15 }, REPLACE),
        stage({ status: 'draft' }, { status: 'DRAFT' }),
        stage(
          { status: undefined, description: undefined, timeoutMinutes: undefined, criteria: undefined },
          { status: 'PUBLISHED', description: blank, timeout: null, criteria: null },
        ),
      ],
    },
  ],

  unmanaged: [manifest('Subscription', 'their-hook', DNS)],
  chaos: ({ maybe, next, pick }) => [
    manifest('Subscription', 'own-dns', { ...DNS, description: `Text ${next()}`, blocking: pick(true, false) }),
    maybe(
      manifest('Subscription', 'own-cmdb', {
        topic: 'Machine lifecycle',
        workflow: pick('Update the CMDB', 'Remove from DNS'),
        status: pick('active', 'draft'),
        when: pick(undefined, { field: PHASE, equals: 'PRE' }),
      }),
    ),
  ],

  adopt({ draw }) {
    const optional = {
      description: text,
      status: oneOf('active', 'draft'),
      blocking: fc.boolean(),
      timeoutMinutes: oneOf(1, 30),
      when: text.map((value) => ({ any: [{ field: PHASE, equals: value }, { not: { field: 'id', contains: '' } }] })),
    };
    return draw(names(2)).map((name) => manifest('Subscription', name, draw(withSome(DNS, optional))));
  },
  consoleEdits: [
    consoleEdit(SUBSCRIPTIONS, 'priority', (live) => Object.assign(live, { priority: 3 })),
    async (rig, manifests) => {
      const [workflowId] = await workflowIds(rig, 'Remove from DNS');
      return consoleEdit(SUBSCRIPTIONS, 'workflow', (live) => Object.assign(live, { workflowId }))(rig, manifests);
    },
  ],
};
