import { expect, test } from 'vitest';
import { PATHS } from '../../support/raw.js';
import { isWrite, manifest, refusal, startRig, vsphere } from '../../support/rig.js';

const reservation = (name, spec = {}, metadata = {}) => manifest('Reservation', name, vsphere(spec), metadata);
const rename = (rig, kind, name, to) => rig.raw.edit(PATHS[kind], name, (live) => Object.assign(live, { name: to }));

test('drift tells changed, missing, unexpected and unmanaged apart, and spots a rename', async () => {
  const rig = await startRig();
  const declared = [
    reservation('same'),
    reservation('edited'),
    reservation('renamed', { priority: 4 }),
    reservation('deleted', { priority: 8 }),
  ];
  rig.declare(declared, reservation('web-extra'), reservation('theirs'), reservation('unwanted'));
  await rig.converge();
  rig.declare(declared, reservation('unwanted', {}, { absent: true }));
  rig.configure({ owns: ['Reservation/web-*'], maxDeletes: 0 });
  await rig.raw.edit(PATHS.Reservation, 'edited', (live) => Object.assign(live, { priority: 9 }));
  await rename(rig, 'Reservation', 'renamed', 'something else');
  await rig.raw.delete(`${PATHS.Reservation}/${(await rig.raw.named(PATHS.Reservation, 'deleted')).id}`);

  const before = rig.sandbox.requests.length;
  const report = await rig.drift();
  expect(rig.sandbox.requests.slice(before).filter(isWrite)).toEqual([]);
  expect(report.findings.map(({ status, name, possibleRename }) => [status, name, possibleRename])).toEqual([
    ['changed', 'edited', undefined],
    ['missing', 'deleted', undefined],
    ['missing', 'renamed', 'Reservation/something else'],
    ['unexpected', 'unwanted', undefined],
    ['unexpected', 'web-extra', undefined],
    ['unmanaged', 'something else', undefined],
    ['unmanaged', 'theirs', undefined],
  ]);
  const { lastUpdated } = await rig.raw.named(PATHS.Reservation, 'edited');
  expect(report.findings[0]).toMatchObject({
    fields: [{ field: 'priority', declared: 0, live: 9 }],
    modifiedAt: lastUpdated,
  });
  expect(report).toMatchObject({
    drifted: true,
    summary: { inSync: 1, changed: 1, missing: 2, unexpected: 2, unmanaged: 2 },
  });
});

test('unmanaged objects are not drift', async () => {
  const rig = await startRig();
  rig.declare(reservation('ours'), reservation('theirs'));
  await rig.converge();
  rig.declare(reservation('ours'));
  expect(await rig.drift()).toMatchObject({ drifted: false, summary: { unmanaged: 1, inSync: 1 } });
});

test('two objects with nothing set are a rename only if their names are alike', async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'), manifest('ReservationPolicy', 'silver'));
  await rig.converge();
  await rename(rig, 'ReservationPolicy', 'gold', 'Gold-2');
  await rename(rig, 'ReservationPolicy', 'silver', 'archive');
  const missing = (await rig.drift()).findings.filter(({ status }) => status === 'missing');
  expect(missing.map(({ possibleRename }) => possibleRename)).toEqual(['ReservationPolicy/Gold-2', undefined]);
});

test('a kind that cannot be read is an error, never a clean report', async () => {
  const rig = await startRig();
  rig.declare(reservation('web'));
  await rig.converge();
  rig.sandbox.intercept(({ path }) => (path === PATHS.Reservation ? { status: 403 } : undefined));
  expect(await refusal(rig.drift())).toMatch(/Cannot list Reservation objects.*403.*fabric administrator/s);
});
