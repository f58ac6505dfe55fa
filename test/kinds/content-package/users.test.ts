import { describe, expect, test } from 'vitest';
import { answer, NO_ROWS } from '../../support/answers.js';
import { blueprint, CONTENTS, MACHINE, saveInConsole, zipOf } from '../../support/content.js';
import { PATHS, RAW_HEADER } from '../../support/raw.js';
import { externalProfile, isWrite, manifest, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';

const KEY = 'composite-blueprint/Web';
const WEB = `web/${KEY}.yaml`;
const pack = (spec = {}, metadata = {}) => manifest('ContentPackage', 'web', { source: 'web', ...spec }, metadata);
const profile = (name = 'app-net', metadata = {}) => manifest('NetworkProfile', name, externalProfile(), metadata);
const onNetwork = (name = 'app-net') => blueprint('Web', { nics: [{ network_profile: name }] });
const warningsOf = ({ warnings }) => warnings.map(({ message }) => message).join('\n');
const isLive = async ({ raw }) => (await raw.named(PATHS.NetworkProfile, 'app-net')) !== undefined;
const STILL_USED = /NetworkProfile\/app-net .*cannot be deleted while composite-blueprint\/Web.* still uses it/;

/** The project owns the profile and has applied it, with a package whose blueprint names it if `declared`. */
async function applied({ declared = true, ...options } = {}) {
  const rig = await startRig(options);
  rig.configure({ owns: ['NetworkProfile/app-*'] });
  if (declared) rig.write({ [WEB]: onNetwork() });
  rig.declare(profile(), declared ? pack() : []);
  await rig.converge();
  return rig;
}

const network = (type, data) => ({ components: { net: { type: `Infrastructure.Network.Network.${type}`, data } } });
const machine = (data) => ({ components: { vm: { type: MACHINE, data } } });
const [PROFILE, COMPUTE, STORAGE] = ['NetworkProfile/x', 'ReservationPolicy/x', 'ReservationPolicy/x (storage)'];

test.each([
  [machine({ nics: [{ network_profile: 'x' }] }), [PROFILE]],
  [machine({ nics: { fixed: [{ network_profile: 'x' }] } }), [PROFILE]],
  [network('Existing', { network_profile: { fixed: 'x' } }), [PROFILE]],
  [network('NSX.OnDemand.Routed', { parent_network_profile: 'x' }), [PROFILE]],
  [network('NSX.OnDemand.NAT', { external_profile: { default: 'x' } }), [PROFILE]],
  [{ properties: { 'VirtualMachine.Network0.NetworkProfileName': { default: 'x' } } }, [PROFILE]],
  [machine({ reservation_policy: { fixed: { id: 'x' } } }), [COMPUTE]],
  [machine({ reservation_policy: { id: 'x', label: 'x' } }), [COMPUTE]],
  [machine({ reservation_policy: { id: '0b1f6c52-7d0e-4c1a-9a57-3f2f1f0c8e11', label: 'x' } }), [COMPUTE]],
  [{ properties: { '__nsx.edge_reservation_policy': { default: 'x' } } }, [COMPUTE]],
  [machine({ disks: [{ storage_reservation_policy: 'x' }] }), [STORAGE]],
  [machine({ 'VirtualMachine.Disk1.StorageReservationPolicy': 'x' }), [STORAGE]],
  [machine({ reservation_policy: { id: 'None' }, nics: [{ network_profile: null }], note: 'x' }), []],
])('a package with %j is created after %j', async (body, targets) => {
  const rig = await startRig();
  rig.write({ 'web.zip': zipOf({ [`${KEY}.yaml`]: blueprint('Web', {}, body) }) });
  const policies = ['compute', 'storage'].map((type) => manifest('ReservationPolicy', 'x', { type }));
  rig.declare(pack({ source: 'web.zip' }), profile('x'), policies);
  const { steps, warnings } = await rig.plan();
  expect([steps.find(({ name }) => name === 'web').dependsOn, warnings]).toEqual([targets, []]);
});

test('a targeted package does not bring its profile, which would take another role, and says what is missing', async () => {
  const rig = await startRig();
  rig.write({ [WEB]: onNetwork() });
  rig.declare(pack(), profile());
  const plan = await rig.plan({ targets: ['ContentPackage/web'] });
  expect(stepsOf(plan)).toEqual(['create ContentPackage/web']);
  expect(warningsOf(plan)).toMatch(/"app-net", which is neither live nor created by this plan/);
});

describe.each(RELEASES)('on %s', (release) => {
  test('a profile that a declared blueprint names is not deleted, also under --target', async () => {
    const rig = await applied({ release });
    rig.declare(pack());
    expect(await refusal(rig.apply())).toMatch(STILL_USED);
    expect(await refusal(rig.apply({ targets: ['NetworkProfile/*'] }))).toMatch(STILL_USED);
    expect(await isLive(rig)).toBe(true);
  });

  test('it goes after the blueprint has moved to another, by a saved plan too, but not by --target alone', async () => {
    const rig = await applied({ release });
    rig.write({ [WEB]: onNetwork('new-net') });
    rig.declare(pack(), profile('new-net'));
    expect(await refusal(rig.plan({ targets: ['NetworkProfile/*'] }))).toMatch(STILL_USED);
    expect(stepsOf(await rig.plan())).toEqual([
      'create NetworkProfile/new-net',
      'update ContentPackage/web',
      'delete NetworkProfile/app-net',
    ]);
    await rig.cli(['plan', '--out', 'saved.plan']);
    expect((await rig.cli(['apply', 'saved.plan'])).code).toBe(0);
    expect(await isLive(rig)).toBe(false);
  });
});

test('a declared blueprint counts before it is live', async () => {
  const rig = await applied({ declared: false });
  rig.write({ [WEB]: onNetwork() });
  rig.declare(pack());
  expect(await refusal(rig.plan({ targets: ['NetworkProfile/*'] }))).toMatch(STILL_USED);
});

test.each([
  ['onConflict: skip', pack({ onConflict: 'skip', description: 'New' })],
  ['an ignored item', pack({ description: 'New' }, { ignore: ['source'] })],
  ['an ignored value', pack({}, { ignore: [`source[${KEY}].components.vm.data.nics`] })],
])('with %s the live blueprint keeps its profile, whatever the file says', async (_how, changed) => {
  const rig = await applied();
  rig.write({ [WEB]: blueprint('Web', { cpu: 2 }) });
  rig.declare(changed);
  expect(await refusal(rig.apply())).toMatch(STILL_USED);
});

test('a live blueprint in no package keeps a profile, and a policy that it names by id', async () => {
  const rig = await applied({ declared: false });
  rig.declare(profile(), manifest('ReservationPolicy', 'gold'));
  await rig.converge();
  const { id } = await rig.raw.named(PATHS.ReservationPolicy, 'gold');
  const data = { nics: [{ network_profile: 'app-net' }], reservation_policy: { fixed: { id } } };
  await saveInConsole(rig, { [`${KEY}.yaml`]: blueprint('Web', data) });
  const text = await refusal(rig.apply({ destroy: true }));
  expect(text).toMatch(STILL_USED);
  expect(text).toMatch(/ReservationPolicy\/gold .*composite-blueprint\/Web/);
});

test('a saved plan is refused when a blueprint has begun to name what it deletes', async () => {
  const rig = await applied({ declared: false });
  await rig.cli(['plan', '--destroy', '--out', 'saved.plan']);
  await saveInConsole(rig, { [`${KEY}.yaml`]: onNetwork() });
  const { code, stdout, stderr } = await rig.cli(['apply', 'saved.plan']);
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining(KEY)]);
  expect(await isLive(rig)).toBe(true);
});

test("--destroy takes the profile of the project's own blueprint, and says that the blueprint stays", async () => {
  const rig = await applied();
  expect(warningsOf(await rig.converge({ destroy: true }))).toMatch(
    /composite-blueprint\/Web.* stays on the appliance/,
  );
  expect(await isLive(rig)).toBe(false);
});

test('a rename and an unknown name get a warning at their line in the blueprint', async () => {
  const rig = await applied();
  rig.declare(pack(), profile('app-lan', { previousNames: ['app-net'] }));
  const location = { file: WEB, line: 9 };
  expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('renames'), location }]);
  rig.declare(pack(), profile());
  rig.write({ [WEB]: onNetwork('app-nett') });
  expect((await rig.plan()).warnings).toMatchObject([{ hint: expect.stringContaining('"app-net"'), location }]);
});

describe('no new role is needed', () => {
  const forbid = (rig, prefix) =>
    rig.sandbox.intercept(({ path, headers }) =>
      path.startsWith(prefix) && !headers[RAW_HEADER] ? { status: 403 } : undefined,
    );

  test('a fabric administrator deletes a profile, with a warning', async () => {
    const rig = await applied({ declared: false });
    forbid(rig, '/content-management-service');
    expect(warningsOf(await rig.converge({ destroy: true }))).toMatch(/may not read ContentPackage/);
    expect(await isLive(rig)).toBe(false);
  });

  test('an architect imports a blueprint that names a profile', async () => {
    const rig = await startRig();
    forbid(rig, '/iaas-proxy-provider');
    rig.write({ [WEB]: onNetwork() });
    rig.declare(pack());
    expect(await rig.converge()).toMatchObject({ summary: { create: 1 }, warnings: [] });
  });

  test('content is not read by a plan that deletes nothing', async () => {
    const rig = await applied({ declared: false });
    expect((await rig.requestsOf(rig.plan)).filter(({ path }) => path.startsWith(CONTENTS))).toEqual([]);
  });
});

test('where a blueprint cannot be read without a write, the delete gets a warning that names it', async () => {
  const rig = await applied({ release: '7.0', declared: false });
  let plan: unknown;
  const requests = await rig.requestsOf(async () => {
    plan = await rig.plan({ destroy: true });
  });
  expect(warningsOf(plan)).toMatch(/not known whether composite-blueprint\/centos names it/);
  expect(requests.filter(isWrite)).toEqual([]);
});

test('one broken blueprint stops no delete, and the others are still checked', async () => {
  const rig = await applied({ declared: false });
  const { id } = (await rig.raw.list(CONTENTS)).find(({ name }) => name === 'centos');
  rig.sandbox.intercept(({ path }) => (path === `${CONTENTS}/${id}/data` ? { status: 500 } : undefined));
  expect(warningsOf(await rig.plan({ destroy: true }))).toMatch(/whether composite-blueprint\/centos names it.*500/);
  await saveInConsole(rig, { [`${KEY}.yaml`]: onNetwork() });
  expect(await refusal(rig.plan({ destroy: true }))).toMatch(STILL_USED);
});

test.each([400, 405, 501])('a %i for a listing that only looks for users stops no delete', async (status) => {
  const rig = await applied({ declared: false });
  rig.sandbox.intercept(({ path }) => (path === CONTENTS ? { status } : undefined));
  expect(warningsOf(await rig.converge({ destroy: true }))).toMatch(/not known whether one of them uses it/);
});

test('a policy that an export spells as an id and a label is no change, and is not deleted', async () => {
  const rig = await startRig();
  const gold = (metadata) => manifest('ReservationPolicy', 'gold', {}, metadata);
  rig.write({ [WEB]: blueprint('Web', { reservation_policy: 'gold' }) });
  rig.declare(pack(), gold());
  await rig.converge();
  rig.write({ [WEB]: blueprint('Web', { reservation_policy: { id: 'silver', label: 'gold' } }) });
  expect(warningsOf(await rig.plan())).toContain('has the id "silver" but the label "gold"');
  rig.declare(gold({ absent: true }));
  expect(await refusal(rig.plan())).toMatch(/composite-blueprint\/Web.* still uses it/);
});

test('a listing without any blueprint does not prove that none names the profile', async () => {
  const rig = await applied({ declared: false });
  answer(rig, /api\/contents$/, NO_ROWS);
  expect(warningsOf(await rig.plan({ destroy: true }))).toMatch(/not known whether a blueprint names it/);
});
