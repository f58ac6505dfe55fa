import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importObjects } from '../../../src/actions/import.js';
import { pull } from '../../../src/actions/pull.js';
import { answer, failing } from '../../support/answers.js';
import { GROUPS, PATHS } from '../../support/raw.js';
import { manifest, refusal, startRig, stepsOf, vsphere } from '../../support/rig.js';

const policy = manifest('ReservationPolicy', 'gold', { type: 'compute' });
const reservations = (priority) => [
  policy,
  manifest('Reservation', 'web', vsphere({ priority, policy: 'gold' })),
  manifest('Reservation', 'lab', vsphere({ priority, type: 'kvm', computeResource: 'kvm-cluster-1' })),
];
const addresses = (objects) => objects.map(({ address }) => address);

async function start() {
  const rig = await startRig();
  rig.declare(reservations(1));
  await rig.converge();
  return rig;
}

function importAll(rig, more = {}) {
  rmSync(join(rig.dir, 'main.yaml'), { force: true });
  return importObjects(rig.options(more));
}

test.each([
  ['forbidden', failing(403)],
  ['broken', failing(500)],
  ['without fields', { status: 200, body: { fields: [] } }],
  ['malformed', { status: 200, body: { fields: [{ id: 'computeResource' }] } }],
])('a reservation whose schema is %s is left out of plan, drift, pull and import', async (_how, reply) => {
  const rig = await start();
  answer(rig, /KVM\/default$/, reply);
  rig.declare(reservations(2));
  const plan = await rig.converge();
  expect([stepsOf(plan), addresses(plan.notChecked)]).toEqual([['update Reservation/web'], ['Reservation/lab']]);
  expect(plan.warnings).toMatchObject([{ message: expect.stringContaining('no schema') }]);
  expect((await rig.raw.named(PATHS.Reservation, 'lab')).priority).toBe(1);
  expect(await rig.drift()).toMatchObject({ drifted: false, summary: { notChecked: 1 } });
  expect(await pull(rig.options())).toMatchObject({ pulled: [], skipped: [{ address: 'Reservation/lab' }] });
  const { imported, skipped } = await importAll(rig, { targets: ['Reservation/*'] });
  expect([addresses(imported), addresses(skipped)]).toEqual([['Reservation/web'], ['Reservation/lab']]);
});

test('a saved plan does not write a reservation whose schema has become unreadable', async () => {
  const rig = await start();
  rig.declare(reservations(2));
  const plan = await rig.plan();
  answer(rig, /KVM\/default$/, failing(404));
  await refusal(rig.apply({ plan }));
  expect((await rig.raw.named(PATHS.Reservation, 'lab')).priority).toBe(1);
});

describe('import', () => {
  test.each([404, 500])('goes on after a %i for one kind, and refers to it by id', async (status) => {
    const rig = await start();
    answer(rig, /reservations\/policies$/, failing(status));
    expect(addresses((await importObjects(rig.options())).skipped)).toContain('ReservationPolicy/*');

    const { imported, skipped } = await importAll(rig);
    expect(skipped.find(({ address }) => address === 'ReservationPolicy/*').message).toContain(`${status}`);
    const { file } = imported.find(({ address }) => address === 'Reservation/web');
    const { id } = await rig.raw.named(PATHS.ReservationPolicy, 'gold');
    expect(readFileSync(join(rig.dir, file), 'utf8')).toContain(id);
    expect(await refusal(importAll(rig, { targets: ['ReservationPolicy/*'] }))).toContain(`${status}`);
  });

  test.each([
    ['cannot be read', '/roles', 500],
    ['has gone since it was listed', '', 404],
  ])('goes on after one object that %s', async (_how, below, status) => {
    const rig = await startRig();
    const { id } = await rig.raw.named(GROUPS, 'Finance');
    answer(rig, new RegExp(`${id}${below}$`), failing(status));
    const { imported, skipped } = await importAll(rig, { targets: ['BusinessGroup/*'] });
    expect([imported.length, addresses(skipped)]).toEqual([2, ['BusinessGroup/Finance']]);
  });
});
