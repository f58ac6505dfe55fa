import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { CAPACITY, deployment, liveDeployment } from '../../support/catalog.js';
import { REPO } from '../../support/cli.js';
import { blueprint, liveItem, saveInConsole } from '../../support/content.js';
import { fixtureOf } from '../../support/fixtures.js';
import { PATHS } from '../../support/raw.js';
import { isWrite, manifest, startRig, vsphere } from '../../support/rig.js';
import { APPLY, recordsOf, run, runAndKill, UNDO } from './support.js';

const POLICIES = PATHS.ReservationPolicy;
const GROUPS = fixtureOf('BusinessGroup').path;
const policy = (name, description = undefined, metadata = {}) =>
  manifest('ReservationPolicy', name, { description }, metadata);
const policiesOf = async ({ raw }) =>
  Object.fromEntries((await raw.list(POLICIES)).map((row) => [row.name, row.description || '']));
const makeInConsole = ({ raw }, name, description) =>
  raw.post(POLICIES, {
    name,
    description,
    reservationPolicyTypeId: 'Infrastructure.Reservation.Policy.ComputeResource',
  });

test('it reverses a create, an update, a rename and a sweep, and can itself be undone', async () => {
  const rig = await startRig();
  const web = (name) => manifest('Reservation', 'web', vsphere({ policy: name }));
  rig.declare(policy('gold', 'old'), web('gold'));
  await rig.converge();
  expect(existsSync(join(rig.dir, '.vraform')), 'the library saves nothing').toBe(false);
  await makeInConsole(rig, 'hand-made', 'by hand');
  const before = await policiesOf(rig);
  rig.configure({ owns: ['ReservationPolicy/hand-*'] });
  rig.declare(policy('platinum', 'new', { previousNames: ['gold'] }), policy('silver'), web('silver'));
  await run(rig, APPLY);
  const after = await policiesOf(rig);
  const isRecord = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(join(REPO, 'schemas/record.json'), 'utf8')),
  );
  expect(recordsOf(rig).map((text) => isRecord(JSON.parse(text)))).toEqual([true]);

  expect(await run(rig, UNDO)).toMatch(/has a new id.*hand-made.*Undo complete.*git still declares/s);
  expect(await policiesOf(rig)).toEqual(before);
  expect((await rig.raw.named(PATHS.Reservation, 'web')).reservationPolicyId).toBe(
    (await rig.raw.named(POLICIES, 'gold')).id,
  );
  await run(rig, UNDO);
  expect(await policiesOf(rig)).toEqual(after);
});

test('it refuses what has changed since, takes the rest by --target, and passes the gate', async () => {
  const rig = await startRig();
  rig.declare(policy('a', 'one'));
  await rig.converge();
  rig.declare(policy('a', 'two'), policy('b'), policy('c'));
  await run(rig, APPLY);
  await rig.raw.edit(POLICIES, 'a', (live) => Object.assign(live, { description: 'three' }));
  await rig.raw.delete(`${POLICIES}/${(await rig.raw.named(POLICIES, 'c')).id}`);
  await makeInConsole(rig, 'c', '');
  expect(await run(rig, UNDO, 1)).toMatch(/ReservationPolicy\/a: Since the apply, description is "three"/);
  const rest = [...UNDO, '--target', '*/b', '--target', '*/c'];
  expect(await run(rig, [...rest, '--max-deletes', '0'], 1)).toContain('the limit is 0');
  rig.configure({ protect: ['ReservationPolicy/b'] });
  expect(await run(rig, rest, 1)).toContain('It is protected');
  rig.configure({ protect: [] });
  expect(await run(rig, [...rest, '--out', 'undo.plan'])).toContain('ReservationPolicy/c: It stays');
  expect(await policiesOf(rig)).toHaveProperty('b');
  await run(rig, ['apply', 'undo.plan', '--auto-approve']);
  const left = await policiesOf(rig);
  expect([left.a, left.b, left.c]).toEqual(['three', undefined, '']);
  expect(await run(rig, UNDO, 1, { VRA_URL: 'http://127.0.0.1:1' })).toContain('the record');
});

test('two applies are undone in turn, although the first undo has given objects new ids', async () => {
  const rig = await startRig();
  const approval = (name) =>
    manifest('ApprovalPolicy', 'ok', { preApproval: [{ name: 'one', approvers: [`${name}@example.com`] }] });
  rig.declare(policy('old', 'one'), approval('alice'));
  await rig.converge();
  const before = await policiesOf(rig);
  rig.declare(policy('old', 'two'), policy('new'), approval('bob'));
  await run(rig, [...APPLY, '--record', 'first.record']);
  rig.declare(policy('old', '', { absent: true }), policy('new', '', { absent: true }), approval('carol'));
  await run(rig, APPLY);
  expect(await run(rig, [...UNDO, 'first.record'], 1)).toContain('ApprovalPolicy/ok: Since the apply');
  await run(rig, UNDO);
  await run(rig, [...UNDO, 'first.record']);
  expect(await policiesOf(rig)).toEqual(before);
  expect(JSON.stringify(await rig.raw.named(fixtureOf('ApprovalPolicy').path, 'ok'))).toContain('alice@');
  expect(await run(rig, [...UNDO, 'first.record'])).toContain('nothing to do');
});

test('an apply that failed and was run again is undone run by run, as each undo says', async () => {
  const rig = await startRig();
  const before = await policiesOf(rig);
  rig.declare(policy('gold'), manifest('Reservation', 'web', vsphere({ policy: 'gold' })));
  const stop = rig.sandbox.intercept((request) =>
    isWrite(request) && request.path === PATHS.Reservation ? { status: 400, body: {} } : undefined,
  );
  await run(rig, APPLY, 1);
  await run(rig, APPLY, 1);
  stop();
  await run(rig, APPLY);
  const [, first] = /To reverse that too: vraform undo "(.*)"/.exec(await run(rig, UNDO));
  expect(await run(rig, [...UNDO, first])).not.toContain('To reverse that too');
  expect(await policiesOf(rig)).toEqual(before);
  await run(rig, APPLY);
  expect(await run(rig, UNDO)).not.toContain('To reverse that too');
});

test('an undo that is held up says how to go on', async () => {
  const rig = await startRig();
  rig.declare(policy('gold'));
  await run(rig, APPLY);
  const stop = rig.sandbox.intercept((request) => (isWrite(request) ? { status: 400, body: {} } : undefined));
  expect(await run(rig, UNDO, 1)).toContain('Run the same command again');
  stop();
  rig.declare(policy('gold'), manifest('Reservation', 'web', vsphere({ policy: 'gold' })));
  await rig.converge();
  expect(await run(rig, UNDO, 1)).toMatch(/still uses it.*undo the other objects with --target/s);
});

test('what a killed create has made is removed, with a warning', async () => {
  const rig = await startRig();
  const before = await policiesOf(rig);
  rig.declare(policy('gold'), manifest('Reservation', 'web', vsphere({ policy: 'gold' })));
  await runAndKill(rig, APPLY, 2);
  expect(await run(rig, UNDO)).toMatch(/Reservation\/web: The apply never got the answer to its create/);
  expect([await rig.raw.named(PATHS.Reservation, 'web'), await policiesOf(rig)]).toEqual([undefined, before]);
});

describe('an object that someone else has made in place of a create stays', () => {
  const makeGroup = ({ raw }, description) =>
    raw.post(GROUPS, { name: 'Web', description, tenant: 'acme', subtenantRoles: [], extensionData: { entries: [] } });
  const groupOf = ({ raw }) => raw.named(GROUPS, 'Web');

  test.each([400, 503])('if the create failed with %i, even with the same fields', async (status) => {
    const rig = await startRig();
    rig.declare(policy('gold', 'same'), manifest('BusinessGroup', 'Web', { description: 'same' }));
    const stop = rig.sandbox.intercept((request) => (isWrite(request) ? { status, body: {} } : undefined));
    await run(rig, APPLY, 1);
    stop();
    await Promise.all([makeInConsole(rig, 'gold', 'same'), makeGroup(rig, 'same')]);
    await run(rig, UNDO);
    expect([(await policiesOf(rig)).gold, (await groupOf(rig)).description]).toEqual(['same', 'same']);
  });

  test('if the create was lost in a kill, and its fields are not those that were sent', async () => {
    const rig = await startRig();
    rig.declare(manifest('BusinessGroup', 'Web', { description: 'ours' }));
    await runAndKill(rig, APPLY, 1, { status: 503 });
    await makeGroup(rig, '');
    expect(await run(rig, UNDO)).toContain('BusinessGroup/Web: It stays');
    expect(await groupOf(rig)).toBeDefined();
  });

  test('if the create was lost in a kill, and the appliance dates it much later', async () => {
    const rig = await startRig();
    rig.declare(policy('gold', 'same'));
    await runAndKill(rig, [...APPLY, '--record', 'lost.record'], 1, { status: 503 });
    const anHourAgo = new Date(Date.now() - 3_600_000).toISOString();
    const text = readFileSync(join(rig.dir, 'lost.record'), 'utf8');
    rig.write({ 'lost.record': text.replace(/"at":"[^"]+"/, `"at":"${anHourAgo}"`) });
    await makeInConsole(rig, 'gold', 'same');
    expect(await run(rig, [...UNDO, 'lost.record'])).toMatch(/gold: It stays.*it was saved at/);
    expect(await policiesOf(rig)).toHaveProperty('gold');
  });
});

test('a rename is not reversed onto an object that has taken the former name', async () => {
  const rig = await startRig();
  rig.declare(policy('gold', 'ours'));
  await rig.converge();
  rig.declare(policy('platinum', 'ours', { previousNames: ['gold'] }));
  await run(rig, APPLY);
  await makeInConsole(rig, 'gold', 'theirs');
  expect(await run(rig, UNDO, 1)).toContain('another object has taken its former name "gold"');
  expect(await policiesOf(rig)).toMatchObject({ gold: 'theirs', platinum: 'ours' });
});

test('the addresses that the apply printed serve for protect and --target', async () => {
  const rig = await startRig();
  const entitlement = (businessGroup, description) =>
    manifest('Entitlement', 'all', { businessGroup, description, allUsers: true });
  rig.declare(manifest('BusinessGroup', 'Old'), entitlement('Old', 'one'));
  await rig.converge();
  const keyPair = manifest('KeyPair', 'deploy', { computeResource: 'aws-us-east-1' });
  rig.declare(manifest('BusinessGroup', 'New', {}, { previousNames: ['Old'] }), entitlement('New', 'two'), keyPair);
  await run(rig, APPLY);
  rig.configure({ protect: ['KeyPair/deploy (aws-us-east-1)'] });
  expect(await run(rig, UNDO, 1)).toContain('KeyPair/deploy (aws-us-east-1): It is protected');
  rig.configure({ protect: [] });
  await run(rig, [...UNDO, '--target', 'KeyPair/deploy (aws-us-east-1)', '--target', 'Entitlement/all (New)']);
  expect(await rig.raw.named(PATHS.KeyPair, 'deploy')).toBeUndefined();
  expect((await rig.raw.named(fixtureOf('Entitlement').path, 'all')).description).toBe('one');
});

test.each(['7.0', '7.6'])('overwritten content goes back, and no secure value is recorded (%s)', async (release) => {
  const rig = await startRig({ release });
  const web = (cpu, secret) =>
    blueprint(
      'Web',
      { cpu, Key: { secured: true, default: secret } },
      { properties: { Token: { encrypted: true, defaultValue: secret } } },
    );
  await saveInConsole(rig, { 'composite-blueprint/Web.yaml': web(1, 'marker-old') });
  rig.declare(manifest('ContentPackage', 'theirs', { contents: ['composite-blueprint/Web'] }));
  await rig.converge();
  rig.write({ 'content/composite-blueprint/Web.yaml': web(2, 'marker-new') });
  rig.declare(manifest('ContentPackage', 'web', { source: 'content' }));
  const state = async () => [
    (await liveItem(rig, 'Web')).components.vm.data.cpu,
    !!(await rig.raw.named(PATHS.ContentPackage, 'web')),
  ];
  expect(await run(rig, APPLY)).toContain('Cannot be undone: the secure values of composite-blueprint/Web');
  expect(await run(rig, UNDO)).toContain('the secure values of');
  expect(await state()).toEqual([1, false]);
  await run(rig, UNDO);
  expect(await state()).toEqual([2, true]);
  expect(recordsOf(rig).join()).not.toContain('marker-');
});

test('content goes back although the apply that overwrote it failed to create its package', async () => {
  const rig = await startRig();
  await saveInConsole(rig, { 'composite-blueprint/Web.yaml': blueprint('Web', { cpu: 1 }) });
  rig.write({ 'content/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 2 }) });
  rig.declare(manifest('ContentPackage', 'web', { source: 'content' }));
  const cpu = async () => (await liveItem(rig, 'Web')).components.vm.data.cpu;
  const isRecord = ({ method, path, headers }) =>
    method === 'POST' && path === PATHS.ContentPackage && /json/.test(headers['content-type']);
  const stop = rig.sandbox.intercept((request) => (isRecord(request) ? { status: 400 } : undefined));
  await run(rig, APPLY, 1);
  stop();
  expect(await cpu()).toBe(2);
  expect(await run(rig, UNDO)).toContain('The undo creates it to upload the old files');
  expect(await cpu()).toBe(1);
});

test('machines are requested or destroyed only with --allow-replace', async () => {
  const rig = await startRig({ requestDurationMs: 5 });
  rig.declare(CAPACITY);
  await rig.converge();
  rig.declare(CAPACITY, deployment('app', { inputs: { vm: { cpu: 2 } } }));
  await run(rig, APPLY);
  expect(await run(rig, UNDO, 1)).toContain('would destroy its machines');
  expect(await run(rig, [...UNDO, '--allow-replace'])).toContain('Cannot be undone: its machines');
  expect(await liveDeployment(rig, 'app')).toBeUndefined();
  expect(await run(rig, UNDO, 1)).toContain('would request new machines');
  await run(rig, [...UNDO, '--allow-replace']);
  expect((await rig.plan()).steps).toEqual([]);
});

test('a default record that cannot be written is a warning, and a named one an error', async () => {
  const rig = await startRig();
  rig.declare(policy('gold'));
  rig.write({ '.vraform': 'a file in the way' });
  expect(await run(rig, [...APPLY, '--record', 'main.yaml'], 1)).toContain('it exists and is not a record');
  expect(await policiesOf(rig)).not.toHaveProperty('gold');
  expect(await run(rig, APPLY)).toContain('The run goes on, and cannot be undone');
  expect(await policiesOf(rig)).toHaveProperty('gold');
  expect(await run(rig, UNDO, 1)).toContain('has no record');
  rig.declare(policy('silver'));
  expect(await run(rig, [...APPLY, '--no-record'])).not.toContain('record');
});
