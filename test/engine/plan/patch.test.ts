import { expect, test } from 'vitest';
import { entry, GROUPS, PATHS } from '../../support/raw.js';
import { manifest, refusal, startRig, vsphere } from '../../support/rig.js';

async function planOfNewPriority() {
  const rig = await startRig();
  rig.declare(manifest('Reservation', 'web', vsphere({ priority: 1 })));
  await rig.converge();
  rig.declare(manifest('Reservation', 'web', vsphere({ priority: 2 })));
  return { rig, plan: await rig.plan() };
}

test('show prints what apply writes, whatever the changes of a saved plan were edited to say', async () => {
  const { rig, plan } = await planOfNewPriority();
  plan.steps[0].changes[0].after = 7;
  rig.write({ 'saved.plan': JSON.stringify(plan) });
  expect((await rig.cli(['show', 'saved.plan'])).stdout).toContain('priority: 1 -> 2');
  await rig.apply({ plan });
  expect((await rig.raw.named(PATHS.Reservation, 'web')).priority).toBe(2);
});

test.each([
  ['leads elsewhere than `after`', { op: 'replace', path: '/priority', value: 7 }],
  ['does not fit `before`', { op: 'replace', path: '/storage/5/sizeGB', value: 7 }],
  ['reaches for a prototype', { op: 'add', path: '/storage/__proto__/polluted', value: 7 }],
])('a patch that %s is refused by show and by apply', async (_, operation) => {
  const { rig, plan } = await planOfNewPriority();
  plan.steps[0].patch = [operation];
  rig.write({ 'saved.plan': JSON.stringify(plan) });
  expect(await rig.cli(['show', 'saved.plan'])).toMatchObject({ code: 1, stderr: expect.stringContaining('damaged') });
  expect(await refusal(rig.apply({ plan }))).toContain('damaged at Reservation/web');
  expect([].polluted).toBeUndefined();
});

test.each([{ address: 'Reservation/web-2' }, { name: 'we' }])('a step edited to %j is refused', async (edit) => {
  const { rig, plan } = await planOfNewPriority();
  Object.assign(plan.steps[0], edit);
  expect(await refusal(rig.apply({ plan }))).toContain('damaged at Reservation/web');
});

test('show counts the steps that a saved plan has', async () => {
  const rig = await startRig();
  rig.declare(['gold', 'silver'].map((name) => manifest('ReservationPolicy', name)));
  const plan = await rig.plan();
  rig.write({ 'saved.plan': JSON.stringify({ ...plan, steps: plan.steps.slice(1) }) });
  expect((await rig.cli(['show', 'saved.plan'])).stdout).toContain('Plan: 1 to create');
});

test('a custom property may be called __proto__', async () => {
  const rig = await startRig();
  for (const value of ['one', 'two']) {
    rig.declare(manifest('BusinessGroup', 'Web', { properties: JSON.parse(`{ "a": "b", "__proto__": "${value}" }`) }));
    await rig.converge();
    expect(entry(entry(await rig.raw.named(GROUPS, 'Web'), '__proto__'), 'value').value).toBe(value);
  }
});

test('an ignored member is ignored in any letter case', async () => {
  const rig = await startRig();
  const member = rig.env.VRA_USERNAME;
  rig.declare(manifest('BusinessGroup', 'Web', { members: { users: [member] } }));
  await rig.converge();
  rig.declare(manifest('BusinessGroup', 'Web', {}, { ignore: [`members.users[${member.toUpperCase()}]`] }));
  expect((await rig.plan()).steps).toEqual([]);
});
