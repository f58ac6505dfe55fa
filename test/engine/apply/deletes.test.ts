import { describe, expect, test } from 'vitest';
import { CAPACITY, deployment } from '../../support/catalog.js';
import { addPolicy, applied, meanwhile, policy, policyNames, when } from '../../support/meddling.js';
import { PATHS } from '../../support/raw.js';
import { externalProfile, isWrite, manifest, refusal, startRig, vsphere } from '../../support/rig.js';

const absent = { absent: true };

describe('a plan is refused', () => {
  test.each([
    ['owned', policy('other')],
    ['declared', policy('web')],
    ['marked absent', policy('web', {}, absent)],
  ])('for twins that are %s', async (_how, declared) => {
    const rig = await startRig();
    const ids = [await addPolicy(rig, 'web'), await addPolicy(rig, 'web')];
    rig.configure({ owns: ['ReservationPolicy/web'] });
    rig.declare(declared);
    const text = await refusal(rig.apply());
    for (const id of ids) expect(text).toContain(id);
    expect(await policyNames(rig)).toEqual(['web', 'web']);
  });

  test('for a reservation with allocated storage', async () => {
    const rig = await applied([CAPACITY], { requestDurationMs: 5 });
    rig.declare(CAPACITY, deployment('app'));
    await rig.converge();
    rig.declare(manifest('Reservation', 'room', CAPACITY.spec, absent), deployment('app'));
    expect(await refusal(rig.plan())).toMatch(/holds machines with \d+ GB/);
  });

  test('for the external profile of a NAT one', async () => {
    const nat = manifest(
      'NetworkProfile',
      'inner',
      externalProfile({ type: 'nat', externalProfile: 'outer', natType: 'one-to-one' }),
    );
    const rig = await applied([manifest('NetworkProfile', 'outer', externalProfile()), nat]);
    rig.declare(manifest('NetworkProfile', 'outer', externalProfile(), absent));
    expect(await refusal(rig.plan())).toContain('NetworkProfile/inner');
  });

  test('for more replaces than maxDeletes', async () => {
    const rig = await applied([manifest('Reservation', 'web', vsphere())]);
    rig.configure({ maxDeletes: 0 });
    rig.declare(manifest('Reservation', 'web', vsphere({ businessGroup: 'Finance' })));
    expect(await refusal(rig.plan())).toContain('--max-deletes 1');
  });

  test('for a --rotate that matches nothing', async () => {
    const rig = await startRig();
    rig.declare(manifest('KeyPair', 'deploy', { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'KEY' } }));
    expect(await refusal(rig.plan({ rotate: ['KeyPair/delpoy'] }))).toContain('matches no declared object');
  });
});

describe('a delete fails', () => {
  test.each([
    ['edited', { description: 'Keep this' }, 'description is "Keep this"'],
    ['renamed', { name: 'kept' }, 'named "kept"'],
  ])('when its object was %s during an earlier step', async (_what, edit, expected) => {
    const rig = await applied([policy('old')]);
    rig.declare(policy('old', {}, absent), policy('new'));
    meanwhile(rig, isWrite, () => rig.raw.edit(PATHS.ReservationPolicy, 'old', (live) => Object.assign(live, edit)));
    expect((await rig.apply()).steps).toMatchObject([
      { status: 'done' },
      { status: 'failed', message: expect.stringContaining(expected) },
    ]);
    expect(await policyNames(rig)).toHaveLength(2);
  });

  test('when an address was allocated during an earlier step', async () => {
    const rig = await applied([manifest('NetworkProfile', 'net', externalProfile())]);
    const { id } = await rig.raw.named(PATHS.NetworkProfile, 'net');
    rig.declare(manifest('NetworkProfile', 'net', externalProfile(), absent), policy('new'));
    meanwhile(rig, isWrite, () => rig.sandbox.allocateAddress(id, '10.20.0.20', 'late'));
    expect((await rig.apply()).steps[1]).toMatchObject({ status: 'failed', message: expect.stringMatching(/holds/) });
    expect(await rig.raw.named(PATHS.NetworkProfile, 'net')).toBeDefined();
  });

  test('when the object is still there afterwards', async () => {
    const rig = await applied([policy('old')]);
    rig.declare(policy('old', {}, absent));
    when(rig, isWrite, () => ({ status: 204 }));
    expect((await rig.apply()).steps).toMatchObject([
      { status: 'failed', message: expect.stringContaining('still there') },
    ]);
  });
});

describe('a saved plan is stale', () => {
  async function expectStale(rig, plan, expected) {
    const requests = await rig.requestsOf(async () => expect(await refusal(rig.apply({ plan }))).toContain(expected));
    expect(requests.filter(isWrite)).toEqual([]);
  }

  test('when the object to delete was replaced by another', async () => {
    const rig = await applied([policy('old')]);
    rig.declare(policy('old', {}, absent), policy('new'));
    const plan = await rig.plan();
    await rig.raw.delete(`${PATHS.ReservationPolicy}/${(await rig.raw.named(PATHS.ReservationPolicy, 'old')).id}`);
    await expectStale(rig, plan, `replaced by another object (id ${await addPolicy(rig, 'old')})`);
  });

  test('when another object has taken the name of a rename', async () => {
    const rig = await applied([policy('old')]);
    rig.declare(policy('new', {}, { previousNames: ['old'] }));
    const plan = await rig.plan();
    await expectStale(rig, plan, `(id ${await addPolicy(rig, 'new')}) has taken its name`);
  });

  test('when the object to delete has been edited', async () => {
    const rig = await applied([policy('old')]);
    rig.declare(policy('old', {}, absent), policy('new'));
    const plan = await rig.plan();
    await rig.raw.edit(PATHS.ReservationPolicy, 'old', (live) => Object.assign(live, { description: 'Keep this' }));
    await expectStale(rig, plan, 'description is "Keep this"');
  });

  test('when the profile to delete has gained an allocated address', async () => {
    const rig = await applied([manifest('NetworkProfile', 'net', externalProfile())]);
    rig.declare(manifest('NetworkProfile', 'net', externalProfile(), absent), policy('new'));
    const plan = await rig.plan();
    rig.sandbox.allocateAddress((await rig.raw.named(PATHS.NetworkProfile, 'net')).id, '10.20.0.20', 'late');
    await expectStale(rig, plan, 'holds 1 allocated address');
  });
});

test('the deletes of a long plan share listings of users, and still see a use that begins during the run', async () => {
  const rig = await applied([manifest('Reservation', 'web', vsphere())]);
  const names = Array.from({ length: 200 }, (_, index) => `old-${100 + index}`);
  const ids = await Promise.all(names.map((name) => addPolicy(rig, name)));
  rig.configure({ owns: ['ReservationPolicy/old-*'], maxDeletes: 200 });
  meanwhile(rig, isWrite, () =>
    rig.raw.edit(PATHS.Reservation, 'web', (live) => Object.assign(live, { reservationPolicyId: ids.at(-1) })),
  );
  let listings = 0;
  when(
    rig,
    ({ method, path }) => method === 'GET' && path === PATHS.Reservation,
    () => void listings++,
    Infinity,
  );
  const { summary } = await rig.apply({ parallelism: 1 });
  expect(summary).toMatchObject({ done: 199, failed: 1 });
  expect(await policyNames(rig)).toEqual([names.at(-1)]);
  expect(listings).toBeLessThan(110);
});
