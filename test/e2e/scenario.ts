import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { stringify } from 'yaml';
import { scratchFolder } from '../support/cli.js';
import { manifest } from '../support/rig.js';

/**
 * The main job through a CLI, against any appliance: `vraform(args)` runs it. The project owns nothing and declares
 * only objects under a prefix of its own, and its reservation is disabled, so that no machine can land on it.
 */
export async function endToEnd(vraform) {
  const dir = scratchFolder();
  const prefix = `vraform-e2e-${randomBytes(4).toString('hex')}`;
  const json = async (args, expectedCode = 0) => {
    const { code, stdout, stderr } = await vraform([...args, '--format', 'json']);
    expect(code, stderr).toBe(expectedCode);
    return JSON.parse(stdout);
  };
  const first = async (...args) => (await json(['get', ...args])).items[0].name;
  const computeResource = await first('compute-resources', '--type', 'vsphere');
  const site = ['--type', 'vsphere', '--compute-resource', computeResource];
  const reservation = {
    type: 'vsphere',
    enabled: false,
    businessGroup: await first('business-groups'),
    computeResource,
    policy: `${prefix}-policy`,
    memoryMB: 1024,
    storage: [{ path: await first('storage', ...site), sizeGB: 1 }],
    networks: [{ path: await first('networks', ...site), profile: `${prefix}-net` }],
  };
  const ranges = [{ name: 'test', start: '192.0.2.10', end: '192.0.2.12' }];
  const declare = (more) => {
    const manifests = [
      manifest('ReservationPolicy', `${prefix}-policy`),
      manifest('NetworkProfile', `${prefix}-net`, {
        type: 'external',
        subnetMask: '255.255.255.0',
        gateway: '192.0.2.1',
        ranges,
      }),
      manifest('Reservation', `${prefix}-web`, { ...reservation, ...more }),
    ];
    writeFileSync(join(dir, 'main.yaml'), manifests.map((each) => stringify(each)).join('---\n'));
  };
  const ours = async () => (await json(['get', 'reservations'])).items.filter(({ name }) => name.startsWith(prefix));

  declare({});
  try {
    expect((await json(['plan', dir, '--detailed-exitcode'], 2)).summary.create).toBe(3);
    expect((await json(['apply', dir, '--auto-approve'])).summary.done).toBe(3);
    expect((await json(['plan', dir, '--detailed-exitcode'])).steps).toEqual([]);

    declare({ memoryMB: 2048 });
    expect((await json(['drift', dir], 2)).summary.changed).toBe(1);
    await json(['plan', dir, '--out', join(dir, 'saved.plan')]);
    expect((await json(['apply', join(dir, 'saved.plan')])).summary.done).toBe(1);
    expect(await ours()).toMatchObject([{ memoryMB: 2048 }]);
  } finally {
    await json(['apply', dir, '--destroy', '--auto-approve']);
  }
  expect(await ours()).toEqual([]);
}
