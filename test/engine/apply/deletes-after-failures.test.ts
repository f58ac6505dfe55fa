import { expect, test } from 'vitest';
import { PATHS, RAW_HEADER } from '../../support/raw.js';
import { applied, liveNames, policy, reservation } from '../gate/support.js';

const REFUSED = { status: 400, body: { errors: [{ code: 10101, message: 'Invalid argument.' }] } };
const statuses = ({ steps }) => Object.fromEntries(steps.map(({ name, status }) => [name, status]));
const refuseWrites = (rig, name) => rig.sandbox.intercept(({ body }) => (body?.name === name ? REFUSED : undefined));

test('once a create has failed, nothing of its kind is deleted, and other kinds go on', async () => {
  const rig = await applied([reservation('web'), policy('web-gold')], { owns: ['*Reservation*/web*'] });
  rig.declare(reservation('web2'));
  refuseWrites(rig, 'web2');
  const result = await rig.apply();
  expect(statuses(result)).toEqual({ web2: 'failed', web: 'skipped', 'web-gold': 'done' });
  expect(result.steps.find(({ name }) => name === 'web').message).toContain('Reservation/web2 (failed)');
  expect(await liveNames(rig, 'Reservation')).toContain('web');
});

test('nor is it when the create was skipped for a failure before it', async () => {
  const rig = await applied([reservation('web')], { owns: ['Reservation/web*'] });
  rig.declare(policy('gold'), reservation('web2', { policy: 'gold' }));
  refuseWrites(rig, 'gold');
  expect(statuses(await rig.apply())).toEqual({ gold: 'failed', web2: 'skipped', web: 'skipped' });
});

test('nor does a replace start after a failed update', async () => {
  const rig = await applied([reservation('a'), reservation('b')]);
  const { id } = await rig.raw.named(PATHS.Reservation, 'b');
  rig.declare(reservation('a', { priority: 2 }), reservation('b', { businessGroup: 'Finance' }));
  refuseWrites(rig, 'a');
  expect(statuses(await rig.apply({ parallelism: 1 }))).toEqual({ a: 'failed', b: 'skipped' });
  expect(await rig.raw.named(PATHS.Reservation, 'b')).toMatchObject({ id });
});

test('a policy that gains a user while an earlier delete is running is not deleted', async () => {
  const rig = await applied([policy('a'), policy('b'), reservation('web')]);
  const { id } = await rig.raw.named(PATHS.ReservationPolicy, 'b');
  rig.declare(policy('a', {}, { absent: true }), policy('b', {}, { absent: true }));
  rig.sandbox.intercept(async ({ method, path, headers }) => {
    if (method !== 'DELETE' || !path.startsWith(PATHS.ReservationPolicy) || headers[RAW_HEADER]) return undefined;
    if (path.endsWith(id)) return undefined;
    await rig.raw.edit(PATHS.Reservation, 'web', (live) => Object.assign(live, { reservationPolicyId: id }));
  });
  expect(statuses(await rig.apply({ parallelism: 1 }))).toEqual({ a: 'done', b: 'failed' });
  expect(await liveNames(rig, 'ReservationPolicy')).toContain('b');
});

test.each(['text', 'markdown', 'json'])(
  'a replace whose create fails says in %s that the old object is gone',
  async (format) => {
    const rig = await applied([reservation('web')]);
    rig.declare(reservation('web', { businessGroup: 'Finance' }));
    refuseWrites(rig, 'web');
    const { code, stdout } = await rig.cli(['apply', '--auto-approve', '--format', format]);
    expect(code).toBe(1);
    expect(await liveNames(rig, 'Reservation')).not.toContain('web');
    expect(stdout).toContain('The old object is gone');
    if (format === 'json') expect(JSON.parse(stdout).steps).toMatchObject([{ status: 'failed', deleted: true }]);
    else expect(stdout).toContain('1 object was deleted and not yet replaced');
  },
);
