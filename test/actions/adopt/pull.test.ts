import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blueprint, MACHINE, saveInConsole } from '../../support/content.js';
import { filesBelow } from '../../support/files.js';
import { entry, PATHS } from '../../support/raw.js';
import { manifest, startRig } from '../../support/rig.js';

const MANIFEST = `# The web tier
apiVersion: vraform/v1
kind: ReservationPolicy
metadata: {name: gold}
spec:
    description: 'Fast'   # as sold
---
kind: Reservation
apiVersion: vraform/v1
metadata: {name: web}
spec:
    memoryMB: "4096"
    type: vSphere

    # Do not raise this.
    machineQuota: \${var.quota}
    policy: gold
    businessGroup: Development
    computeResource: Cluster-A
    storage:
    - {path: datastore-2, sizeGB: &size 100}
    - {path: datastore-1, sizeGB: *size, priority: 1}   # spare
    networks: [{path: VM Network}]
`;

async function applied(text = MANIFEST) {
  const rig = await startRig();
  rig.configure({ vars: { quota: 5 } });
  rig.write({ 'main.yaml': text });
  await rig.converge();
  return rig;
}
const pull = async (rig) => JSON.parse((await rig.cli(['pull', '--format', 'json'])).stdout);
const datastore = (live, label) =>
  entry(live, 'reservationStorages').items.find((item) => entry(item, 'storagePath').label === label);

test.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-16 with CRLF', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('only the changed values are edited: comments, order, quoting and %s stay', async (_form, encode) => {
  const rig = await applied(encode(MANIFEST));
  await rig.raw.edit(PATHS.ReservationPolicy, 'gold', (live) => Object.assign(live, { description: "It's faster" }));
  await rig.raw.edit(PATHS.Reservation, 'web', (live) => {
    Object.assign(live, { reservationPolicyId: null, priority: 3 });
    entry(entry(live, 'reservationMemory'), 'memoryReservedSizeMb').value = 8192;
    entry(datastore(live, 'datastore-1'), 'storageReservationPriority').value = 2;
  });
  expect(await pull(rig)).toMatchObject({ skipped: [], files: ['main.yaml'] });
  const expected = `${MANIFEST}    priority: 3\n`
    .replace("'Fast'", "'It''s faster'")
    .replace('"4096"', '"8192"')
    .replace('    policy: gold\n', '')
    .replace('priority: 1', 'priority: 2');
  expect(readFileSync(join(rig.dir, 'main.yaml')).toString('latin1')).toBe(encode(expected).toString('latin1'));
  expect((await rig.plan()).steps).toEqual([]);
});

test('a value from a variable or a shared anchor is reported, not overwritten', async () => {
  const rig = await applied();
  await rig.raw.edit(PATHS.Reservation, 'web', (live) => {
    entry(live, 'machineQuota').value = 9;
    entry(datastore(live, 'datastore-1'), 'storageReservedSizeGB').value = 1;
    entry(datastore(live, 'datastore-2'), 'storageReservedSizeGB').value = 2;
  });
  const { skipped } = await pull(rig);
  expect(skipped.map(({ location, message }) => `${location.line} ${message}`).sort()).toEqual([
    '16 machineQuota was not pulled: its value comes from a variable.',
    '21 storage[datastore-2].sizeGB was not pulled: its value is shared through an anchor.',
    '22 storage[datastore-1].sizeGB was not pulled: its value is shared through an anchor.',
  ]);
  expect(filesBelow(rig.dir)['main.yaml']).toBe(MANIFEST);
});

test('the manifest of an object that is gone or renamed stays, with a pointer to the new name', async () => {
  const rig = await applied();
  await rig.raw.edit(PATHS.Reservation, 'web', (live) => Object.assign(live, { name: 'www' }));
  expect((await pull(rig)).skipped).toMatchObject([{ hint: expect.stringContaining('Reservation/www') }]);
  expect(filesBelow(rig.dir)['main.yaml']).toBe(MANIFEST);
});

test('a content file is edited in place too', async () => {
  const rig = await startRig();
  const file = 'web/composite-blueprint/Web.yaml';
  const text = `# Ours\nname: "Web"\nid: Web\nstatus: PUBLISHED\ncomponents:\n  vm:\n    type: ${MACHINE}\n    data:\n      memory: 512 # small\n      cpu: 1\n`;
  rig.write({ [file]: text });
  rig.declare(manifest('ContentPackage', 'web', { source: 'web' }));
  await rig.converge();
  await saveInConsole(rig, { 'composite-blueprint/Web.yaml': blueprint('Web', { memory: 1024, storage: 20 }) });
  await pull(rig);
  expect(filesBelow(rig.dir)[file]).toBe(text.replace('512', '1024').replace('cpu: 1', 'storage: 20'));
});
