import { expect, test } from 'vitest';
import { get } from '../../../src/actions/get.js';
import { APPLY, run, UNDO } from '../../engine/undo/support.js';
import { answer, failing, UNAVAILABLE } from '../../support/answers.js';
import { leftOutOf, lossesOf, warningsOf } from '../../support/losses.js';
import { applied } from '../../support/meddling.js';
import { manifest, refusal, startRig, stepsOf } from '../../support/rig.js';
import { clause, PROVISIONING, SUBSCRIPTIONS, workflowIds } from '../../support/subscriptions.js';

const WHEN = { field: 'data~lifecycleState~phase', equals: 'POST' };
const dns = (spec = {}, metadata = {}) =>
  manifest('Subscription', 'dns', { topic: 'machine PROVISIONING', workflow: 'Register in DNS', ...spec }, metadata);
const planOf = (rig, ...manifests) => {
  rig.declare(manifests);
  return rig.plan();
};
const live = ({ raw }) => raw.named(SUBSCRIPTIONS, 'dns');

test('a plan says when it publishes a blocking subscription, and what that lacks', async () => {
  const rig = await startRig();
  const stall = expect.stringMatching(/publishes a blocking subscription.*stall every request/);
  const warnings = async (spec) => warningsOf(await planOf(rig, dns({ blocking: true, ...spec })));
  expect(await warnings({})).toEqual([
    stall,
    expect.stringMatching('no time-out'),
    expect.stringMatching('no condition'),
  ]);
  expect(await warnings({ timeoutMinutes: 5, when: WHEN })).toEqual([stall]);
  expect(await warnings({ blocking: false })).toEqual([]);
  expect(await warnings({ status: 'draft' })).toEqual([]);
  await rig.converge();
  expect(await warnings({ timeoutMinutes: 5, when: WHEN })).toEqual([stall]);
  await rig.converge();
  expect(await warnings({ timeoutMinutes: 5, when: WHEN, description: 'Names' })).toEqual([]);
});

test('a delete, a draft and a replace each say which events are lost', async () => {
  const rig = await applied([dns()]);
  const losses = async (...args) => lossesOf(await planOf(rig, dns(...args)));
  expect(await losses({}, { absent: true })).toEqual(['! the events for its workflow from now on, which are lost']);
  expect(await losses({ status: 'draft' })).toEqual([
    '! the events for its workflow while it is a draft, which are lost',
  ]);
  for (const fixed of [{ blocking: true }, { topic: 'Machine lifecycle' }])
    expect(await losses(fixed)).toEqual([
      expect.stringMatching(/^!.*between the delete and the create, which are lost/),
    ]);
  expect(await losses({ description: 'Names' })).toEqual([]);
});

test('names that lead nowhere, or to several, and malformed conditions are refused', async () => {
  const rig = await startRig();
  const twins = (await workflowIds(rig, 'Send a mail')).sort().join(', ');
  for (const [spec, expected] of [
    [{ workflow: 'Register DNS' }, /no workflow "Register DNS".*"Register in DNS"/],
    [{ topic: 'Machine provision' }, /no event topic.*"Machine provisioning"/],
    [{ topic: 'Blueprint configuration', blocking: true }, /cannot be blocked/],
    [{ workflow: twins.split(', ')[0] }, /is a workflow's id.*Write it as \{ id: /],
    [{ criteria: WHEN }, /under criteria is written for when/],
    [{ when: { field: 'id' } }, /condition cannot be read/],
    [{ when: WHEN, criteria: clause('id', 'a') }, /both when and criteria/],
  ])
    expect(await refusal(planOf(rig, dns(spec)))).toMatch(expected);
  const ambiguous = await refusal(planOf(rig, dns({ workflow: 'Send a mail' })));
  for (const id of twins.split(', ')) expect(ambiguous).toContain(id);
  expect(warningsOf(await planOf(rig, dns({ workflow: { id: 'gone' } })))).toEqual([expect.stringMatching('"gone"')]);
});

test.each([...UNAVAILABLE, ['failing', failing(500)]])('ids work while the lists of names are %s', async (_, reply) => {
  const rig = await startRig();
  const [id] = await workflowIds(rig, 'Register in DNS');
  answer(rig, /\/(topics|workflows)$/, reply);
  expect(await refusal(planOf(rig, dns()))).toMatch(/lists no event topics.*lists no workflows/s);
  rig.declare(dns({ topic: PROVISIONING, workflow: { id } }));
  await rig.converge();

  // A name that cannot be looked up must not look like another topic, which would be a replace.
  const plan = await planOf(rig, dns({ description: 'Names' }));
  expect(plan.steps).toMatchObject([{ action: 'update', changes: [{ field: 'description' }] }]);
  expect(plan.notChecked).toMatchObject([{ detail: expect.stringMatching(/^its topic, because/) }]);
  await rig.converge();
  expect(await live(rig)).toMatchObject({ eventTopicId: PROVISIONING, workflowId: id, description: 'Names' });
});

test('unknown fields and clauses go back as they came, and the case of a constant does not count', async () => {
  const rig = await applied([dns({ when: WHEN })]);
  expect((await planOf(rig, dns({ when: { ...WHEN, equals: 'post' } }))).steps).toEqual([]);
  expect((await planOf(rig, dns({ criteria: clause(WHEN.field, 'POST') }))).steps).toEqual([]);

  const criteria = { ...clause('id', '', 'within'), extra: { list: [] } };
  const unknown = { criteria, reply: false, failOnError: true, owner: { a: {} }, version: { version: '1.2.0' } };
  await rig.raw.edit(SUBSCRIPTIONS, 'dns', (row) => Object.assign(row, unknown));
  rig.declare(dns({ criteria, priority: 1 }));
  expect((await rig.converge()).steps).toMatchObject([{ changes: [{ field: 'priority' }] }]);
  expect(await live(rig)).toMatchObject({ ...unknown, priority: 1 });
  expect(await leftOutOf(rig, 'Subscription/dns')).toEqual(['its version label 1.2.0']);
  expect((await rig.plan()).steps).toEqual([]);
});

test('an undo brings back a subscription whose workflow shares its name', async () => {
  const rig = await startRig();
  const [, id] = await workflowIds(rig, 'Send a mail');
  rig.declare(dns({ workflow: { id }, when: WHEN }));
  await rig.converge();
  const { id: _, ...before } = await live(rig);
  for (const edited of [dns({ blocking: true }), dns({ status: 'draft' }), dns({}, { absent: true })]) {
    rig.declare(edited);
    await run(rig, APPLY);
    await run(rig, UNDO);
    expect(await live(rig)).toMatchObject(before);
  }
});

test('forEach makes one for each entry, and get shows them with names', async () => {
  const rig = await startRig({ release: '7.0' });
  rig.configure({ vars: { hooks: ['Register in DNS', 'Remove from DNS'] } });
  const spec = { topic: PROVISIONING, workflow: '${each.hook}' };
  rig.declare(manifest('Subscription', '${each.hook}', spec, { forEach: { hook: '${var.hooks}' } }));
  expect(stepsOf(await rig.converge())).toHaveLength(2);
  expect((await get('subscriptions', {}, rig.options())).items).toMatchObject([
    { name: 'Register in DNS', topic: 'Machine Provisioning', workflow: 'Register in DNS', status: 'active' },
    { name: 'Remove from DNS', workflow: 'Remove from DNS', blocking: false },
  ]);
  expect((await get('workflows', {}, rig.options())).items).toHaveLength(5);
  expect((await get('topics', {}, rig.options())).items).toContainEqual({
    name: 'Machine Provisioning',
    blockable: true,
    id: PROVISIONING,
  });
});

test('a replace warns if its new topic cannot be checked', async () => {
  const rig = await applied([dns()]);
  answer(rig, /\/topics$/, failing(403));
  expect(warningsOf(await planOf(rig, dns({ topic: 'no.such.topic' })))).toEqual([
    expect.stringContaining('"no.such.topic" was not checked'),
  ]);
});
