import { expect, test } from 'vitest';
import { PATHS } from '../../support/raw.js';
import { refusal, stepsOf } from '../../support/rig.js';
import { applied, here, liveNames, policy, reservation, warningsOf } from './support.js';

const RULES = { owns: ['Reservation/web-*', 'ReservationPolicy/web-*'], protect: ['Reservation/web-prod'] };
const editInConsole = (rig, name, fields) =>
  rig.raw.edit(PATHS.Reservation, name, (live) => Object.assign(live, fields));

test('a protected object that is renamed and edited in the console is not swept, and previousNames brings it back', async () => {
  const rig = await applied([reservation('web-prod')], RULES);
  const { id } = await rig.raw.named(PATHS.Reservation, 'web-prod');
  await editInConsole(rig, 'web-prod', { name: 'web-prod-eu', priority: 9 });
  expect(await refusal(rig.apply())).toMatch(
    /names "Reservation\/web-prod", and no such object is live.*web-prod-eu.*previousNames/,
  );

  rig.declare(reservation('web-prod', {}, { previousNames: ['web-prod-eu'] }));
  await rig.converge();
  expect(await rig.raw.named(PATHS.Reservation, 'web-prod')).toMatchObject({ id });
});

test('an object that a glob protects is not swept after a console rename out of the glob', async () => {
  const rig = await applied([reservation('web-prod-1')], { ...RULES, protect: ['Reservation/web-prod-*'] });
  await editInConsole(rig, 'web-prod-1', { name: 'web-eu' });
  expect(await refusal(rig.apply())).toMatch(/web-eu .*looks like the protected Reservation\/web-prod-1/);
});

test('an entry that matches nothing closes the gate for its kind alone, and is a warning otherwise', async () => {
  const rig = await applied([reservation('web-1'), policy('web-gold'), policy('keep')], RULES);
  rig.declare(reservation('web-1'), policy('keep'));
  const plan = await rig.converge();
  expect(stepsOf(plan)).toEqual(['delete ReservationPolicy/web-gold']);
  expect(warningsOf(plan)).toMatch(/names "Reservation\/web-prod".*Correct the entry/);
  rig.declare(policy('keep'));
  expect(await refusal(rig.apply())).toContain('will not delete or replace Reservation/web-1');
});

test('an entry for an object of another environment is no doubt', async () => {
  const settings = (rig) => ({ ...RULES, environments: { dev: here(rig), prod: { url: 'https://vra.example.com' } } });
  const rest = [policy('keep'), reservation('web-prod', {}, { environments: ['prod'] })];
  const rig = await applied([...rest, reservation('web-1')], settings, { environment: 'dev' });
  rig.declare(rest);
  expect(await rig.converge({ environment: 'dev' })).toMatchObject({ summary: { delete: 1 }, warnings: [] });
});

test('protection follows an object through a rename in its manifest', async () => {
  const rig = await applied([reservation('web-prod')], RULES);
  const previousNames = ['web-prod'];
  rig.declare(reservation('web-main', {}, { previousNames }));
  expect(warningsOf(await rig.converge())).toMatch(/protected only through previousNames.*Reservation\/web-main/);
  rig.declare(reservation('web-main', {}, { previousNames, absent: true }));
  expect(await refusal(rig.apply())).toContain('It is protected');
  rig.declare(policy('keep'));
  expect(await refusal(rig.apply())).toContain('no such object is live');
  expect(await liveNames(rig, 'Reservation')).toContain('web-main');
});

test('a plan that deletes an object and creates its twin suggests previousNames', async () => {
  const rig = await applied([reservation('web-1')], { owns: RULES.owns });
  rig.declare(reservation('web-one'));
  const plan = await rig.plan();
  expect(stepsOf(plan)).toEqual(['create Reservation/web-one', 'delete Reservation/web-1']);
  expect(warningsOf(plan)).toContain('previousNames: ["web-1"]');
});

test('a saved plan does not delete what has become protected since', async () => {
  const rig = await applied([reservation('web-prod')]);
  const plan = await rig.plan({ destroy: true });
  rig.configure(RULES);
  expect(await refusal(rig.apply({ plan }))).toContain('It is protected');
  expect(await liveNames(rig, 'Reservation')).toContain('web-prod');
});

test('in a large plan, too, a protected object that was renamed in the console is not swept', async () => {
  const settings = { owns: ['ReservationPolicy/web-*'], protect: ['ReservationPolicy/web-prod*'], maxDeletes: 1000 };
  const guarded = policy('web-prod', { description: 'Live' });
  const rig = await applied([guarded], settings);
  const many = (prefix) => Array.from({ length: 230 }, (_, index) => `web-${prefix}-${index}`);
  await rig.raw.edit(PATHS.ReservationPolicy, 'web-prod', (live) => Object.assign(live, { name: 'web-x' }));
  const { reservationPolicyTypeId } = await rig.raw.named(PATHS.ReservationPolicy, 'web-x');
  for (const name of many('old')) await rig.raw.post(PATHS.ReservationPolicy, { name, reservationPolicyTypeId });
  rig.declare(
    guarded,
    many('new').map((name) => policy(name)),
  );
  expect(await refusal(rig.plan())).toMatch(/web-x .*looks like the protected ReservationPolicy.web-prod/);
});
