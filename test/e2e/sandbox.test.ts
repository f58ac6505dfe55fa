import { expect, test } from 'vitest';
import { PATHS } from '../support/raw.js';
import { isWrite, manifest, RELEASES, startRig, vsphere } from '../support/rig.js';
import { endToEnd } from './scenario.js';

test.each(RELEASES)('the end-to-end scenario passes on %s, and touches only its own objects', async (release) => {
  const rig = await startRig({ release });
  rig.declare(
    manifest('ReservationPolicy', 'theirs'),
    manifest('Reservation', 'theirs', vsphere({ policy: 'theirs' })),
  );
  await rig.converge();
  const estate = () =>
    Promise.all([PATHS.Reservation, PATHS.ReservationPolicy, PATHS.NetworkProfile].map((path) => rig.raw.list(path)));
  const before = await estate();
  const writes = (await rig.requestsOf(() => endToEnd(rig.cli))).filter(isWrite);
  expect(writes.map(({ method }) => method)).toEqual(['POST', 'POST', 'POST', 'PUT', 'DELETE', 'DELETE', 'DELETE']);
  expect(await estate()).toEqual(before);
});
