import { join } from 'node:path';
import { expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { scratchFolder } from '../../support/cli.js';
import { filesBelow } from '../../support/files.js';
import { PATHS } from '../../support/raw.js';
import { manifest, startRig, vsphere } from '../../support/rig.js';

const COMPUTE = 'Infrastructure.Reservation.Policy.ComputeResource';
const addPolicy = (rig, name) => rig.raw.post(PATHS.ReservationPolicy, { name, reservationPolicyTypeId: COMPUTE });
const importPolicies = async (rig, ...args) =>
  JSON.parse((await rig.cli(['import', '--target', 'ReservationPolicy/*', '--format', 'json', ...args])).stdout);

test('a manifest has names in place of ids, and no defaults', async () => {
  const rig = await startRig();
  rig.declare(
    manifest('ReservationPolicy', 'gold'),
    manifest('Reservation', 'Web 1', vsphere({ policy: 'gold', enabled: true })),
  );
  await rig.converge();
  const dir = scratchFolder();
  await rig.cli(['import', dir, '--target', 'Reservation/*']);
  expect(filesBelow(dir)).toEqual({
    'reservations/web-1.yaml': `apiVersion: vraform/v1
kind: Reservation
metadata:
  name: Web 1
spec:
  type: vsphere
  businessGroup: Development
  computeResource: Cluster-A (vcenter)
  policy: gold
  memoryMB: 4096
  storage:
    - { path: datastore-1, sizeGB: 100 }
  networks:
    - { path: VM Network }
`,
  });
});

test('no file is overwritten, and a second import adds only what is new', async () => {
  const rig = await startRig();
  await addPolicy(rig, 'gold');
  rig.write({ 'reservation-policies/gold.yaml': '# My notes\n' });
  expect((await importPolicies(rig)).imported).toMatchObject([{ file: expect.stringMatching(/gold-\w{8}\.yaml$/) }]);
  const before = filesBelow(rig.dir);
  expect(before['reservation-policies/gold.yaml']).toBe('# My notes\n');
  await addPolicy(rig, 'silver');
  expect((await importPolicies(rig)).imported).toMatchObject([{ name: 'silver' }]);
  expect(filesBelow(rig.dir)).toMatchObject(before);
});

test('what cannot be expressed is reported, and the rest goes on', async () => {
  const rig = await startRig();
  const ids = [await addPolicy(rig, 'twin'), await addPolicy(rig, 'twin'), await addPolicy(rig, 'single')];
  const { imported, skipped } = await importPolicies(rig);
  expect(imported).toMatchObject([{ name: 'single' }]);
  expect(skipped).toHaveLength(1);
  for (const id of ids.slice(0, 2)) expect(JSON.stringify(skipped)).toContain(id);
  expect((await rig.plan()).steps).toEqual([]);
});

test('what is live in one of several environments is declared for that one alone', async () => {
  const rig = await startRig();
  await addPolicy(rig, 'gold');
  rig.configure({ environments: { dev: {}, prod: {} } });
  await importPolicies(rig, '--env', 'prod');
  expect(filesBelow(rig.dir)['reservation-policies/gold.yaml']).toContain('environments: [prod]');
});

test("the system administrator's import takes the tenants", async () => {
  const rig = await startRig();
  Object.assign(rig.env, rig.sandbox.systemEnv);
  await rig.cli(['import', '--target', 'Tenant/*']);
  expect(Object.keys(filesBelow(rig.dir))).toEqual([
    'tenants/acme.yaml',
    'tenants/other.yaml',
    'tenants/vsphere.local.yaml',
  ]);
  expect((await rig.plan()).summary).toMatchObject({ update: 0, unchanged: 3 });
});

test('init writes a project whose example works, whose hints lead to schemas, and which import fills', async () => {
  const rig = await startRig();
  await addPolicy(rig, 'silver');
  expect((await rig.cli(['init'])).code).toBe(0);
  await importPolicies(rig);
  const files = filesBelow(rig.dir);
  const hinted = Object.entries(files).filter(([path]) => path.endsWith('.yaml'));
  expect(hinted).toHaveLength(3);
  for (const [path, text] of hinted) {
    const schema = join(path, '..', /\$schema=(\S+)/.exec(text)[1]).replaceAll('\\', '/');
    expect(JSON.parse(files[schema])).toHaveProperty('$schema');
  }
  expect((await rig.plan()).steps).toEqual([]);

  const [, example] = files['manifests/example.yaml'].split('\n\n');
  rig.write({ 'manifests/example.yaml': example.replace(/^# /gm, '') });
  await rig.cli(['init']);
  expect(await validate({ dir: rig.dir })).toMatchObject({ objects: 3, diagnostics: [] });
  expect((await rig.converge()).summary.create).toBe(2);
});
