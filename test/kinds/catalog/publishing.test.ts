import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CAPACITY, deployment } from '../../support/catalog.js';
import { blueprint } from '../../support/content.js';
import { findings, typed } from '../../support/project.js';
import { isWrite, manifest, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';
import { addService, ITEMS, publish, SERVICES } from './console.js';
import { addIcon, liveIcon, png } from './icons.js';

const PACKAGE = manifest('ContentPackage', 'web', { source: 'content' });
const SERVICE = manifest('Service', 'Linux');
const item = (name, spec = {}, metadata = {}) => manifest('CatalogItem', name, { service: 'Linux', ...spec }, metadata);
const source = (id, cpu) => ({ [`content/composite-blueprint/${id}.yaml`]: blueprint(id, { cpu }) });

describe.each(RELEASES)('publishing on %s', (release) => {
  test('one apply imports a blueprint, waits for its item and lists it; the way down only detaches', async () => {
    const rig = await startRig({ release, catalogDelayMs: 600 });
    rig.write(source('web', 1));
    rig.declare(item('web', { quota: 2 }), SERVICE, PACKAGE);
    expect((await rig.converge()).steps.at(-1).dependsOn).toEqual(['ContentPackage/web', 'Service/Linux']);
    expect(await rig.raw.named(ITEMS, 'web')).toMatchObject({ serviceRef: { label: 'Linux' }, quota: 2 });

    const down = await rig.converge({ destroy: true });
    expect(stepsOf(down)).toEqual(['delete CatalogItem/web', 'delete Service/Linux', 'delete ContentPackage/web']);
    expect(down.warnings).toContainEqual(
      expect.objectContaining({
        address: 'CatalogItem/web',
        message: expect.stringContaining('taken out of the service "Linux"'),
      }),
    );
    expect(await rig.raw.named(ITEMS, 'web')).toMatchObject({ serviceRef: null, quota: 2 });
    expect(await rig.raw.list(SERVICES)).toMatchObject([{ status: 'DELETED' }]);
  });

  test('an undo that takes an item out of its service again says so, and `protect` stops it', async () => {
    const rig = await startRig({ release, catalogDelayMs: 0 });
    rig.write(source('web', 1));
    rig.declare(PACKAGE, SERVICE);
    await rig.converge();
    rig.declare(PACKAGE, SERVICE, item('web'));
    await rig.cli(['apply', '--auto-approve']);
    await rig.cli(['undo', '--out', 'undo.plan']);
    rig.configure({ protect: ['CatalogItem/web'] });
    for (const command of [['undo'], ['apply', 'undo.plan']]) {
      const { stderr } = await rig.cli([...command, '--auto-approve']);
      expect(stderr).toContain('It is protected, but this plan would detach it.');
    }
    expect(await rig.raw.named(ITEMS, 'web')).toMatchObject({ serviceRef: { label: 'Linux' } });

    rig.configure({ protect: [] });
    expect((await rig.cli(['undo', '--auto-approve'])).stdout).toContain('its place in the catalog');
    expect(await rig.raw.named(ITEMS, 'web')).toMatchObject({ serviceRef: null });
  });

  test('an item is set again after its blueprint is imported again, also from a saved plan', async () => {
    const rig = await startRig({ release, catalogDelayMs: 0 });
    rig.write({ ...source('web', 1), ...source('db', 1), 'web.png': png('web') });
    rig.declare(PACKAGE, SERVICE, item('web', { quota: 2, icon: 'web.png' }), item('db'));
    await rig.converge();
    rig.write(source('web', 2));
    expect(stepsOf(await rig.plan())).toEqual(['update ContentPackage/web', 'update CatalogItem/web']);
    expect((await rig.cli(['plan', '--out', 'saved.json'])).stdout).toContain('CatalogItem/web  (set again');
    rmSync(join(rig.dir, 'web.png'));
    expect(await rig.cli(['apply', 'saved.json'])).toMatchObject({ code: 0 });
    const live = await rig.raw.named(ITEMS, 'web');
    expect(live).toMatchObject({ serviceRef: { label: 'Linux' }, quota: 2 });
    expect(await liveIcon(rig, live)).toEqual(png('web'));
  });
});

test('--target on a package puts back the items that it resets, as they were live, and no others', async () => {
  const rig = await startRig({ catalogDelayMs: 0 });
  rig.write({ ...source('web', 1), ...source('db', 1), ...source('old', 1) });
  rig.declare(PACKAGE, SERVICE, item('web', { quota: 2 }), item('db'));
  await rig.converge();
  rig.write({ ...source('web', 2), ...source('old', 2), ...source('new', 1) });
  rig.declare(PACKAGE, SERVICE, item('web', { quota: 9 }), item('db', { quota: 9 }), item('old'), item('new'));
  const plan = await rig.converge({ targets: ['ContentPackage/web'] });
  expect(stepsOf(plan)).toEqual(['update ContentPackage/web', 'update CatalogItem/web']);
  expect(await rig.raw.named(ITEMS, 'web')).toMatchObject({ serviceRef: { label: 'Linux' }, quota: 2 });
});

test('a target that needs an item puts it into its service', async () => {
  const rig = await startRig();
  rig.declare(CAPACITY, SERVICE, item('centos'), deployment('vm'));
  expect(stepsOf(await rig.plan({ targets: ['Deployment/vm'] }))).toContain('update CatalogItem/centos');
});

test('a blueprint cannot be renamed without its item', async () => {
  const rig = await startRig({ catalogDelayMs: 0 });
  rig.write(source('web', 1));
  rig.declare(PACKAGE, SERVICE, item('web'));
  await rig.converge();
  rig.write({ 'content/composite-blueprint/web.yaml': blueprint('web', { cpu: 1 }, { name: 'Shop' }) });
  expect(await refusal(rig.plan())).toContain('to "Shop", but CatalogItem/web keeps the old name');
  rig.declare(PACKAGE, SERVICE, item('Shop'));
  await rig.converge();
  expect(await rig.raw.named(ITEMS, 'Shop')).toMatchObject({ serviceRef: { label: 'Linux' } });
});

test('what an item ignores is kept through a second import', async () => {
  const rig = await startRig({ catalogDelayMs: 0 });
  rig.write({ ...source('web', 1), 'web.png': png('web') });
  rig.declare(PACKAGE, SERVICE, item('web', { icon: 'web.png' }, { ignore: ['quota', 'status', 'icon'] }));
  await rig.converge();
  const iconId = await addIcon(rig, png('console'));
  await rig.raw.edit(ITEMS, 'web', (live) => Object.assign(live, { quota: 3, status: 'RETIRED', iconId }));
  rig.write(source('web', 2));
  await rig.converge();
  const kept = { serviceRef: { label: 'Linux' }, quota: 3, status: 'RETIRED' };
  expect(await rig.raw.named(ITEMS, 'web')).toMatchObject(kept);
});

test('an item that never appears is pending, and one without a blueprint is refused by the plan', async () => {
  const rig = await startRig({ catalogDelayMs: 600_000 });
  rig.declare(SERVICE, item('centoss'));
  expect(await refusal(rig.plan())).toMatch(/No published blueprint is named "centoss".*centos/);
  rig.write(source('web', 1));
  rig.declare(SERVICE, PACKAGE, item('web'));
  expect((await rig.apply({ timeoutMs: 200 })).steps).toContainEqual(
    expect.objectContaining({ address: 'CatalogItem/web', status: 'pending' }),
  );
});

test('an update sends back what no manifest says', async () => {
  const rig = await startRig();
  const iconId = await addIcon(rig, png('console'));
  const kept = { iconId, hours: { startTime: '08:00', endTime: '18:00' }, newDuration: 7 };
  await addService(rig, 'Linux', kept);
  await rig.raw.edit(ITEMS, 'centos', (live) => Object.assign(live, { iconId }));
  const before = await rig.raw.named(ITEMS, 'centos');
  rig.declare(manifest('Service', 'Linux', { description: 'Servers' }), item('centos'));
  const requests = await rig.requestsOf(rig.converge);
  const service = await rig.raw.named(SERVICES, 'Linux');
  expect(service).toMatchObject({ ...kept, description: 'Servers' });
  expect(requests.filter(isWrite).at(-1).body).toEqual({ ...before, serviceRef: { id: service.id } });
});

test('a service cannot go while an undeclared item is in it', async () => {
  const rig = await startRig();
  await publish(rig);
  rig.declare(manifest('Service', 'Linux', {}, { absent: true }));
  expect(await refusal(rig.plan())).toContain('CatalogItem/centos still uses it');
});

test('an icon is compared by content, and pulled byte for byte', async () => {
  const rig = await startRig();
  await addService(rig, 'Linux', { iconId: await addIcon(rig, png('same')) });
  rig.write({ 'linux.png': png('same') });
  rig.declare(manifest('Service', 'Linux', { icon: 'linux.png' }));
  expect(stepsOf(await rig.plan())).toEqual([]);
  const iconId = await addIcon(rig, png('other'));
  await rig.raw.edit(SERVICES, 'Linux', (live) => Object.assign(live, { iconId }));
  await rig.cli(['pull']);
  expect(readFileSync(join(rig.dir, 'linux.png'))).toEqual(png('other'));
});

test.each([
  ['missing.png', 'Cannot read missing.png'],
  ['text.png', 'text.png is not a PNG, JPEG, GIF or BMP image'],
  ['../out.png', 'leads outside the project'],
])('the icon %s is an error at its line', async (icon, cause) => {
  const files = { 'a.yaml': typed('Service', 'Linux', `  icon: ${icon}`), 'text.png': 'words' };
  expect(await findings(files)).toEqual([expect.stringMatching(new RegExp(`^error a.yaml:5:.*${cause}`))]);
});

test('get lists services, and items with or without one', async () => {
  const rig = await startRig();
  const get = async (what) => JSON.parse((await rig.cli(['get', what, '--format', 'json'])).stdout).items;
  expect(await get('all-catalog-items')).toMatchObject([{ name: 'centos', service: null }]);
  await publish(rig);
  expect(await get('all-catalog-items')).toMatchObject([{ name: 'centos', service: 'Linux', status: 'active' }]);
  expect(await get('services')).toMatchObject([{ name: 'Linux', status: 'active' }]);
});
