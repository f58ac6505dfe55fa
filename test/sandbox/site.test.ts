import { expect, test } from 'vitest';
import { newOwner, runAction, runAs, startSite } from '../kinds/deployment/console.js';
import { deployment, liveDeployment } from '../support/catalog.js';
import { CONSUMER, entry, PATHS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

test('entitledCatalogItems wraps the items that the views list', async () => {
  const { raw } = await startSite();
  const [view] = await raw.list(`${CONSUMER}/entitledCatalogItemViews`, 'name');
  const row = {
    '@type': 'ConsumerEntitledCatalogItem',
    catalogItem: { id: view.catalogItemId, name: 'centos', status: 'PUBLISHED' },
    entitledOrganizations: view.entitledOrganizations,
  };
  expect(await raw.list(`${CONSUMER}/entitledCatalogItems`, 'name')).toMatchObject([row]);
  expect(await raw.list(`${CONSUMER}/entitledCatalogItems?$filter=name eq 'other'`, 'name')).toEqual([]);
  expect(await raw.get(`${CONSUMER}/entitledCatalogItems/${view.catalogItemId}`)).toMatchObject(row);
});

test('reservations/info says how much of each reservation is in use', async () => {
  const { raw } = await startSite({}, deployment('app', { inputs: { vm: { _cluster: 2, memory: 512 } } }));
  const [row] = await raw.list(`${PATHS.Reservation}/info`);
  expect(row).toMatchObject({ name: 'room', subTenantRef: { label: 'Development' }, reservationPolicyRef: null });
  expect(entry(row, 'memoryAllocatedPercentage').value).toBe('2% (1 GB of 64 GB)');
  expect(entry(row, 'storageAllocatedPercentage').value).toBe('32% (32 GB of 100 GB)');
});

test("a deployment with a new owner is in its manager's list only with managedOnly", async () => {
  const members = { managers: ['alice@example.com'], users: ['bob@example.com'] };
  const group = manifest('BusinessGroup', 'Development', { members });
  const rig = await startSite({}, group, deployment('app', { requestedFor: 'alice@example.com' }));
  const [alice, bob] = [runAs(rig, 'alice'), runAs(rig, 'bob')];
  const sees = async (user, managedOnly) =>
    (await user.list(`${CONSUMER}/resourceViews?managedOnly=${managedOnly}`, 'name')).length > 0;
  expect(await sees(alice, false)).toBe(true);
  const { id } = await liveDeployment(rig, 'app');
  await runAction(rig, id, 'Change Owner', newOwner('bob'));
  expect([await sees(alice, false), await sees(alice, true)]).toEqual([false, true]);
  expect([await sees(bob, false), await sees(bob, true)]).toEqual([true, false]);
});
