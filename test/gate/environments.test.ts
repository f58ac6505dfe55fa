import { describe, expect, test } from 'vitest';
import { PATHS } from '../support/raw.js';
import { refusal, stepsOf } from '../support/rig.js';
import { applied, here, liveNames, policy, reservation, warningsOf } from './support.js';

const [DEV, PROD] = [{ environment: 'dev' }, { environment: 'prod' }];
const OWNS = ['Reservation/web-*', 'ReservationPolicy/web-*'];
const dev = reservation('web-dev', { priority: 1 }, { environments: ['dev'] });
const prod = (name = 'web-prod', metadata = {}) => reservation(name, {}, { environments: ['prod'], ...metadata });
const shared = (rig) => ({ owns: OWNS, environments: { dev: here(rig), prod: here(rig) } });

describe('two environments on one appliance', () => {
  test('neither sweeps what the other declares, and drift does not call it unexpected', async () => {
    const rig = await applied([dev, prod()], shared, PROD);
    expect((await rig.converge(DEV)).warnings).toEqual([]);
    expect(await liveNames(rig, 'Reservation')).toEqual(expect.arrayContaining(['web-dev', 'web-prod']));
    expect((await rig.drift(DEV)).drifted).toBe(false);
  });

  test('nor what the other has yet to rename', async () => {
    const rig = await applied([dev, prod()], shared, PROD);
    rig.declare(dev, prod('web-live', { previousNames: ['web-prod'] }));
    expect(stepsOf(await rig.converge(DEV))).toEqual(['create Reservation/web-dev']);
  });

  test('what neither declares is swept with no flag', async () => {
    const rig = await applied([dev, prod(), prod('web-old')], shared, PROD);
    rig.declare(dev, prod());
    await rig.converge(DEV);
    expect(await liveNames(rig, 'Reservation')).not.toContain('web-old');
  });

  test('one cannot delete or destroy what the other declares', async () => {
    const rig = await applied([dev, prod(), policy('web-gold')], shared, PROD);
    expect(await refusal(rig.apply({ ...DEV, destroy: true }))).toMatch(
      /web-gold.*environment prod is on the same appliance/,
    );
    rig.declare(dev, prod(), reservation('web-prod', {}, { environments: ['dev'], absent: true }));
    expect(await refusal(rig.apply(DEV))).toMatch(/web-prod.*environment prod is on the same appliance/);
  });

  test("the other's protected object is recognised after a console rename", async () => {
    const rig = await applied([dev, prod()], (each) => ({ ...shared(each), protect: ['Reservation/web-prod'] }), PROD);
    await rig.raw.edit(PATHS.Reservation, 'web-prod', (live) => Object.assign(live, { name: 'web-prod-eu' }));
    expect(await refusal(rig.apply(DEV))).toMatch(/looks like the protected Reservation\/web-prod/);
  });

  test('a sweep is refused while the other cannot be loaded', async () => {
    const rig = await applied([dev, prod()], shared, PROD);
    rig.declare(dev, prod('web-${var.unset}'));
    expect(await refusal(rig.apply(DEV))).toMatch(/environment prod declares is not known.*validate --env prod/);
  });
});

test('an environment with no url may be here, so its object is left alone with a warning', async () => {
  const rig = await applied([dev, prod()], { owns: OWNS, environments: { dev: {}, prod: {} } }, PROD);
  const plan = await rig.converge(DEV);
  expect(stepsOf(plan)).toEqual(['create Reservation/web-dev']);
  expect(warningsOf(plan)).toMatch(/environment prod declares it.*absent: true/);
});

test.each([
  [
    'on another appliance keeps nothing',
    { url: 'https://vra.example.com' },
    ['Reservation/web-prod', 'ReservationPolicy/web-gold'],
  ],
  ['in another tenant keeps what tenants share', { tenant: 'other' }, ['Reservation/web-prod']],
])('an environment %s', async (_, place, swept) => {
  const rig = await applied([dev, prod(), policy('web-gold', {}, { environments: ['prod'] })], shared, PROD);
  rig.configure({ owns: OWNS, environments: { dev: here(rig), prod: { ...here(rig), ...place } } });
  const { steps } = await rig.plan(DEV);
  expect(steps.filter(({ action }) => action === 'delete').map(({ address }) => address)).toEqual(swept);
});
