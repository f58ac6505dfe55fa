import { expect, test } from 'vitest';
import { renderPlan } from '../../src/report/plan.js';
import { MACHINE } from '../support/content.js';
import { manifest, startRig, vsphere } from '../support/rig.js';
import { SWEEPING } from '../support/sweeps.js';

const FORMATS = ['text', 'markdown'];
const NAMES = ['res-a', 'res-b', 'res-c', 'res-d', 'res-e', 'res-f', 'res-g', 'res-h'];
const shown = (plan, format) => renderPlan(plan, format, { color: false });
const reservations = (names, spec) => names.map((name) => manifest('Reservation', name, vsphere(spec)));

async function planFor(...manifests) {
  const rig = await startRig();
  rig.configure({ owns: ['Reservation/res-*'] });
  // The tests raise this quota. A cut would name each object again, among what the plan takes away.
  rig.declare(reservations(NAMES, { machineQuota: 50 }));
  await rig.converge();
  rig.declare(...manifests);
  return rig.plan();
}

test.each(FORMATS)('the same change is shown once in %s, with every name', async (format) => {
  const plan = await planFor(
    reservations(NAMES.slice(0, 6), { machineQuota: 77 }),
    reservations(NAMES.slice(6), { machineQuota: 77, memoryMB: 8192 }),
  );
  expect(plan.steps).toHaveLength(8);
  const text = shown(plan, format);
  expect(text.match(/machineQuota/g)).toHaveLength(2);
  expect(text.match(/4096 -> 8192/g)).toHaveLength(1);
  expect(text.match(/res-\w/g)).toEqual(NAMES);
});

test.each(FORMATS)('deletes and replaces are listed one by one in %s', async (format) => {
  const text = shown(await planFor(reservations(NAMES.slice(0, 6), { businessGroup: 'Finance' })), format);
  expect(text.match(/"Development" -> "Finance"/g)).toHaveLength(6);
  expect(text.match(/owned and not declared/g)).toHaveLength(2);
});

test.runIf(SWEEPING)(
  'a comment on thousands of like objects shows the change, and counts the names that do not fit',
  async () => {
    const rig = await startRig();
    rig.declare(
      [...Array(2000).keys()].map((n) => manifest('ReservationPolicy', `tier-${n}`, { description: 'Standard' })),
    );
    const comment = shown(await rig.plan(), 'markdown');
    expect(comment.length).toBeLessThan(65_536);
    expect(comment.match(/Standard/g)).toHaveLength(1);
    expect(Number(/the names of (\d+) objects/.exec(comment)[1]) + comment.match(/tier-\d/g).length).toBe(2000);
  },
);

test('a warning about every generated object is given once, with the entries', async () => {
  const rig = await startRig();
  const machine = `{ type: ${MACHINE}, data: { nics: [{ network_profile: nope }] } }`;
  rig.write({ 'web/composite-blueprint/Web.yaml': `id: Web\nname: Web\ncomponents: { vm: ${machine} }\n` });
  rig.declare(manifest('ContentPackage', '${each.team}', { source: 'web' }, { forEach: { team: ['a', 'b', 'c'] } }));
  expect((await rig.plan()).warnings.map(({ message }) => message)).toEqual([
    expect.stringMatching(/"nope".*\nFor team "a" .*"b" .*"c" [^\n]*$/),
  ]);
});
