// Hidden items, the expiration date and the priority: managed where a manifest gives them, and otherwise left alone.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { CAPACITY } from '../../support/catalog.js';
import { scratchFolder } from '../../support/cli.js';
import { RAW_HEADER } from '../../support/raw.js';
import { stepsOf } from '../../support/rig.js';
import { ENTITLEMENTS, entitle } from '../catalog/console.js';
import { entitlement, PUBLISHED, startWith } from './estate.js';

const EXPIRY = '2099-01-31T10:30:00.000Z';
const plain = (name, spec = {}, metadata = {}) =>
  entitlement(name, { catalogItems: [], actions: [], ...spec }, metadata);
const orderOf = async ({ raw }) =>
  (await raw.list(ENTITLEMENTS))
    .filter(({ description }) => description !== '[vraform deleted]')
    .sort((a, b) => a.priorityOrder - b.priorityOrder)
    .map(({ name }) => name);
const settingsOf = async (rig) => {
  const { expiryDate, entitledCatalogItems } = await rig.raw.named(ENTITLEMENTS, 'team');
  return [entitledCatalogItems[0]?.hidden, expiryDate, await orderOf(rig)];
};
const SETTINGS = [true, EXPIRY, ['b', 'team', 'a']];

/** "team" has all three settings from the console, and its manifest gives none of them. */
async function startWithSettings(options = {}) {
  const rig = await startWith(PUBLISHED, options);
  await entitle(rig, 'b', ['bob'], {});
  rig.declare(PUBLISHED, entitlement('team'));
  await rig.converge();
  await entitle(rig, 'a', ['bob'], {});
  await rig.raw.edit(ENTITLEMENTS, 'team', (row) => {
    Object.assign(row, { expiryDate: EXPIRY }).entitledCatalogItems[0].hidden = true;
  });
  return rig;
}

async function run(rig, command) {
  const { code, stdout, stderr } = await rig.cli([command, '--auto-approve']);
  expect(code, stderr).toBe(0);
  return stdout + stderr;
}

test('left out, they make no diff, and stay through an update', async () => {
  const rig = await startWithSettings();
  expect((await rig.drift()).summary).toMatchObject({ changed: 0, notChecked: 0 });
  rig.declare(PUBLISHED, entitlement('team', { description: 'New' }));
  expect((await rig.converge()).steps[0].changes.map(({ field }) => field)).toEqual(['description']);
  expect(await settingsOf(rig)).toEqual(SETTINGS);
});

test('import carries them to another appliance', async () => {
  const [rig, dir] = [await startWithSettings(), scratchFolder()];
  expect(await rig.cli(['import', dir, '--target', 'Entitlement/*'])).toMatchObject({ code: 0 });
  expect(await rig.plan({ dir })).toMatchObject({ steps: [], warnings: [] });
  const other = await startWith([CAPACITY, ...PUBLISHED]);
  expect((await other.converge({ dir })).warnings).toEqual([]);
  expect(await settingsOf(other)).toEqual(SETTINGS);
});

test.each([
  ['a delete', entitlement('team', {}, { absent: true })],
  ['the removal of the item', entitlement('team', { catalogItems: [] })],
  ['an edit', entitlement('team', { expires: 'never', catalogItems: [{ name: 'centos', hidden: false }] })],
])('the undo of %s brings them back', async (_title, changed) => {
  const rig = await startWithSettings();
  rig.declare(PUBLISHED, changed);
  await run(rig, 'apply');
  expect((await rig.raw.named(ENTITLEMENTS, 'team'))?.entitledCatalogItems[0]?.hidden).toBeFalsy();
  expect(await run(rig, 'undo')).not.toContain('Cannot be undone');
  expect(await settingsOf(rig)).toEqual(SETTINGS);
});

test.each([
  ['a delete', entitlement('team', {}, { absent: true })],
  ['the removal of the item', entitlement('team', { actions: [], catalogItems: [] })],
])('a saved plan for %s that does not know them still runs', async (_title, changed) => {
  const rig = await startWithSettings();
  rig.declare(PUBLISHED, changed);
  const withoutThem = (key, value) => (['hidden', 'expires', 'priorityOver'].includes(key) ? undefined : value);
  const plan = JSON.parse(JSON.stringify(await rig.plan()), withoutThem);
  expect((await rig.apply({ plan })).steps).toMatchObject([{ status: 'done' }]);
});

test('a later date switches an expired entitlement on again', async () => {
  const rig = await startWith([plain('team')]);
  rig.declare(plain('team', { expires: '2020-01-31' }));
  const { steps, warnings } = await rig.converge();
  expect(steps[0].takesAway).toEqual([{ what: 'every item and action that it gives, once it expires on 2020-01-31' }]);
  expect(warnings).toMatchObject([{ message: expect.stringContaining('in the past') }]);
  expect((await rig.raw.named(ENTITLEMENTS, 'team')).status).toBe('INACTIVE');
  rig.declare(plain('team', { expires: '2099-01-31T12:30+02:00' }));
  await rig.converge();
  expect(await rig.raw.named(ENTITLEMENTS, 'team')).toMatchObject({ status: 'ACTIVE', expiryDate: EXPIRY });
});

test('one apply reaches any order, and undeclared entitlements keep theirs', async () => {
  const rig = await startWith([]);
  for (const name of ['x', 'y']) await entitle(rig, name, ['bob'], {});
  const orders = fc.sample(fc.shuffledSubarray(['a', 'b', 'c', 'd', 'x'], { minLength: 3 }), { seed: 1, numRuns: 8 });
  for (const order of orders) {
    // "x" has no manifest, so nothing can be asked to come after it.
    const wanted = order.toSorted((a, b) => Number(a === 'x') - Number(b === 'x'));
    const declared = wanted.filter((name) => name !== 'x');
    rig.declare(declared.map((name, index) => plain(name, { priorityOver: wanted.slice(index + 1) })));
    await rig.converge();
    const live = await orderOf(rig);
    expect(live.filter((name) => wanted.includes(name))).toEqual(wanted);
    expect(live.indexOf('x')).toBeLessThan(live.indexOf('y'));
  }
});

test('the plan names whom a move passes, and a delete moves nothing', async () => {
  const rig = await startWithSettings();
  rig.declare(plain('a', { principals: ['bob@example.com'], priorityOver: ['b'] }));
  expect((await rig.converge()).steps[0].irreversible).toEqual([
    expect.stringContaining('priority of b, team over this entitlement'),
  ]);
  rig.write({ 'more.yaml': JSON.stringify(plain('b', {}, { absent: true })) });
  expect(stepsOf(await rig.converge())).toEqual(['delete Entitlement/b (Development)']);
  rmSync(join(rig.dir, 'more.yaml'));
  expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('lists "b", but') }]);
});

test('a misspelt name is a warning before the create too', async () => {
  const rig = await startWith([plain('staff')]);
  rig.declare(plain('team', { priorityOver: ['staf', 'later'] }), plain('later'));
  expect((await rig.plan()).warnings).toMatchObject([{ hint: expect.stringContaining('names: "staff"') }]);
});

test('on 7.0 the priority is not set, and the plan and the undo say so', async () => {
  const rig = await startWithSettings({ release: '7.0' });
  rig.declare(entitlement('team', { priorityOver: ['b'] }));
  expect(await rig.plan()).toMatchObject({ steps: [], notChecked: [{ detail: expect.stringContaining('after "b"') }] });
  rig.declare(entitlement('team', {}, { absent: true }));
  await run(rig, 'apply');
  expect(await run(rig, 'undo')).toContain('Cannot be undone: its priority over a');
});

test('a later release without the call fails the step, with the way forward', async () => {
  const rig = await startWithSettings();
  rig.sandbox.intercept(({ path, headers }) =>
    path.endsWith('/order') && !headers[RAW_HEADER] ? { status: 405 } : undefined,
  );
  rig.declare(entitlement('team', { priorityOver: ['b'] }));
  expect((await rig.apply()).steps).toMatchObject([{ status: 'failed', hint: expect.stringContaining('Prioritize') }]);
});

test('validate finds a date that does not exist, and lists that contradict each other or have a gap', async () => {
  const rig = await startWith([]);
  const over = (name, ...priorityOver) => plain(name, { priorityOver });
  for (const [declared, expected] of [
    [[plain('a', { expires: '2031-02-30' })], 'no such date'],
    [[plain('a', { expires: '30.6.2031' })], 'never, a date such as'],
    [[over('a', 'a')], 'lists itself'],
    [[over('a', 'b'), over('b', 'a')], 'each claim priority'],
    [[over('a', 'b'), over('b', 'c')], 'to priorityOver, or the order may take two applies'],
  ]) {
    rig.declare(declared);
    expect(JSON.stringify(await validate({ dir: rig.dir }))).toContain(expected);
  }
});
