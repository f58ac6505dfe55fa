import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importObjects } from '../../../src/actions/import.js';
import { answer, failing, UNAVAILABLE } from '../../support/answers.js';
import { entry, PATHS } from '../../support/raw.js';
import { externalProfile, manifest, refusal, startRig, vsphere } from '../../support/rig.js';

const reservation = (spec) => manifest('Reservation', 'web', vsphere(spec));
const networksOf = async ({ raw }) =>
  entry(await raw.named(PATHS.Reservation, 'web'), 'reservationNetworks')
    .items.map((item) => entry(item, 'networkPath', 'reservationNetworkPath').id)
    .sort();
const messages = ({ warnings }) => warnings.map(({ message }) => message).join('\n');

/** Forgets the manifests, and returns what `import` writes for the one object that fits. */
async function reimport(rig, target) {
  rmSync(join(rig.dir, 'main.yaml'));
  const { imported } = await importObjects(rig.options({ targets: [target] }));
  return readFileSync(join(rig.dir, imported[0].file), 'utf8');
}

describe.each(['7.0', '7.6'])('two networks with one label on %s', (release) => {
  const using = (...paths) => reservation({ computeResource: 'Cluster-3', networks: paths.map((path) => ({ path })) });
  const start = async () => {
    const rig = await startRig({ release, clusters: 3 });
    rig.declare(using('Shared'));
    const ids = [...(await refusal(rig.plan())).matchAll(/\(id (.*?)\)/g)].map(([, id]) => id).sort();
    expect(ids).toHaveLength(2);
    return { rig, ids, refs: ids.map((id) => ({ id })) };
  };

  test('are chosen by id, dropped one by one, and imported', async () => {
    const { rig, ids, refs } = await start();
    for (const [chosen, expected] of [
      [refs, ids],
      [[refs[1]], [ids[1]]],
      [refs, ids],
    ]) {
      rig.declare(using(...chosen));
      await rig.converge();
      expect(await networksOf(rig)).toEqual(expected);
    }
    const text = await reimport(rig, 'Reservation/web');
    for (const id of ids) expect(text).toContain(id);
    expect((await rig.plan()).steps).toEqual([]);
  });

  test('cannot be one by name and one by id', async () => {
    const { rig, refs } = await start();
    rig.declare(using(refs[0]));
    await rig.converge();
    rig.declare(using('Shared', refs[1]));
    expect(await refusal(rig.plan())).toMatch(/"Shared" would fit more than one of networks.*Write each as/);
  });
});

test.each(UNAVAILABLE)('with a list of types that is %s, a reservation is still updated', async (_how, reply) => {
  const rig = await startRig();
  rig.declare(reservation());
  await rig.converge();
  answer(rig, /reservations\/types$/, reply);
  rig.declare(reservation({ priority: 3 }));
  await rig.converge();
  expect((await rig.raw.named(PATHS.Reservation, 'web')).priority).toBe(3);
});

test.each([failing(404), failing(403), { status: 200, body: { values: [] } }])(
  'without a list of networks ($status), one is chosen by id',
  async (reply) => {
    const rig = await startRig();
    rig.declare(reservation({ networks: [{ path: 'DMZ' }] }));
    await rig.converge();
    const [id] = await networksOf(rig);
    rig.declare(reservation());
    await rig.converge();
    answer(rig, /reservationNetworks\/values$/, reply);
    rig.declare(reservation({ networks: [{ path: 'DMZ' }] }));
    expect(await refusal(rig.plan())).toContain('"DMZ"');
    rig.declare(reservation({ networks: [{ path: { id } }] }));
    await rig.converge();
    expect(await networksOf(rig)).toEqual([id]);
  },
);

test('a site with no key pairs needs no Amazon regions', async () => {
  const rig = await startRig();
  answer(rig, /Amazon\//, failing(404));
  rig.configure({ owns: ['KeyPair/*'] });
  rig.declare(manifest('ReservationPolicy', 'gold', { type: 'compute' }));
  expect((await rig.plan()).steps).toMatchObject([{ name: 'gold' }]);
});

test.each([
  [403, /reservations\/types$/],
  [404, /Amazon\/default\/computeResource\/values$/],
])('a %i for %s leaves key pairs not checked, and the rest goes on', async (status, path) => {
  const rig = await startRig();
  const region = { computeResource: 'aws-us-east-1' };
  const vpcs = [{ name: 'vpc-main', subnets: ['subnet-a'], securityGroups: ['vpc-web'] }];
  const cloud = { type: 'amazon', businessGroup: 'Development', ...region, keyPair: 'deploy', vpcs };
  const declare = (priority) =>
    rig.declare(manifest('KeyPair', 'deploy', region), manifest('Reservation', 'cloud', { ...cloud, priority }));
  declare(1);
  await rig.converge();
  answer(rig, path, failing(status));
  declare(2);
  expect(await rig.converge()).toMatchObject({
    steps: [{ action: 'update', name: 'cloud', changes: [{ field: 'priority' }] }],
    notChecked: [{ kind: 'KeyPair' }],
  });
  expect(await rig.raw.list(PATHS.KeyPair)).toHaveLength(1);
});

describe('a network profile on 7.0', () => {
  const profile = (spec) => manifest('NetworkProfile', 'net', externalProfile(spec));

  test('is imported without a NAT type, which plans then report as not checked', async () => {
    const rig = await startRig({ release: '7.0' });
    rig.declare(profile({ type: 'nat', natType: 'one-to-many' }));
    await rig.converge();
    expect(await reimport(rig, 'NetworkProfile/net')).not.toContain('natType');
    expect(await rig.plan()).toMatchObject({ steps: [], notChecked: [{ detail: expect.stringContaining('natType') }] });
  });

  test('gets a warning when it is created with ranges, also where /about is missing', async () => {
    const rig = await startRig({ release: '7.0' });
    rig.declare(profile({ ranges: [] }));
    expect(messages(await rig.plan())).toBe('');
    rig.declare(profile());
    expect(messages(await rig.plan())).toContain('damage address records');
    answer(rig, /\/about$/, failing(404));
    expect(messages(await rig.converge())).toContain('damage address records');

    const later = await startRig();
    later.declare(profile());
    expect(messages(await later.plan())).toBe('');
  });
});
