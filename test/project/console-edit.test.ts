import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REPO, runCli } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { isWrite, manifest, startRig, vsphere } from '../support/rig.js';

const edit = (env, ...args) => runCli(args, { env, bin: join(REPO, 'examples/console-edit.mjs') });

async function rigWithReservation() {
  const rig = await startRig();
  rig.declare(manifest('Reservation', 'web', vsphere()));
  await rig.converge();
  return rig;
}

test('the stand-in for the console edits a reservation', async () => {
  const rig = await rigWithReservation();
  expect(await edit(rig.env, 'web', 'priority=5', 'enabled=false', 'name=007')).toMatchObject({ code: 0 });
  expect(await rig.raw.named(PATHS.Reservation, '007')).toMatchObject({ priority: 5, enabled: false });
});

test.each([
  [['web', 'priority=high'], /priority=NUMBER/],
  [['wbe', 'priority=5'], /no reservation named wbe/],
])('it refuses %j', async (args, message) => {
  const rig = await rigWithReservation();
  const requests = await rig.requestsOf(async () => {
    expect(await edit(rig.env, ...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });
  expect(requests.filter(isWrite)).toEqual([]);
});

test('it sends nothing to what may be a real appliance', async () => {
  const rig = await startRig({ tls: true });
  expect(await edit(rig.env, 'web', 'priority=5')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('only edits a sandbox'),
  });
  expect(rig.sandbox.requests).toEqual([]);
});
