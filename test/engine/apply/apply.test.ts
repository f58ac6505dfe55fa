import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../support/cli.js';
import { entry, PATHS, RAW_HEADER } from '../../support/raw.js';
import { externalProfile, isWrite, manifest, RELEASES, refusal, startRig, vsphere } from '../../support/rig.js';

const policy = (name, spec = {}, metadata = {}) => manifest('ReservationPolicy', name, spec, metadata);
const reservation = (name, spec = {}, metadata = {}) => manifest('Reservation', name, vsphere(spec), metadata);
const statuses = ({ steps }) => Object.fromEntries(steps.map(({ name, status }) => [name, status]));
const envelope = (...errors) => ({ errors });

/** Answers the first `times` of vraform's requests that `matches` picks with what `react` returns. */
function when(rig, matches, react, times = 1) {
  let left = times;
  return rig.sandbox.intercept((request) =>
    !request.headers[RAW_HEADER] && matches(request) && left-- > 0 ? react(request) : undefined,
  );
}
const is = (method, prefix) => (request) =>
  request.method === method && request.path.startsWith(prefix) && isWrite(request);

async function applied(manifests, options = {}) {
  const rig = await startRig(options);
  rig.declare(manifests);
  await rig.converge();
  return rig;
}

describe('running steps', () => {
  test('a failed step skips only what depends on it, and shows every entry of the error', async () => {
    const rig = await startRig();
    rig.declare(
      policy('bad'),
      policy('good'),
      reservation('on-bad', { policy: 'bad' }),
      reservation('on-good', { policy: 'good' }),
    );
    const body = envelope(
      { code: 10101, message: 'Invalid argument.', systemMessage: 'The real cause' },
      { code: 11001, message: 'Second entry', systemMessage: null },
    );
    when(
      rig,
      (request) => request.body?.name === 'bad',
      () => ({ status: 400, body }),
    );
    const result = await rig.apply();
    expect(statuses(result)).toEqual({ bad: 'failed', good: 'done', 'on-bad': 'skipped', 'on-good': 'done' });
    expect(result.outcome).toBe('failed');
    expect(result.steps[0].message).toMatch(/10101: Invalid argument\. \(The real cause\)\nerror 11001: Second entry/);
    expect(result.steps[0].location).toMatchObject({ file: 'main.yaml', line: 4 });
    await rig.converge();
  });

  test('independent steps run in parallel, up to the limit', async () => {
    const rig = await startRig();
    rig.declare(Array.from({ length: 9 }, (_, n) => policy(`p${n}`)));
    // Each create is held until three are waiting, which never happens if they run one by one.
    const waiting = [];
    let started = 0;
    const startedAtRelease = [];
    const hold = (release) => {
      if (waiting.push(release) < 3) return;
      startedAtRelease.push(started);
      for (const each of waiting.splice(0)) each(undefined);
    };
    when(rig, is('POST', PATHS.ReservationPolicy), () => new Promise(hold), 9);
    const onEvent = ({ type }) => {
      if (type === 'step-started') started++;
    };
    await rig.converge({ parallelism: 3, onEvent });
    expect(startedAtRelease).toEqual([3, 6, 9]);
  });

  test('a field that did not stick is named', async () => {
    const rig = await startRig();
    rig.declare(policy('gold', { description: 'Wanted' }));
    when(rig, is('POST', PATHS.ReservationPolicy), async ({ body }) => {
      const id = await rig.raw.post(PATHS.ReservationPolicy, { ...body, description: 'Cut' });
      return { status: 201, headers: { location: `${PATHS.ReservationPolicy}/${id}` } };
    });
    expect((await rig.apply()).steps).toMatchObject([
      { status: 'failed', message: expect.stringContaining('description is "Cut", not "Wanted"') },
    ]);
  });

  test.each(RELEASES)('an update sends back what it does not know, on %s', async (release) => {
    const rig = await applied([reservation('web')], { release });
    const live = await rig.raw.named(PATHS.Reservation, 'web');
    live.futureField = { kept: true };
    live.extensionData.entries.push({ key: 'futureEntry', value: { type: 'integer', value: 7 } });
    when(
      rig,
      ({ method, path }) => method === 'GET' && path.endsWith(live.id),
      () => ({ status: 200, body: live }),
    );
    rig.declare(reservation('web', { priority: 2 }));
    const [put] = (await rig.requestsOf(rig.apply)).filter(isWrite);
    expect(put.body).toEqual({ ...live, priority: 2 });
  });

  test('a declined plan writes nothing', async () => {
    const rig = await startRig();
    rig.declare(policy('gold'));
    expect(await rig.apply({ confirm: () => false })).toMatchObject({ outcome: 'declined', summary: { skipped: 1 } });
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toEqual([]);
  });

  test('an interrupt lets the write in flight finish and starts nothing new', async () => {
    const rig = await startRig();
    rig.declare(policy('a'), policy('b'));
    const interrupt = new AbortController();
    when(rig, isWrite, () => interrupt.abort());
    const result = await rig.apply({ parallelism: 1, signal: interrupt.signal });
    expect([result.outcome, statuses(result)]).toEqual(['interrupted', { a: 'done', b: 'skipped' }]);
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ name: 'a' }]);
  });
});

describe('lost answers', () => {
  test.each([
    'reset-after',
    'error-after',
    'stall-after',
    'reset-before',
    'unavailable',
    'throttled',
    'maintenance-page',
    'expire-token',
  ])('a create, an update and a delete each happen once after %s', async (fault) => {
    const rig = await applied([policy('changed'), policy('gone')]);
    rig.declare(policy('new'), policy('changed', { description: 'Edited' }), policy('gone', {}, { absent: true }));
    for (const method of ['POST', 'PUT', 'DELETE']) when(rig, is(method, PATHS.ReservationPolicy), () => ({ fault }));
    await rig.converge({ requestTimeoutMs: 1500, parallelism: 1 });
    const rows = await rig.raw.list(PATHS.ReservationPolicy, 'name');
    expect(rows).toMatchObject([{ name: 'changed', description: 'Edited' }, { name: 'new' }]);
  });

  test('a create that may still be running is never sent again', async () => {
    const rig = await startRig();
    rig.declare(policy('slow'));
    when(rig, isWrite, () => ({ status: 504 }));
    expect((await rig.apply()).steps).toMatchObject([{ status: 'unknown' }]);
    expect(rig.sandbox.requests.filter(isWrite)).toHaveLength(1);
  });

  test('a create that cannot be looked up is unknown, and is not sent again', async () => {
    const rig = await startRig();
    rig.declare(policy('gold'));
    when(rig, isWrite, () => {
      when(
        rig,
        ({ method }) => method === 'GET',
        () => ({ status: 503 }),
        Number.POSITIVE_INFINITY,
      );
      return { fault: 'reset-after' };
    });
    expect((await rig.apply()).steps).toMatchObject([{ status: 'unknown' }]);
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toHaveLength(1);
  });

  test('a create with no Location is found by its name', async () => {
    const rig = await startRig();
    rig.declare(policy('gold'), reservation('web', { policy: 'gold' }));
    when(rig, isWrite, async ({ body }) => rig.raw.post(PATHS.ReservationPolicy, body).then(() => ({ status: 201 })));
    await rig.converge();
    expect((await rig.raw.named(PATHS.Reservation, 'web')).reservationPolicyId).toBe(
      (await rig.raw.named(PATHS.ReservationPolicy, 'gold')).id,
    );
  });

  test('a 404 on delete is success', async () => {
    const rig = await applied([policy('gold')]);
    when(rig, isWrite, ({ path }) => rig.raw.delete(path).then(() => undefined));
    await rig.converge({ destroy: true });
    expect(rig.sandbox.requests.filter(({ method, status }) => method === 'DELETE' && status === 404)).toHaveLength(1);
  });
});

describe('a console edit during the run', () => {
  const editBeforePut = (rig, edit) =>
    when(rig, is('PUT', PATHS.Reservation), () => rig.raw.edit(PATHS.Reservation, 'web', edit).then(() => undefined));

  test('to another field survives the 409', async () => {
    const rig = await applied([reservation('web')]);
    rig.declare(reservation('web', { machineQuota: 5 }));
    editBeforePut(rig, (live) => Object.assign(live, { priority: 9 }));
    expect((await rig.apply()).outcome).toBe('done');
    const live = await rig.raw.named(PATHS.Reservation, 'web');
    expect([live.priority, entry(live, 'machineQuota').value]).toEqual([9, 5]);
    expect(rig.sandbox.requests.filter(({ status }) => status === 409)).toHaveLength(1);
  });

  test('to a planned field is not overwritten', async () => {
    const rig = await applied([reservation('web')]);
    rig.declare(reservation('web', { priority: 5 }));
    editBeforePut(rig, (live) => Object.assign(live, { priority: 9 }));
    expect((await rig.apply()).steps).toMatchObject([
      { status: 'failed', message: expect.stringContaining('priority is 9, not 0') },
    ]);
    expect((await rig.raw.named(PATHS.Reservation, 'web')).priority).toBe(9);
  });

  test('that starts to use an object stops its delete', async () => {
    const rig = await applied([policy('old'), reservation('web')]);
    const { id } = await rig.raw.named(PATHS.ReservationPolicy, 'old');
    rig.declare(policy('old', {}, { absent: true }), policy('new'));
    when(rig, isWrite, () =>
      rig.raw
        .edit(PATHS.Reservation, 'web', (live) => Object.assign(live, { reservationPolicyId: id }))
        .then(() => undefined),
    );
    expect(statuses(await rig.apply())).toEqual({ new: 'done', old: 'failed' });
    expect(await rig.raw.named(PATHS.ReservationPolicy, 'old')).toBeDefined();
  });

  test('that allocates an address stops the shrink of its range', async () => {
    const rig = await applied([manifest('NetworkProfile', 'net', externalProfile())]);
    const { id } = await rig.raw.named(PATHS.NetworkProfile, 'net');
    rig.declare(
      manifest(
        'NetworkProfile',
        'net',
        externalProfile({ ranges: [{ name: 'servers', start: '10.20.0.10', end: '10.20.0.11' }] }),
      ),
    );
    const confirm = () => {
      rig.sandbox.allocateAddress(id, '10.20.0.20', 'late');
      return true;
    };
    expect((await rig.apply({ confirm })).steps).toMatchObject([
      { status: 'failed', message: expect.stringContaining('10.20.0.20') },
    ]);
  });

  test('while the question is open makes the plan stale', async () => {
    const rig = await startRig();
    rig.declare(policy('gold', { description: 'Ours' }));
    const theirs = {
      name: 'gold',
      description: 'Theirs',
      reservationPolicyTypeId: 'Infrastructure.Reservation.Policy.ComputeResource',
    };
    const confirm = () => rig.raw.post(PATHS.ReservationPolicy, theirs).then(() => true);
    expect(await refusal(rig.apply({ confirm }))).toContain('has appeared');
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([theirs]);
  });
});

describe.each(RELEASES)('a saved plan on %s', (release) => {
  async function saved() {
    const rig = await applied(
      [
        policy('tier-1'),
        policy('gone'),
        reservation('web', { policy: 'tier-1' }),
        reservation('moved'),
        reservation('other'),
      ],
      { release },
    );
    rig.declare(
      policy('gold', {}, { previousNames: ['tier-1'] }),
      policy('gone', {}, { absent: true }),
      policy('new', { description: 'New' }),
      reservation('web', { policy: 'new', priority: 2 }),
      reservation('moved', { businessGroup: 'Finance', policy: 'gold' }),
      reservation('other'),
    );
    const plan = JSON.parse(JSON.stringify(await rig.plan()));
    return { rig, plan, run: (more = {}) => rig.apply({ plan, dir: scratchFolder(), ...more }) };
  }

  test('runs from the plan alone, despite unrelated changes and moving computed values', async () => {
    const { rig, run } = await saved();
    await rig.raw.edit(PATHS.Reservation, 'other', (live) => {
      entry(entry(live, 'reservationMemory'), 'memoryReservedSizeMb', 'reservationMemoryReservedSizeMb').value = 9999;
    });
    expect((await run()).summary).toMatchObject({ done: 5, failed: 0 });
    expect((await rig.plan()).steps.map(({ name }) => name)).toEqual(['other']);
    expect((await rig.requestsOf(run)).filter(isWrite)).toEqual([]);
  });

  test.each([
    [
      'changed',
      (rig) => rig.raw.edit(PATHS.Reservation, 'web', (live) => Object.assign(live, { enabled: false })),
      /Reservation\/web .* has changed: enabled is false/,
    ],
    [
      'been renamed',
      (rig) => rig.raw.edit(PATHS.ReservationPolicy, 'gone', (live) => Object.assign(live, { name: 'keep' })),
      /Policy\/gone .* now named "keep"/,
    ],
    [
      'vanished',
      async (rig) => rig.raw.delete(`${PATHS.Reservation}/${(await rig.raw.named(PATHS.Reservation, 'web')).id}`),
      /Reservation\/web .* vanished/,
    ],
    [
      'appeared',
      async (rig) =>
        rig.raw.post(PATHS.ReservationPolicy, {
          ...(await rig.raw.named(PATHS.ReservationPolicy, 'gone')),
          id: null,
          name: 'new',
        }),
      /Policy\/new .* appeared/,
    ],
    [
      'come into use',
      async (rig) => {
        const { id } = await rig.raw.named(PATHS.ReservationPolicy, 'gone');
        await rig.raw.edit(PATHS.Reservation, 'other', (live) => Object.assign(live, { reservationPolicyId: id }));
      },
      /Policy\/gone .* Reservation\/other has begun to use it/,
    ],
  ])('is refused before its first write when an object has %s', async (_what, meddle, expected) => {
    const { rig, run } = await saved();
    await meddle(rig);
    const requests = await rig.requestsOf(async () => expect(await refusal(run())).toMatch(expected));
    expect(requests.filter(isWrite)).toEqual([]);
  });

  test.each([0, 1, 2, 3, 4, 5])('is finished by running it again after %i writes', async (allowed) => {
    const { rig, run } = await saved();
    let writes = 0;
    const stop = when(
      rig,
      (request) => isWrite(request) && writes++ >= allowed,
      () => ({ status: 403 }),
      Number.POSITIVE_INFINITY,
    );
    expect((await run({ parallelism: 1 })).outcome).toBe('failed');
    stop();
    expect((await run()).outcome).toBe('done');
    expect((await rig.plan()).steps).toEqual([]);
    expect((await rig.raw.list(PATHS.Reservation, 'name')).map(({ name }) => name)).toEqual(['moved', 'other', 'web']);
  });

  test('is tied to its URL and tenant, cannot be edited, and takes no planning options', async () => {
    const { rig, plan, run } = await saved();
    expect(await refusal(run({ env: { ...rig.env, VRA_TENANT: 'other' } }))).toContain(
      'VRA_TENANT is other, but the plan is for acme',
    );
    expect(await refusal(run({ plan: { ...plan, url: 'https://localhost:1' } }))).toContain(
      'but the plan is for https://localhost:1',
    );
    expect(await refusal(run({ targets: ['Reservation/web'] }))).toContain('--target cannot apply');
    plan.steps.find(({ name }) => name === 'web').after.memoryMB = 1;
    expect(await refusal(run())).toContain('damaged at Reservation/web');
  });
});
