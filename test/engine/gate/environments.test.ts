import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { PATHS } from '../../support/raw.js';
import { manifest, refusal, stepsOf } from '../../support/rig.js';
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

describe('what another environment on this appliance has', () => {
  const moving = reservation('web', { businessGroup: '${var.group}' });
  const [development, finance] = ['Development', 'Finance'].map((group) => ({ vars: { group } }));

  test('is not swept after a console rename and edit, if it is protected', async () => {
    const rig = await applied([dev, prod()], (each) => ({ ...shared(each), protect: ['Reservation/web-prod'] }), PROD);
    await rig.raw.edit(PATHS.Reservation, 'web-prod', (live) =>
      Object.assign(live, { name: 'web-prod-eu', priority: 3 }),
    );
    expect(await refusal(rig.apply(DEV))).toContain('will not delete or replace Reservation/web-prod-eu');
  });

  test('is not replaced when --env is forgotten', async () => {
    const rig = await applied([moving], { ...development, environments: { prod: finance } }, PROD);
    expect(await refusal(rig.apply())).toContain('with no environment chosen it would be replaced');
  });

  test('is not replaced when the project file names no tenants', async () => {
    const settings = ({ env: { VRA_URL: url } }) => ({
      environments: { dev: { url, ...development }, prod: { url, ...finance } },
    });
    const rig = await applied([moving], settings, PROD);
    expect(await refusal(rig.apply(DEV))).toContain('environment prod is on the same appliance');
  });

  test('is not taken over through previousNames, though a rename that both want goes through', async () => {
    const rig = await applied([prod(), policy('gold')], shared, PROD);
    rig.declare(prod(), reservation('web-dev', {}, { environments: ['dev'], previousNames: ['web-prod'] }));
    expect(await refusal(rig.apply(DEV))).toContain('would rename it, but the environment prod');
    rig.declare(prod(), policy('platinum', {}, { previousNames: ['gold'] }));
    expect(stepsOf(await rig.converge(DEV))).toEqual(['update ReservationPolicy/platinum']);
  });

  test('keeps what it needs, even before it is applied', async () => {
    const rig = await applied([dev, policy('web-gold'), policy('web-silver')], shared, DEV);
    const data = { reservation_policy: { id: 'web-silver', label: 'web-silver' } };
    const components = { vm: { type: 'Infrastructure.CatalogItem.Machine.Virtual.vSphere', data } };
    rig.write({
      'content/composite-blueprint/App.yaml': stringify({ id: 'App', name: 'App', status: 'PUBLISHED', components }),
    });
    const environments = ['prod'];
    rig.declare(
      dev,
      reservation('web-prod', { policy: 'web-gold' }, { environments }),
      manifest('ContentPackage', 'app', { source: 'content' }, { environments }),
    );
    const text = await refusal(rig.apply(DEV));
    expect(text).toMatch(/web-gold .*Reservation\/web-prod of the environment prod still uses it/);
    expect(text).toMatch(/web-silver .*ContentPackage\/app of the environment prod still uses it/);
  });
});

test('one commit removes a shared policy and its uses, and whichever is applied last deletes it', async () => {
  const each = (spec) => ['dev', 'prod'].map((name) => reservation(`web-${name}`, spec, { environments: [name] }));
  const rig = await applied([policy('web-gold'), each({ policy: 'web-gold' })].flat(), shared, PROD);
  await rig.converge(DEV);
  rig.declare(each({}));
  const first = await rig.converge(DEV);
  expect(stepsOf(first)).toEqual(['update Reservation/web-dev']);
  expect(warningsOf(first)).toMatch(/not deleted yet.*Apply the environment prod/);
  expect(await liveNames(rig, 'ReservationPolicy')).toContain('web-gold');
  await rig.converge(PROD);
  expect(await liveNames(rig, 'ReservationPolicy')).not.toContain('web-gold');
});

describe('an undo in dev of an object that prod declares too', () => {
  const run = (rig, ...args) => rig.cli([...args, '--auto-approve']);
  async function afterDev() {
    const rig = await applied([], undefined);
    rig.configure(shared(rig));
    rig.declare(dev, prod(), policy('web-gold'));
    expect((await run(rig, 'apply', '--env', 'dev')).code).toBe(0);
    return rig;
  }

  test('runs while prod has never been applied', async () => {
    const rig = await afterDev();
    const { code, stdout } = await run(rig, 'undo', '--env', 'dev');
    expect([code, stdout]).toEqual([0, expect.stringMatching(/web-gold is also declared for the environment prod/)]);
    expect(await liveNames(rig, 'ReservationPolicy')).not.toContain('web-gold');
  });

  test('names the way forward once prod has been applied, if only from another machine', async () => {
    const rig = await afterDev();
    await rig.converge(PROD);
    expect((await run(rig, 'undo', '--env', 'dev')).stderr).toMatch(/environment prod.*revert of the commit/s);
    expect(await liveNames(rig, 'ReservationPolicy')).toContain('web-gold');
    rig.declare(prod());
    expect((await run(rig, 'undo', '--env', 'dev')).code).toBe(0);
  });
});
