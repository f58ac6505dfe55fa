import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { validate } from '../../src/index.js';
import { entry, PATHS } from '../support/raw.js';
import { isWrite, manifest, refusal, startRig } from '../support/rig.js';
import { readSample, samplePath } from '../support/samples.js';
import { serve } from './serve.js';

const GUIDE = 'programming-guide';
const POSTMAN = 'vra-api-samples-for-postman';
const SCHEMAS = { vSphere: 'vsphere', Amazon: 'amazon', vCloudAir: 'vcloud-air', vCloud: 'vcloud-air' };

/** Every object in the sample files whose names match, as `[title, object, from the guide]`. */
function objectsIn(pattern) {
  return [GUIDE, POSTMAN].flatMap((folder) =>
    readdirSync(samplePath(folder))
      .filter((file) => pattern.test(file))
      .flatMap((file) => {
        const body = readSample(`${folder}/${file}`);
        return (body.content ?? [body]).map((object) => [
          `${file}: ${object.name}`,
          { id: 'given-by-the-server', ...object },
          folder === GUIDE,
        ]);
      }),
  );
}

/** Imports the sample, which must give a valid manifest and an empty plan. Resolves to a function that edits it. */
async function adopt(rig, kind, sample) {
  const { code, stderr } = await rig.cli(['import', '--target', `${kind}/${sample.name}`]);
  expect(code, stderr).toBe(0);
  const files = readdirSync(rig.dir, { recursive: true }).filter(
    (file) => file.endsWith('.yaml') && file !== 'vraform.yaml',
  );
  expect(files).toHaveLength(1);
  expect(await validate({ dir: rig.dir })).toMatchObject({ valid: true, objects: 1 });
  // The guide's NAT profile does not show its NAT type.
  const notChecked = sample.profileType === 'NAT' && !sample.natType ? 1 : 0;
  expect(await rig.plan()).toMatchObject({ steps: [], summary: { notChecked, unchanged: 1 - notChecked } });

  const file = join(rig.dir, files[0]);
  const expected = structuredClone(sample);
  return async (editManifest, editSample) => {
    const declared = parse(readFileSync(file, 'utf8'));
    editManifest(declared);
    writeFileSync(file, stringify(declared));
    editSample(expected);
    const writes = (await rig.requestsOf(rig.converge)).filter(isWrite);
    expect(writes.map(({ method, body }) => ({ method, body }))).toEqual([{ method: 'PUT', body: expected }]);
  };
}

const set = (object, values) => Object.assign(object, values);
const external = (id, name) => ({ id, name, profileType: 'EXTERNAL', subnetMask: '255.0.0.0' });
const reservations = objectsIn(/^reservation-(?!policies)/);
const policies = objectsIn(/^reservation-policies/);
const keyPairs = objectsIn(/^key-pair/);
const profiles = objectsIn(/^network-profile/);

test('the samples are all there', () => {
  expect([reservations, policies, keyPairs, profiles].map(({ length }) => length)).toEqual([7, 2, 1, 9]);
});

describe('a sample decodes to a valid manifest, and an edit changes only its own field in the PUT', () => {
  test.each(reservations)('%s', async (_title, original, fromGuide) => {
    const rig = await startRig({ release: fromGuide ? '7.0' : '7.6' });
    const sample = { ...original, tenantId: rig.sandbox.tenant };
    const profileIds = new Set(
      [...JSON.stringify(sample).matchAll(/"classId":"NetworkProfile","id":"([^"]+)"/g)].map(([, id]) => id),
    );
    const policy = {
      id: sample.reservationPolicyId,
      name: 'its policy',
      reservationPolicyTypeId: 'Infrastructure.Reservation.Policy.ComputeResource',
    };
    serve(rig, PATHS.Reservation, [sample]);
    serve(rig, PATHS.ReservationPolicy, policy.id ? [policy] : []);
    serve(
      rig,
      PATHS.NetworkProfile,
      [...profileIds].map((id) => external(id, 'its profile')),
    );
    serve(rig, '/identity/api/tenants/acme/subtenants', [{ id: sample.subTenantId, name: 'its group' }]);
    if (fromGuide) {
      const body = readSample(`${GUIDE}/schema-${SCHEMAS[sample.reservationTypeId.split('.').pop()]}.response.json`);
      rig.sandbox.intercept(({ path }) => (path.endsWith('/default') ? { status: 200, body } : undefined));
    }
    const edit = await adopt(rig, 'Reservation', sample);

    await edit(
      ({ spec }) => set(spec, { priority: 42 }),
      (body) => set(body, { priority: 42 }),
    );
    await edit(
      ({ spec }) => set(spec, { machineQuota: 43 }),
      (body) => set(entry(body, 'machineQuota'), { value: 43 }),
    );
    await edit(
      ({ spec }) => set(spec, { alerts: { ...spec.alerts, thresholds: { ...spec.alerts?.thresholds, machine: 44 } } }),
      (body) =>
        set(
          body.alertPolicy.alerts.find((each) => each.referenceResourceId === 'machine'),
          { alertPercentLevel: 44 },
        ),
    );
    if (!entry(sample, 'reservationMemory')) return;
    await edit(
      ({ spec }) => set(spec, { memoryMB: 45 }),
      (body) =>
        set(entry(entry(body, 'reservationMemory'), 'memoryReservedSizeMb', 'reservationMemoryReservedSizeMb'), {
          value: 45,
        }),
    );
    await edit(
      ({ spec }) => set(spec.storage[0], { sizeGB: 46 }),
      (body) =>
        set(
          entry(
            entry(body, 'reservationStorages').items[0],
            'storageReservedSizeGB',
            'reservationStorageReservedSizeGB',
          ),
          { value: 46 },
        ),
    );
  });

  test.each(policies)('%s', async (_title, sample) => {
    const rig = await startRig();
    serve(rig, PATHS.ReservationPolicy, [sample]);
    const edit = await adopt(rig, 'ReservationPolicy', sample);
    await edit(
      ({ spec }) => set(spec, { description: 'Edited' }),
      (body) => set(body, { description: 'Edited' }),
    );
  });

  test.each(keyPairs)('%s', async (_title, sample) => {
    const rig = await startRig();
    serve(rig, PATHS.KeyPair, [sample]);
    const edit = await adopt(rig, 'KeyPair', sample);
    await edit(
      (declared) =>
        set(declared, {
          metadata: { name: 'renamed', previousNames: [sample.name] },
          spec: { ...declared.spec, secretKey: undefined },
        }),
      (body) => set(body, { name: 'renamed' }),
    );
  });

  test.each(profiles)('%s', async (_title, sample, fromGuide) => {
    const rig = await startRig({ release: fromGuide ? '7.0' : '7.6' });
    const uplinks = sample.externalNetworkProfileId ? [external(sample.externalNetworkProfileId, 'its uplink')] : [];
    serve(rig, PATHS.NetworkProfile, [sample, ...uplinks]);
    const edit = await adopt(rig, 'NetworkProfile', sample);
    await edit(
      ({ spec }) => set(spec, { description: 'Edited' }),
      (body) => set(body, { description: 'Edited' }),
    );
    if (sample.definedRanges.length === 0) return;
    const first = ({ name }) => name === sample.definedRanges[0].name;
    await edit(
      ({ spec }) => set(spec.ranges.find(first), { name: 'renamed' }),
      (body) => set(body.definedRanges[0], { name: 'renamed' }),
    );
  });
});

test("a create finds its names in the guide's permissible values, and builds on them", async () => {
  const rig = await startRig({ release: '7.0' });
  const answers = {
    'vCloudAir/default/reservationStorages/values': 'values-storage-vcloud',
    'vSphere/default/computeResource/values': 'values-compute-vsphere',
    'Amazon/default/computeResource/values': 'values-compute-amazon',
    'Amazon/default/securityGroups/values': 'values-security-groups',
  };
  rig.sandbox.intercept((request) => {
    const [, file] = Object.entries(answers).find(([ending]) => request.path.endsWith(ending)) ?? [];
    if (file) return { status: 200, body: readSample(`${GUIDE}/${file}.response.json`) };
    return isWrite(request) ? { status: 400 } : undefined;
  });
  const [template] = readSample(`${GUIDE}/values-storage-vcloud.response.json`).values;
  const storage = [{ path: template.label, sizeGB: 5 }];
  const spec = {
    type: 'vcloud-air',
    businessGroup: 'Development',
    computeResource: 'vca-vdc-1',
    storage,
    networks: [{ path: 'DMZ' }],
  };
  rig.declare(manifest('Reservation', 'air', spec));
  const [post] = (await rig.requestsOf(rig.apply)).filter(isWrite);
  const [item] = entry(post.body, 'reservationStorages').items;
  expect(item.values.entries).toEqual(expect.arrayContaining(template.underlyingValue.values.entries));
  expect(entry(item, 'storageReservedSizeGB')).toEqual({ type: 'integer', value: 5 });

  rig.declare(
    manifest('Reservation', 'typo', { ...spec, type: 'vsphere', computeResource: 'VC51' }),
    manifest('KeyPair', 'typo', { computeResource: 'us-west' }),
  );
  const text = await refusal(rig.plan());
  for (const type of ['vsphere', 'amazon'])
    expect(text).toContain(readSample(`${GUIDE}/values-compute-${type}.response.json`).values[0].label);
});

test.each([10101, 20116, 50505, 90135])(
  'the captured error %i is shown with its code and both messages',
  async (code) => {
    const rig = await startRig();
    const body = readSample(`terraform-provider-vra7/error-${code}.response.json`);
    rig.sandbox.intercept(({ path }) => (path === PATHS.ReservationPolicy ? { status: 400, body } : undefined));
    rig.declare(manifest('ReservationPolicy', 'gold'));
    const text = await refusal(rig.plan());
    const [{ message, systemMessage }] = body.errors;
    for (const part of [String(code), message, systemMessage ?? message]) expect(text).toContain(part);
  },
);
