import { describe, expect, test, vi } from 'vitest';
import {
  actionEntry,
  addMembers,
  addPolicy,
  addService,
  DESTROY,
  ENTITLEMENTS,
  entitle,
  entitlementBody,
  ICONS,
  ITEMS,
  level,
  OPERATIONS,
  POLICIES,
  PREFIXES,
  principal,
  publish,
  SERVICES,
  signedIn,
} from '../kinds/catalog/console.js';
import { blueprint, saveInConsole } from '../support/content.js';
import { GROUPS } from '../support/raw.js';
import { RELEASES, startRig } from '../support/rig.js';

/** The status of a PUT of the object with some fields changed. */
const put = async ({ raw }, path, change) =>
  (await raw.send('PUT', path, { ...(await raw.get(path)), ...change })).status;

describe.each(RELEASES)('the catalog administration of the %s sandbox', (release) => {
  test('a service goes by its status, and its items survive', async () => {
    const rig = await startRig({ release });
    const { serviceId } = await publish(rig);
    const path = `${SERVICES}/${serviceId}`;
    expect((await rig.raw.send('DELETE', path)).status).toBe(405);
    expect(await put(rig, path, {})).toBe(400);
    expect(await put(rig, path, { status: 'DELETED' })).toBe(200);
    expect(await rig.raw.list(`${SERVICES}?$filter=name eq 'Linux'`)).toEqual([]);
    expect(await rig.raw.list(SERVICES)).toMatchObject([{ status: 'DELETED' }]);
    expect(await rig.raw.named(ITEMS, 'centos')).toMatchObject({ serviceRef: { id: serviceId }, requestable: false });
  });

  test('an item appears after its import, cannot be deleted, and loses its service to a second import', async () => {
    const rig = await startRig({ release, catalogDelayMs: 60_000 });
    await saveInConsole(rig, { 'composite-blueprint/late.yaml': blueprint('late') });
    expect(await rig.raw.named(ITEMS, 'late')).toBeUndefined();
    vi.setSystemTime(Date.now() + 60_000);
    const item = await rig.raw.named(ITEMS, 'late').finally(() => vi.useRealTimers());
    expect(item.providerBinding.bindingId).toBe('acme!::!late');

    const { itemId } = await publish(rig);
    expect(await rig.raw.list(`${ITEMS}/available`)).toEqual([]);
    expect(await put(rig, `${ITEMS}/${itemId}`, { status: 'DELETED' })).toBe(400);
    await saveInConsole(rig, { 'composite-blueprint/centos.yaml': blueprint('centos') });
    expect(await rig.raw.named(ITEMS, 'centos')).toMatchObject({ id: itemId, serviceRef: null });
  });

  test('an entitlement follows the rules of its release', async () => {
    const rig = await startRig({ release });
    const early = release === '7.0';
    const body = await entitlementBody(rig, 'team', { entitledResourceOperations: [await actionEntry(rig, DESTROY)] });
    const path = `${ENTITLEMENTS}/${await rig.raw.post(ENTITLEMENTS, body)}`;
    expect((await rig.raw.get(path)).entitledResourceOperations).toHaveLength(early ? 0 : 1);
    expect(await put(rig, path, { status: 'ACTIVE' })).toBe(400);
    expect(await put(rig, path, { status: 'ACTIVE', allUsers: true })).toBe(early ? 400 : 200);
    expect(await put(rig, path, { status: 'ACTIVE', principals: [principal('cloud-ops')] })).toBe(400);
    await addMembers(rig, ['cloud-ops']);
    expect(await put(rig, path, { status: 'ACTIVE', principals: [principal('cloud-ops')] })).toBe(200);
    expect((await rig.raw.get(path)).principals).toMatchObject([{ type: 'SSO_GROUP' }]);
    expect(await put(rig, path, { status: 'DRAFT' })).toBe(400);
    expect(await put(rig, path, { description: 'stale', version: 0 })).toBe(409);
    const retired = await addService(rig, 'Old', { status: 'RETIRED' });
    expect(await put(rig, path, { entitledServices: [{ serviceRef: { id: retired } }] })).toBe(400);

    expect((await rig.raw.send('DELETE', path)).status).toBe(early ? 405 : 400);
    expect(await put(rig, path, { expiryDate: '2001-01-01T00:00:00.000Z' })).toBe(200);
    expect((await rig.raw.get(path)).status).toBe('INACTIVE');
    expect((await rig.raw.send('DELETE', path)).status).toBe(early ? 405 : 204);
  });

  test('only a draft policy can be edited, and one in use cannot be retired', async () => {
    const rig = await startRig({ release });
    const approvalPolicyId = await addPolicy(rig, 'gate', [level(['bob'])], [], 'DRAFT');
    const path = `${POLICIES}/${approvalPolicyId}`;
    expect(await put(rig, path, { description: 'edited', state: 'PUBLISHED' })).toBe(200);
    expect(await put(rig, path, { description: 'again' })).toBe(400);
    expect((await rig.raw.send('DELETE', path)).status).toBe(400);
    await addMembers(rig, ['alice']);
    const { serviceId } = await publish(rig);
    await entitle(rig, 'team', ['alice'], { entitledServices: [{ serviceRef: { id: serviceId }, approvalPolicyId }] });
    expect(await put(rig, path, { state: 'RETIRED' })).toBe(400);
    await rig.raw.edit(ENTITLEMENTS, 'team', (entitlement) => entitlement.entitledServices.pop());
    expect(await put(rig, path, { state: 'RETIRED', description: 'dropped' })).toBe(200);
    expect(await rig.raw.get(path)).toMatchObject({ stateName: 'Inactive', description: 'edited' });
    expect((await rig.raw.send('DELETE', path)).status).toBe(204);
  });

  test('each route asks for its role', async () => {
    const rig = await startRig({ release });
    await rig.raw.put(
      '/identity/api/authorization/tenants/acme/principals/alice@example.com/roles/CATALOG_SERVICE_CATALOG_ADMIN',
    );
    await addMembers(rig, ['bob'], 'CSP_SUBTENANT_MANAGER');
    const statuses = async (name) => {
      const paths = [SERVICES, ITEMS, OPERATIONS, `${ICONS}/none`, ENTITLEMENTS, POLICIES];
      return Promise.all(paths.map(async (path) => (await signedIn(rig, name).send('GET', path)).status));
    };
    expect(await statuses('viewer')).toEqual([403, 403, 403, 403, 403, 403]);
    expect(await statuses('alice')).toEqual([200, 200, 200, 404, 200, 403]);
    expect(await statuses('bob')).toEqual([403, 403, 403, 403, 200, 403]);
    expect(await statuses('carol')).toEqual([403, 403, 403, 403, 403, 200]);

    const bob = signedIn(rig, 'bob');
    const foreign = await entitlementBody(rig, 'theirs', {}, 'Finance');
    expect((await bob.send('POST', ENTITLEMENTS, foreign)).status).toBe(403);
    await rig.raw.post(ENTITLEMENTS, foreign);
    await bob.post(ENTITLEMENTS, await entitlementBody(rig, 'ours'));
    expect(await bob.list(ENTITLEMENTS)).toMatchObject([{ name: 'ours' }]);
    const filter = `organization/subTenant/id eq '${(await rig.raw.named(GROUPS, 'Finance')).id}'`;
    expect(await rig.raw.list(`${ENTITLEMENTS}?$filter=${filter}`)).toMatchObject([{ name: 'theirs' }]);
  });
});

test('machine prefixes are written by a fabric administrator, on 7.6 only', async () => {
  const body = { name: 'web-', machineNumberLength: 3, nextMachineNo: 7, tenantId: null };
  expect((await (await startRig({ release: '7.0' })).raw.send('POST', PREFIXES, body)).ok).toBe(false);
  const rig = await startRig();
  await rig.raw.put('/identity/api/authorization/tenants/acme/principals/bob@example.com/roles/CSP_TENANT_ADMIN');
  expect((await signedIn(rig, 'bob').send('POST', PREFIXES, body)).status).toBe(403);
  for (const name of ['-web', 'web_', 'thirteen-long']) {
    expect((await rig.raw.send('POST', PREFIXES, { ...body, name })).status, name).toBe(400);
  }
  const { id, tenantId } = await (await rig.raw.send('POST', PREFIXES, body)).json();
  expect(tenantId).toBe('acme');
  const setting = { key: 'iaas-machine-prefix', value: { type: 'string', value: id } };
  await rig.raw.edit(GROUPS, 'Finance', (group) => group.extensionData.entries.push(setting));
  expect((await rig.raw.send('DELETE', `${PREFIXES}/guid'${id}'`)).status).toBe(400);
  await rig.raw.delete(`${GROUPS}/${(await rig.raw.named(GROUPS, 'Finance')).id}`);
  expect((await rig.raw.send('DELETE', `${PREFIXES}/guid'${id}'`)).status).toBe(204);
});
