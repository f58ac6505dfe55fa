import { describe, expect, test } from 'vitest';
import {
  actionEntry,
  addMembers,
  addPolicy,
  DESTROY,
  decide,
  ENTITLEMENTS,
  entitle,
  ITEMS,
  inbox,
  level,
  publish,
  reaches,
  requestItem,
  SERVICES,
  signedIn,
} from '../kinds/catalog/console.js';
import { CAPACITY } from '../support/catalog.js';
import { CONSUMER, GROUPS } from '../support/raw.js';
import { RELEASES, startRig } from '../support/rig.js';

/** A published `centos`, room for it, and alice and bob in its business group. */
async function start(options) {
  const rig = await startRig({ requestDurationMs: 1, ...options });
  rig.declare(CAPACITY);
  await rig.converge();
  await addMembers(rig, ['alice', 'bob']);
  const { serviceId, itemId } = await publish(rig);
  const [alice, bob, carol, viewer] = ['alice', 'bob', 'carol', 'viewer'].map((name) => signedIn(rig, name));
  const service = (approvalPolicyId = null) => ({
    entitledServices: [{ serviceRef: { id: serviceId }, approvalPolicyId }],
  });
  return { rig, itemId, service, alice, bob, carol, viewer };
}

const offered = async (user) => (await user.list(`${CONSUMER}/entitledCatalogItemViews`)).map(({ name }) => name);
const resources = ({ raw }) => raw.list(`${CONSUMER}/resources`);

describe.each(RELEASES)('a %s sandbox that enforces entitlements', (release) => {
  test('offers an active item of an active service to the users of an active entitlement', async () => {
    const { rig, itemId, service, alice, bob } = await start({ release, enforceEntitlements: true });
    expect(await offered(alice)).toEqual([]);
    await entitle(rig, 'team', ['alice'], service());
    expect([await offered(alice), await offered(bob), await offered(rig.raw)]).toEqual([['centos'], [], []]);
    await expect(requestItem(bob, itemId)).rejects.toThrow('20116');
    for (const [path, name, off, on] of [
      [ENTITLEMENTS, 'team', 'INACTIVE', 'ACTIVE'],
      [SERVICES, 'Linux', 'RETIRED', 'ACTIVE'],
      [ITEMS, 'centos', 'RETIRED', 'PUBLISHED'],
    ]) {
      await rig.raw.edit(path, name, (object) => Object.assign(object, { status: off }));
      expect(await offered(alice), path).toEqual([]);
      await rig.raw.edit(path, name, (object) => Object.assign(object, { status: on }));
    }
    await reaches(rig, await requestItem(alice, itemId), 'SUCCESSFUL');
  });

  test('offers only entitled actions, within the scope of their entitlement', async () => {
    const { rig, itemId, service, alice } = await start({ release, enforceEntitlements: true });
    await entitle(rig, 'items', ['alice'], service());
    await reaches(rig, await requestItem(alice, itemId), 'SUCCESSFUL');
    const path = `${CONSUMER}/resources/${(await resources(rig)).find((each) => !each.parentResourceRef).id}/actions`;
    const approvalPolicyId = await addPolicy(rig, 'gate', [level(['bob'])]);
    const destroy = await actionEntry(rig, DESTROY, approvalPolicyId);
    await entitle(rig, 'actions', ['alice'], { entitledResourceOperations: [destroy] });
    expect(await alice.list(path)).toEqual([]);
    await rig.raw.edit(ENTITLEMENTS, 'actions', (each) => Object.assign(each, { localScopeForActions: false }));
    expect(await alice.list(path)).toMatchObject([{ bindingId: DESTROY }]);
    const requests = `${path}/${destroy.resourceOperationRef.id}/requests`;
    await reaches(rig, await alice.post(requests, await alice.get(`${requests}/template`)), 'PENDING_PRE_APPROVAL');
  });
});

describe.each([true, false])('an approval policy, with enforceEntitlements %s', (enforceEntitlements) => {
  test('asks level by level, one or all of the approvers, and nobody else', async () => {
    const { rig, itemId, service, alice, bob, carol, viewer } = await start({ enforceEntitlements });
    const policy = await addPolicy(rig, 'gate', [level(['bob', 'viewer']), level(['bob', 'cloud-ops'], 'ALL')]);
    await entitle(rig, 'team', ['alice'], service(policy));
    const request = await requestItem(alice, itemId);
    const waiting = () => Promise.all([rig.raw, bob, carol, viewer].map(async (user) => (await inbox(user)).length));
    expect(await waiting()).toEqual([0, 1, 0, 1]);
    await decide(viewer);
    expect(await waiting()).toEqual([0, 1, 1, 0]);
    await decide(bob);
    await reaches(rig, request, 'PENDING_PRE_APPROVAL');
    await decide(carol);
    await reaches(rig, request, 'SUCCESSFUL');
  });

  test('skips a level whose criteria are not met, and takes back what is rejected afterwards', async () => {
    const { rig, itemId, service, alice, bob } = await start({ enforceEntitlements });
    const test = (path, type, value) => ({
      type: 'expression',
      operator: { type },
      leftOperand: { type: 'path', path },
      rightOperand: { type: 'constant', value: { type: 'string', value } },
    });
    const large = { type: 'not', subClause: test('vm~cpu', 'equals', '1') };
    const criteria = {
      type: 'and',
      subClauses: [test('requestedFor~principalIdAsString', 'startsWith', 'ali'), large],
    };
    await entitle(rig, 'team', ['alice'], service(await addPolicy(rig, 'gate', [], [level(['bob'], 'ANY', criteria)])));
    const request = await requestItem(alice, itemId, ({ data }) => Object.assign(data.vm.data, { cpu: 2 }));
    await reaches(rig, request, 'PENDING_POST_APPROVAL');
    expect(await resources(rig)).not.toEqual([]);
    await decide(bob, 'reject');
    await reaches(rig, request, 'POST_REJECTED');
    expect(await resources(rig)).toEqual([]);
    await reaches(rig, await requestItem(alice, itemId), 'SUCCESSFUL');
  });

  test("is the item's before its service's, and the first entitlement's before the second's", async () => {
    const { rig, itemId, service, alice, bob, viewer } = await start({ enforceEntitlements });
    const approvalPolicyId = await addPolicy(rig, 'item', [level(['bob'])]);
    const first = await entitle(rig, 'first', ['alice'], {
      ...service(await addPolicy(rig, 'service', [level(['viewer'])])),
      entitledCatalogItems: [{ catalogItemRef: { id: itemId }, approvalPolicyId }],
    });
    const second = await entitle(rig, 'second', ['alice'], service());
    const request = await rig.raw.get(`${CONSUMER}/requests/${await requestItem(alice, itemId)}`);
    expect(request.requestorEntitlementId).toBe(first);
    expect([(await inbox(bob)).length, (await inbox(viewer)).length]).toEqual([1, 0]);

    const items = [second, first].map((value) => ({ type: 'string', value }));
    const group = await rig.raw.named(GROUPS, 'Development');
    await rig.raw.post(`${ENTITLEMENTS}/order?subtenantId=${group.id}`, { type: 'multiple', items });
    await reaches(rig, await requestItem(alice, itemId), 'SUCCESSFUL');
  });
});
