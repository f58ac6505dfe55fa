import jsonPatch from 'fast-json-patch';
import { describe, expect, test } from 'vitest';
import { entry, PATHS, rawClient } from '../../support/raw.js';
import {
  externalProfile,
  isWrite,
  manifest,
  RELEASES,
  refusal,
  startRig,
  stepsOf,
  vsphere,
} from '../../support/rig.js';

const policy = (name, spec = {}, metadata = {}) => manifest('ReservationPolicy', name, spec, metadata);
const reservation = (name, spec = {}, metadata = {}) => manifest('Reservation', name, vsphere(spec), metadata);
const rawPolicy = (name) => ({
  name,
  description: '',
  reservationPolicyTypeId: 'Infrastructure.Reservation.Policy.ComputeResource',
});
const namesIn = async (rig, kind) => (await rig.raw.list(PATHS[kind])).map(({ name }) => name).sort();

async function applied(manifests, options = {}) {
  const rig = await startRig(options);
  rig.declare(manifests);
  await rig.converge();
  return rig;
}

describe('what a plan says', () => {
  test('an update is a patch over the normal form, with names and changed fields only', async () => {
    const rig = await applied([policy('gold'), policy('silver'), reservation('web', { policy: 'gold' })]);
    const storage = [{ path: 'datastore-1', sizeGB: 200 }];
    rig.declare(policy('gold'), policy('silver'), reservation('web', { policy: 'silver', memoryMB: 65536, storage }));
    const { summary, steps } = await rig.plan();
    expect(summary).toMatchObject({ create: 0, update: 1, replace: 0, delete: 0, unchanged: 2 });
    expect(steps[0].patch).toContainEqual({ op: 'replace', path: '/memoryMB', value: 65536 });
    expect(jsonPatch.applyPatch(structuredClone(steps[0].before), steps[0].patch).newDocument).toEqual(steps[0].after);
    expect(steps[0].changes.map(({ field, before, after }) => [field, before, after])).toEqual([
      ['policy', 'gold', 'silver'],
      ['memoryMB', 4096, 65536],
      ['storage[datastore-1].sizeGB', 100, 200],
    ]);
  });

  test('writes come after what they reference, and deletes last, users first', async () => {
    const nat = externalProfile({ type: 'nat', externalProfile: 'z-uplink' });
    const manifests = [
      reservation('web', { policy: 'gold', networks: [{ path: 'DMZ', profile: 'a-nat' }] }),
      manifest('NetworkProfile', 'a-nat', nat),
      manifest('NetworkProfile', 'z-uplink', externalProfile()),
      policy('gold'),
    ];
    const rig = await startRig();
    rig.declare(manifests);
    const order = ['ReservationPolicy/gold', 'NetworkProfile/z-uplink', 'NetworkProfile/a-nat', 'Reservation/web'];
    expect(stepsOf(await rig.converge())).toEqual(order.map((address) => `create ${address}`));
    const { steps } = await rig.converge({ destroy: true });
    expect(steps.map(({ address }) => address)).toEqual(order.toReversed());
    expect(steps.map(({ dependsOn }) => dependsOn)).toEqual([
      [],
      ['Reservation/web'],
      ['NetworkProfile/a-nat'],
      ['Reservation/web'],
    ]);
  });

  test('undeclared objects are counted and left alone, and other tenants do not count', async () => {
    const rig = await applied([policy('theirs'), reservation('theirs')]);
    rig.env.VRA_TENANT = 'other';
    const [{ name: businessGroup }] = await rawClient(rig.env).list('/identity/api/tenants/other/subtenants');
    rig.configure({ owns: ['Reservation/*'] });
    rig.declare(policy('ours'), reservation('theirs', { businessGroup }));
    const plan = await rig.converge();
    expect(stepsOf(plan)).toEqual(['create ReservationPolicy/ours', 'create Reservation/theirs']);
    expect(plan.undeclared.map(({ address }) => address)).toEqual(['ReservationPolicy/theirs']);
    expect(await namesIn(rig, 'Reservation')).toEqual(['theirs', 'theirs']);
  });

  test.each(RELEASES)('it warns when memory or storage exceeds the cluster, on %s', async (release) => {
    const rig = await startRig({ release });
    rig.declare(
      reservation('huge', { memoryMB: 300_000, storage: [{ path: 'datastore-1', sizeGB: 5000 }] }),
      reservation('small'),
    );
    expect((await rig.plan()).warnings.map(({ address, message }) => `${address}: ${message}`)).toEqual([
      'Reservation/huge: It reserves 300000 MB of memory, but the compute resource has only 262144.',
      'Reservation/huge: It reserves 5000 GB, but datastore-1 has only 2048.',
    ]);
  });

  test('on 7.0, fields that the API does not show are not checked rather than unchanged', async () => {
    const nat = manifest('NetworkProfile', 'nat', externalProfile({ type: 'nat', externalProfile: 'uplink' }));
    const rig = await applied([manifest('NetworkProfile', 'uplink', externalProfile()), nat], { release: '7.0' });
    const { summary, notChecked } = await rig.plan();
    expect(summary).toMatchObject({ unchanged: 1, notChecked: 1 });
    expect(notChecked[0].detail).toContain('externalProfile');
  });

  test('an unchanged plan asks for lists and profiles, and looks no name up', async () => {
    const rig = await applied([
      policy('gold'),
      manifest('NetworkProfile', 'net', externalProfile()),
      ...[1, 2, 3, 4, 5].map((n) =>
        reservation(`web-${n}`, { policy: 'gold', resourcePool: 'Web', networks: [{ path: 'DMZ', profile: 'net' }] }),
      ),
    ]);
    const requests = await rig.requestsOf(rig.plan);
    expect(requests.filter(({ path }) => path.endsWith('/values'))).toEqual([]);
    // Login and logout; reservations, types, schema, business groups, policies, profiles; the one profile.
    expect(requests).toHaveLength(9);
  });

  test('a first apply looks each name up once per cluster', async () => {
    const rig = await startRig();
    rig.declare(
      [1, 2, 3, 4, 5, 6].map((n) => reservation(`web-${n}`, { computeResource: n % 2 ? 'Cluster-A' : 'Cluster-B' })),
    );
    const lookUps = (await rig.requestsOf(rig.apply)).filter(({ path }) => path.endsWith('/values'));
    // The clusters; then memory, storage and networks on each of the two.
    expect(lookUps).toHaveLength(7);
  });
});

describe('names', () => {
  test('every unknown name is reported at once, with its line and the nearest valid ones', async () => {
    const rig = await startRig();
    const storage = [{ path: 'datastor-2', sizeGB: 1 }];
    rig.declare(
      policy('gold'),
      reservation('a', { policy: 'glod', businessGroup: 'Finanse', storage }),
      reservation('b', { computeResource: 'Cluster-Z' }),
    );
    const text = await refusal(rig.plan());
    expect(text).toContain('4 errors');
    expect(text).toMatch(/Reservation\/a main.yaml:\d+ ReservationPolicy "glod".*"gold"/);
    expect(text).toMatch(/"Finanse".*Nearest valid names: "Finance"/);
    expect(text).toMatch(/no storage path on Cluster-A \(vcenter\) named "datastor-2".*names: "datastore-2"/);
    expect(text).toMatch(/no compute resource named "Cluster-Z".*"Cluster-A \(vcenter\)"/);
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  });

  test.each(RELEASES)('a cluster matches with or without its endpoint, on %s', async (release) => {
    const rig = await applied([reservation('web')], { release });
    rig.declare(reservation('web', { computeResource: 'Cluster-A (vcenter)' }));
    expect((await rig.plan()).steps).toEqual([]);
  });

  test('an ambiguous name lists the ids, and { id } settles it', async () => {
    const rig = await startRig();
    const ids = [
      await rig.raw.post(PATHS.ReservationPolicy, rawPolicy('gold')),
      await rig.raw.post(PATHS.ReservationPolicy, rawPolicy('gold')),
    ];
    for (const declared of [reservation('web', { policy: 'gold' }), policy('gold')]) {
      rig.declare(declared);
      const text = await refusal(rig.plan());
      for (const id of ids) expect(text).toContain(id);
    }
    rig.declare(reservation('web', { policy: { id: ids[1] } }));
    await rig.converge();
    expect((await rig.raw.named(PATHS.Reservation, 'web')).reservationPolicyId).toBe(ids[1]);
  });

  test('a cluster and a datastore may be given by id', async () => {
    const rig = await applied([reservation('web')]);
    const live = await rig.raw.named(PATHS.Reservation, 'web');
    const path = { id: entry(entry(live, 'reservationStorages').items[0], 'storagePath').id };
    const byId = { computeResource: { id: entry(live, 'computeResource').id }, storage: [{ path, sizeGB: 100 }] };
    rig.declare(reservation('web', byId), reservation('new', byId));
    expect(stepsOf(await rig.converge())).toEqual(['create Reservation/new']);
  });

  test('renaming a policy does not touch the reservations that use it', async () => {
    const rig = await applied([policy('tier-1'), reservation('web', { policy: 'tier-1' })]);
    rig.declare(policy('gold', {}, { previousNames: ['tier-1'] }), reservation('web', { policy: 'gold' }));
    expect(stepsOf(await rig.converge())).toEqual(['update ReservationPolicy/gold']);
  });

  test('awkward names work, and a decomposed accent matches a composed one', async () => {
    const names = [`it's "a" [b] & 100% / c|d \`e\` <i>`, 'сеть 網', 'tab\there', '__proto__'];
    const rig = await startRig();
    await rig.raw.post(PATHS.ReservationPolicy, rawPolicy('cafe\u0301'));
    rig.declare(
      policy('caf\u00e9'),
      names.flatMap((name) => [policy(name), reservation(name, { policy: name, properties: { [name]: name } })]),
    );
    expect((await rig.converge()).summary).toMatchObject({ create: 8, unchanged: 1 });
    for (const name of names) expect(entry(await rig.raw.named(PATHS.Reservation, name), name).value).toBe(name);
  });

  test('extension is checked against the schema of the server', async () => {
    const rig = await startRig();
    const spec = {
      type: 'Infrastructure.Reservation.Cloud.Example',
      businessGroup: 'Development',
      computeResource: 'example-cloud-1',
    };
    rig.declare(
      manifest('Reservation', 'x', {
        ...spec,
        memoryMB: 1,
        extension: { zone: 'zone-q', tier: 'gold', maxVolumes: 'many', brust: true, region: 1 },
      }),
    );
    const text = await refusal(rig.plan());
    for (const part of [
      'has no memoryMB',
      '"zone-q"',
      '"gold" is not a value',
      'type integer',
      'field "brust"',
      'field "region"',
    ]) {
      expect(text).toContain(part);
    }
  });

  test('a field that the server requires is caught before any write', async () => {
    const rig = await startRig();
    rig.declare(
      reservation('web', { networks: undefined }),
      manifest('Reservation', 'aws', {
        type: 'amazon',
        businessGroup: 'Development',
        computeResource: 'aws-us-east-1',
      }),
    );
    const text = await refusal(rig.plan());
    expect(text).toContain('requires networks');
    expect(text).toContain('Give either vpcs, or locations and securityGroups.');
  });
});

describe('deleting takes a declaration', () => {
  test('owns deletes what matches and is undeclared, and nothing else', async () => {
    const rig = await applied(['web-1', 'web-2', 'web-x.y', 'db-1'].map((name) => policy(name)));
    rig.configure({ owns: ['ReservationPolicy/web-?'] });
    rig.declare(policy('web-1'));
    expect((await rig.converge()).steps).toMatchObject([{ action: 'delete', name: 'web-2', reason: 'owned' }]);
    expect(await namesIn(rig, 'ReservationPolicy')).toEqual(['db-1', 'web-1', 'web-x.y']);
  });

  test('protect refuses a delete, a destroy and a replace, also under a previous name', async () => {
    const rig = await applied([reservation('web-prod'), policy('gold')]);
    rig.configure({ owns: ['Reservation/*'], protect: ['Reservation/web-prod'] });
    expect(await refusal(rig.plan({ destroy: true }))).toContain('protected');
    for (const declared of [
      policy('gold'),
      reservation('web-prod', {}, { absent: true }),
      reservation('web-prod', { businessGroup: 'Finance' }),
      reservation('web', { businessGroup: 'Finance' }, { previousNames: ['web-prod'] }),
    ]) {
      rig.declare(declared);
      expect(await refusal(rig.apply())).toContain('protected');
    }
    expect(await namesIn(rig, 'Reservation')).toEqual(['web-prod']);
  });

  test('maxDeletes refuses with the count, the limit and the way forward', async () => {
    const rig = await applied(Array.from({ length: 11 }, (_, n) => policy(`p${n}`)));
    expect(await refusal(rig.plan({ destroy: true }))).toMatch(/11 objects, and the limit is 10.*--max-deletes 11/);
    await rig.converge({ destroy: true, maxDeletes: 11 });
    expect(await namesIn(rig, 'ReservationPolicy')).toEqual([]);
  });

  test('an object in use stays, whoever uses it, and goes once its user has moved', async () => {
    const rig = await applied([policy('old'), reservation('web', { policy: 'old' })]);
    const gone = policy('old', {}, { absent: true });
    rig.declare(gone);
    expect(await refusal(rig.plan())).toContain('while Reservation/web still uses it');
    expect(await refusal(rig.plan({ env: { ...rig.env, VRA_TENANT: 'other' } }))).toContain(
      'Reservation/web (outside this project)',
    );
    rig.declare(gone, reservation('web'), reservation('new', { policy: 'old' }));
    expect(await refusal(rig.plan())).toContain('which this plan deletes');
    rig.declare(gone, reservation('web'));
    expect((await rig.converge()).steps).toMatchObject([
      { name: 'web' },
      { name: 'old', dependsOn: ['Reservation/web'] },
    ]);
  });

  test('a profile in use cannot be replaced', async () => {
    const user = reservation('web', { networks: [{ path: 'DMZ', profile: 'net' }] });
    const rig = await applied([manifest('NetworkProfile', 'net', externalProfile()), user]);
    rig.declare(manifest('NetworkProfile', 'net', externalProfile({ type: 'private' })), user);
    expect(await refusal(rig.plan())).toContain('cannot be replaced while Reservation/web still uses it');
  });

  test('a replace waits for the delete of its user', async () => {
    const networks = [{ path: 'DMZ', profile: 'net' }];
    const rig = await applied([manifest('NetworkProfile', 'net', externalProfile()), reservation('old', { networks })]);
    rig.declare(
      manifest('NetworkProfile', 'net', externalProfile({ type: 'private' })),
      reservation('old', {}, { absent: true }),
      reservation('new', { networks }),
    );
    expect(stepsOf(await rig.converge())).toEqual([
      'delete Reservation/old',
      'replace NetworkProfile/net',
      'create Reservation/new',
    ]);
  });

  test('with no environment chosen, an object of one environment is not swept away', async () => {
    const rig = await applied([policy('prod-only'), policy('all')]);
    rig.configure({
      owns: ['ReservationPolicy/*'],
      environments: { prod: { url: 'https://vra.example.com' }, dev: {} },
    });
    rig.declare(policy('prod-only', {}, { environments: ['prod'] }), policy('all'));
    expect(await refusal(rig.plan())).toContain('declared for the environment prod');
    expect(stepsOf(await rig.plan({ environment: 'dev' }))).toEqual(['delete ReservationPolicy/prod-only']);
  });

  test('an unreadable manifest stops the plan, so that it cannot become a delete', async () => {
    const rig = await applied([policy('a'), policy('b')]);
    rig.configure({ owns: ['ReservationPolicy/*'] });
    rig.declare(policy('a'));
    rig.write({ 'b.yaml': 'apiVersion: vraform/v1\nkind: [ReservationPolicy\n' });
    expect(await refusal(rig.apply())).toContain('b.yaml');
    expect(await namesIn(rig, 'ReservationPolicy')).toEqual(['a', 'b']);
  });
});

describe.each(RELEASES)('allocated addresses on %s', (release) => {
  const profile = (ranges, metadata = {}) =>
    manifest('NetworkProfile', 'net', externalProfile(ranges && { ranges }), metadata);
  const start = async () => {
    const rig = await applied([profile()], { release });
    const live = await rig.raw.named(PATHS.NetworkProfile, 'net');
    rig.sandbox.allocateAddress(live.id, '10.20.0.25', 'web-001');
    return { rig, rangeId: live.definedRanges[0].id };
  };

  test('stop a shrink, a drop and a delete', async () => {
    const { rig } = await start();
    rig.declare(profile([{ name: 'servers', start: '10.20.0.10', end: '10.20.0.24' }]));
    expect(await refusal(rig.plan())).toMatch(/Shrinking the range "servers".*10\.20\.0\.25/);
    rig.declare(profile([]));
    expect(await refusal(rig.plan())).toContain('Dropping the range "servers"');
    rig.declare(profile(undefined, { absent: true }));
    expect(await refusal(rig.plan())).toContain('holds 1 allocated address');
  });

  test('survive a rename and a resize of their range', async () => {
    const { rig, rangeId } = await start();
    rig.declare(profile([{ name: 'hosts', start: '10.20.0.20', end: '10.20.0.99' }]));
    await rig.converge();
    const [range] = (await rig.raw.named(PATHS.NetworkProfile, 'net')).definedRanges;
    expect(range.id).toBe(rangeId);
    expect(range.definedAddresses.filter(({ state }) => state === 'ALLOCATED')).toMatchObject([
      { IPv4Address: '10.20.0.25' },
    ]);
  });
});

describe('narrowing a run', () => {
  test('ignore sets a field on create and then leaves it as live', async () => {
    const ignore = ['priority', 'storage[*].sizeGB'];
    const rig = await applied([reservation('web', { priority: 3 }, { ignore })]);
    rig.declare(
      reservation('web', { priority: 4, machineQuota: 9, storage: [{ path: 'datastore-1', sizeGB: 1 }] }, { ignore }),
    );
    expect((await rig.converge()).steps[0].changes.map(({ field }) => field)).toEqual(['machineQuota']);
    const live = await rig.raw.named(PATHS.Reservation, 'web');
    expect([live.priority, entry(entry(live, 'reservationStorages').items[0], 'storageReservedSizeGB').value]).toEqual([
      3, 100,
    ]);
  });

  test('a target brings along what it needs created, and nothing else', async () => {
    const rig = await applied([
      manifest('NetworkProfile', 'net', externalProfile()),
      policy('stray'),
      reservation('other'),
    ]);
    rig.configure({ owns: ['ReservationPolicy/*', 'Reservation/*'] });
    rig.declare(
      policy('gold'),
      policy('unused'),
      manifest('NetworkProfile', 'net', externalProfile({ description: 'Edited' })),
      reservation('web', { policy: 'gold', networks: [{ path: 'DMZ', profile: 'net' }] }),
      reservation('other', { priority: 7 }),
    );
    expect(stepsOf(await rig.converge({ targets: ['Reservation/w*'] }))).toEqual([
      'create ReservationPolicy/gold',
      'create Reservation/web',
    ]);
    expect(stepsOf(await rig.converge({ targets: ['ReservationPolicy/stray'] }))).toEqual([
      'delete ReservationPolicy/stray',
    ]);
  });

  test('a target that matches nothing is an error, not an empty plan', async () => {
    const rig = await applied([policy('gold')]);
    expect(await refusal(rig.plan({ targets: ['ReservationPolicy/glod'] }))).toMatch(
      /matches nothing.*ReservationPolicy\/gold/,
    );
    expect(await refusal(rig.plan({ targets: ['Policy/gold'] }))).toContain('"Policy" is not a kind');
  });

  test('a secret makes no diff, is needed only for a write, and is sent again by rotate', async () => {
    const rig = await startRig();
    rig.declare(
      policy('gold'),
      manifest('KeyPair', 'deploy', { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'KEY' } }),
    );
    expect(stepsOf(await rig.plan())).toHaveLength(2);
    expect(await refusal(rig.apply())).toContain('KEY');
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
    rig.env.KEY = 'first-key';
    await rig.converge();
    rig.env.KEY = 'second-key';
    expect((await rig.plan()).steps).toEqual([]);
    const writes = (await rig.requestsOf(() => rig.converge({ rotate: ['KeyPair/dep*'] }))).filter(isWrite);
    expect(writes).toMatchObject([{ method: 'PUT', body: { name: 'deploy', secretKey: 'second-key' } }]);
    expect(await refusal(rig.plan({ rotate: ['ReservationPolicy/*'] }))).toContain(
      'matches no declared object that has a secret',
    );
  });
});
