import { expect, test, vi } from 'vitest';
import { addMembers, ENTITLEMENTS, entitle, ITEMS, SERVICES } from '../../kinds/catalog/console.js';
import { liveIcon, png } from '../../kinds/catalog/icons.js';
import { CAPACITY, deployment, liveDeployment } from '../../support/catalog.js';
import { blueprint, saveInConsole } from '../../support/content.js';
import { entry, PATHS } from '../../support/raw.js';
import { manifest, startRig, vsphere } from '../../support/rig.js';
import { APPLY, recordsOf, run, runAndKill, UNDO } from './support.js';

test('an entitlement cannot return to draft, so it is switched off', async () => {
  const rig = await startRig();
  await addMembers(rig, ['alice']);
  const entitlement = (status) =>
    manifest('Entitlement', 'web', { businessGroup: 'Development', principals: ['alice@example.com'], status });
  rig.declare(entitlement('draft'));
  await rig.converge();
  rig.declare(entitlement('active'));
  expect(await run(rig, APPLY)).toContain('! Cannot be undone: its draft status');
  expect(await run(rig, [...UNDO, '--target', 'Entitlement/web'])).toContain('Cannot be undone: its draft status');
  expect((await rig.raw.named(ENTITLEMENTS, 'web')).status).toBe('INACTIVE');
  expect(await run(rig, UNDO)).toContain('nothing to do');
});

test('a deleted entitlement comes back with its expiration date', async () => {
  const rig = await startRig();
  await addMembers(rig, ['alice']);
  await entitle(rig, 'trial', ['alice'], { expiryDate: '2099-01-01T00:00:00.000Z' });
  rig.configure({ owns: ['Entitlement/trial'] });
  rig.declare(manifest('ReservationPolicy', 'gold'));
  await run(rig, APPLY);
  await run(rig, UNDO);
  const { principals, expiryDate } = await rig.raw.named(ENTITLEMENTS, 'trial');
  expect([principals[0].ref, expiryDate]).toEqual(['alice@example.com', '2099-01-01T00:00:00.000Z']);
});

test('an object that no manifest can express is not made again as something else', async () => {
  const rig = await startRig();
  const path = PATHS.ReservationPolicy;
  const typeId = 'Infrastructure.Reservation.Policy.ComputeResource';
  const id = await rig.raw.post(path, { name: 'odd', reservationPolicyTypeId: typeId });
  const odd = { ...(await rig.raw.get(`${path}/${id}`)), reservationPolicyTypeId: 'Vendor.Policy.Backup' };
  const stop = rig.sandbox.intercept((request) => {
    if (request.method === 'DELETE') stop();
    if (request.method !== 'GET' || !request.path.startsWith(path)) return undefined;
    const metadata = { size: 100, totalElements: 1, totalPages: 1, number: 1, offset: 0 };
    return { status: 200, body: request.path === path ? { content: [odd], metadata } : odd };
  });
  rig.configure({ owns: ['ReservationPolicy/odd'] });
  rig.declare(manifest('Service', 'Linux'));
  expect(await run(rig, APPLY)).toContain('! Cannot be undone: all of it, since its type Vendor.Policy.Backup');
  expect(await run(rig, UNDO)).toContain('Cannot be undone: all of it');
  expect(await rig.raw.named(path, 'odd')).toBeUndefined();
});

test('an overwritten icon comes back', async () => {
  const rig = await startRig();
  rig.declare(manifest('Service', 'Linux', { icon: 'icon.png' }));
  rig.write({ 'icon.png': png('old') });
  await rig.converge();
  rig.write({ 'icon.png': png('new') });
  await run(rig, APPLY);
  await run(rig, UNDO);
  expect(await liveIcon(rig, await rig.raw.named(SERVICES, 'Linux'))).toEqual(png('old'));
});

test.each([
  ['kept', {}],
  ['taken out', { absent: true }],
])('an item that is %s has its settings back, although both imports reset it', async (_, metadata) => {
  const rig = await startRig();
  const declare = (cpu, more) => {
    rig.write({ 'content/composite-blueprint/Web.yaml': blueprint('Web', { cpu }), 'icon.png': png('web') });
    const item = manifest('CatalogItem', 'Web', { service: 'Linux', quota: 3, icon: 'icon.png' }, more);
    rig.declare(manifest('ContentPackage', 'web', { source: 'content' }), manifest('Service', 'Linux'), item);
  };
  declare(1, {});
  await rig.converge();
  declare(2, metadata);
  await run(rig, APPLY);
  await runAndKill(rig, UNDO, 1);
  expect(await run(rig, UNDO)).not.toContain('an import may reset');
  const item = await rig.raw.named(ITEMS, 'Web');
  expect(item).toMatchObject({ quota: 3, serviceRef: { label: 'Linux' } });
  expect(await liveIcon(rig, item)).toEqual(png('web'));
});

test('a deployment goes back to what the record says, and only a destroyed one takes inputs from its manifest', async () => {
  const rig = await startRig({ requestDurationMs: 5 });
  const declare = (spec, metadata = {}) =>
    rig.declare(CAPACITY, deployment('app', { inputs: { vm: { cpu: 2 } }, ...spec }, metadata));
  const live = () => liveDeployment(rig, 'app');
  declare({});
  await rig.converge();
  declare({ description: 'by mistake' });
  await run(rig, [...APPLY, '--allow-replace']);
  await run(rig, [...UNDO, '--allow-replace']);
  const { id, request } = await live();
  expect(request.description).toBe('[vraform:app]');

  declare({ power: 'off' });
  await run(rig, APPLY);
  declare({ power: 'off', reasons: 'not applied yet' });
  await run(rig, UNDO);
  expect(await live()).toMatchObject({ id, power: ['On'] });

  declare({}, { absent: true });
  await run(rig, APPLY);
  await run(rig, [...UNDO, '--allow-replace']);
  expect(entry(entry((await live()).request.requestData, 'vm', 'provider-vm'), 'cpu').value).toBe(2);
});

test('the secret of a reverted manifest or of a variable takes the place of the one that the apply sent', async () => {
  const rig = await startRig();
  Object.assign(rig.env, { RIGHT: 'marker-right', WRONG: 'marker-wrong' });
  const declare = (fromEnv) =>
    rig.declare(manifest('KeyPair', 'deploy', { computeResource: 'aws-us-east-1', secretKey: { fromEnv } }));
  const stored = async () => (await rig.raw.named(PATHS.KeyPair, 'deploy')).secretKey;
  declare('RIGHT');
  await rig.converge();
  const right = await stored();
  declare('WRONG');
  await run(rig, [...APPLY, '--rotate', 'KeyPair/deploy']);
  expect(await stored()).not.toBe(right);
  await run(rig, UNDO, 0, { UNDO_DEPLOY_SECRETKEY: 'marker-right' });
  expect(await stored()).toBe(right);
  await run(rig, [...APPLY, '--rotate', 'KeyPair/deploy']);
  declare('RIGHT');
  await run(rig, UNDO);
  expect(await stored()).toBe(right);
});

test("a reservation's encrypted property is named as lost, and is in no record", async () => {
  const rig = await startRig();
  rig.declare(manifest('Reservation', 'web', vsphere()));
  await rig.converge();
  const secret = { key: 'Join.Password', value: { type: 'secureString', value: 'marker-join' } };
  await rig.raw.edit(PATHS.Reservation, 'web', ({ extensionData }) => extensionData.entries.push(secret));
  rig.declare(manifest('Reservation', 'web', vsphere(), { absent: true }));
  expect(await run(rig, APPLY)).toContain('! Cannot be undone: the encrypted property Join.Password');
  expect(await run(rig, UNDO)).toContain('Cannot be undone: the encrypted property Join.Password');
  expect(recordsOf(rig).join()).not.toContain('marker-');
});

test('a plan and its undo say that an import may have reset a catalog item which has no manifest', async () => {
  const rig = await startRig();
  rig.declare(manifest('ContentPackage', 'web', { source: 'content' }));
  rig.write({ 'content/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 1 }) });
  await rig.converge();
  rig.write({ 'content/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 2 }) });
  expect(await run(rig, APPLY)).toContain('Cannot be undone: any service and other catalog settings of Web');
  expect(await run(rig, UNDO)).toContain('Cannot be undone: any service and other catalog settings of Web');
});

test('a first lease cannot be taken away, and both the plan and the undo say so', async () => {
  const rig = await startRig({ requestDurationMs: 5 });
  await saveInConsole(rig, { 'composite-blueprint/Lasting.yaml': blueprint('Lasting') });
  await vi.waitFor(async () => expect(await rig.raw.named(ITEMS, 'Lasting')).toBeDefined(), 5000);
  const declare = (leaseEnd) => rig.declare(CAPACITY, deployment('app', { catalogItem: 'Lasting', leaseEnd }));
  declare(undefined);
  await rig.converge();
  declare(new Date(Date.now() + 5 * 86_400_000).toISOString().slice(0, 10));
  expect(await run(rig, APPLY)).toContain('! Cannot be undone: its unlimited lease');
  expect(await run(rig, UNDO)).toContain('Cannot be undone: its unlimited lease');
});
