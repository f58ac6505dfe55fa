import { describe, expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { GROUPS, RAW_HEADER } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, stepsOf } from '../../support/rig.js';
import { DESTROY, ENTITLEMENTS, POLICIES } from '../catalog/console.js';
import { askOf, entitlement, PUBLISHED, policy, startWith, underPolicy } from './estate.js';

const team = (spec = {}, metadata = {}) => entitlement('team', spec, metadata);
const live = ({ raw }) => raw.named(ENTITLEMENTS, 'team');

describe.each(RELEASES)('on %s', (release) => {
  test('it is created as an empty draft, and switched off before its delete', async () => {
    const rig = await startWith([...PUBLISHED, policy()], { release });
    const writes = async () =>
      (await rig.requestsOf(rig.converge))
        .filter((each) => isWrite(each) && each.path.startsWith(ENTITLEMENTS))
        .map(({ method, body }) => [method, body?.status, body?.entitledCatalogItems?.length]);
    rig.declare(PUBLISHED, policy(), team(underPolicy()));
    expect(await writes()).toEqual([
      ['POST', 'DRAFT', 0],
      ['PUT', 'ACTIVE', 1],
    ]);

    rig.declare(PUBLISHED);
    rig.configure({ owns: ['Entitlement/*', 'ApprovalPolicy/*'] });
    expect((await rig.plan()).warnings.some(({ message }) => /left inactive/.test(message))).toBe(release === '7.0');
    expect(await writes()).toEqual([
      ['PUT', 'INACTIVE', 1],
      ['DELETE', undefined, undefined],
      ...(release === '7.0' ? [['PUT', 'INACTIVE', 0]] : []),
    ]);
    expect([(await live(rig))?.status, await rig.raw.list(POLICIES)]).toEqual([
      release === '7.0' ? 'INACTIVE' : undefined,
      [],
    ]);
    expect((await rig.drift()).findings).toEqual([]);

    rig.declare(PUBLISHED, team());
    await rig.converge();
    expect(await live(rig)).toMatchObject({ status: 'ACTIVE', description: '', entitledResourceOperations: [{}] });
  });
});

test('a DELETE route that answers 404 is not taken for a delete', async () => {
  const rig = await startWith([...PUBLISHED, team()]);
  rig.sandbox.intercept(({ method, path }) =>
    method === 'DELETE' && path.startsWith(ENTITLEMENTS) ? { status: 404 } : undefined,
  );
  rig.declare(PUBLISHED, team({}, { absent: true }));
  await rig.converge();
  expect(await live(rig)).toMatchObject({ status: 'INACTIVE', principals: [] });
});

test('an expired one is explained and not switched on, and an edit keeps what vraform does not manage', async () => {
  const rig = await startWith([...PUBLISHED, team()]);
  const expiryDate = '2020-01-31T00:00:00.000Z';
  await rig.raw.edit(ENTITLEMENTS, 'team', (row) => {
    Object.assign(row, { expiryDate }).entitledCatalogItems[0].hidden = true;
  });
  expect(await rig.plan()).toMatchObject({
    steps: [],
    notChecked: [{ detail: expect.stringContaining('expired on 2020-01-31') }],
  });
  rig.declare(PUBLISHED, policy(), team(underPolicy()));
  await rig.converge();
  expect(await live(rig)).toMatchObject({ status: 'INACTIVE', expiryDate, entitledCatalogItems: [{ hidden: true }] });

  await rig.raw.edit(ENTITLEMENTS, 'team', (row) => Object.assign(row, { expiryDate: null }));
  await rig.converge();
  expect((await live(rig)).status).toBe('ACTIVE');
});

test('it is known by its business group, by name or id and through a rename', async () => {
  const group = (name, metadata = {}) =>
    manifest('BusinessGroup', name, { members: { users: ['admin@example.com'] } }, metadata);
  const rig = await startWith([...PUBLISHED, group('Web'), team(), team({ businessGroup: 'Web' })]);
  const before = (await rig.raw.list(ENTITLEMENTS)).map(({ id }) => id);
  expect(before).toHaveLength(2);
  const { id } = await rig.raw.named(GROUPS, 'Development');
  const renamed = group('Sites', { previousNames: ['Web'] });
  rig.declare(PUBLISHED, renamed, team({ businessGroup: { id } }), team({ businessGroup: 'Sites' }));
  rig.configure({ owns: ['Entitlement/*'] });
  expect(stepsOf(await rig.converge())).toEqual(['update BusinessGroup/Sites']);
  expect((await rig.raw.list(ENTITLEMENTS)).map((row) => row.id)).toEqual(before);
});

test('a business group goes only after its entitlements, and without the role to list them it goes with a warning', async () => {
  const group = (metadata) => manifest('BusinessGroup', 'Web', {}, metadata);
  const idle = team({ businessGroup: 'Web', status: 'inactive', principals: [] });
  const rig = await startWith([...PUBLISHED, group({}), idle]);
  rig.declare(group({ absent: true }));
  expect(await refusal(rig.plan())).toContain('Entitlement/team (Web)');
  rig.sandbox.intercept(({ path, headers }) =>
    path.startsWith(ENTITLEMENTS) && !headers[RAW_HEADER] ? { status: 403 } : undefined,
  );
  expect(JSON.stringify((await rig.converge()).warnings)).toContain('Entitlement');
  expect(await rig.raw.named(GROUPS, 'Web')).toBeUndefined();
});

test('XaaS actions of one name are told apart by target, and come from a package in the same apply', async () => {
  const rig = await startWith([]);
  const action = (id, more = '') => `id: ${id}\nname: Back up\nstatus: PUBLISHED\n${more}`;
  rig.write({
    'xaas/xaas-resource-type/db.yaml': 'id: db\nname: Database\n',
    'xaas/xaas-resource-action/vm.yaml': action('vm'),
    'xaas/xaas-resource-action/db.yaml': action('db', 'inputParameter: { resourceType: { id: { id: db } } }\n'),
  });
  const actions = ['Virtual Machine', 'Database'].map((target) => ({ name: 'Back up', target }));
  rig.declare(manifest('ContentPackage', 'xaas', { source: 'xaas' }), team({ catalogItems: [], actions }));
  await rig.converge();
  expect((await live(rig)).entitledResourceOperations).toHaveLength(2);
  expect(JSON.parse((await rig.cli(['get', 'actions', '--format', 'json'])).stdout).items).toEqual(
    expect.arrayContaining(
      [...actions, { name: DESTROY, target: null, label: 'Destroy' }].map((each) => expect.objectContaining(each)),
    ),
  );
});

test('what cannot work is refused by the plan, with the way forward', async () => {
  const rig = await startWith([...PUBLISHED, team()]);
  for (const [declared, expected] of [
    [team({ actions: [{ name: 'Destroy', target: 'Deployment' }] }), `Write { name: ${DESTROY} }`],
    [team({ status: 'draft' }), 'an entitlement cannot return to draft'],
    [team({ principals: ['alicia@example.com'] }), '"alice@example.com"'],
    [policy({ type: 'catalog-itm' }), '"catalog-item"'],
    [policy({ preApproval: [askOf('nobody')] }), 'no user or group "nobody@example.com"'],
  ]) {
    rig.declare(PUBLISHED, declared);
    expect(await refusal(rig.plan())).toContain(expected);
  }
  for (const [declared, expected] of [
    [team({ principals: [] }), 'must say whom it is for'],
    [team({ allUsers: true }), 'both principals and allUsers'],
    [team({ actions: [{ name: DESTROY }, { name: DESTROY }] }), 'listed twice'],
    [policy({ preApproval: [{ name: 'Leads' }] }), 'has no approvers'],
    [policy({ preApproval: [askOf('bob', { when: { any: [{ field: 'x', endsWith: 'y' }] } })] }), 'endsWith'],
    [policy({ preApproval: [askOf('bob', { when: { any: [] } })] }), 'cannot be read'],
  ]) {
    rig.declare(declared);
    expect(JSON.stringify(await validate({ dir: rig.dir }))).toContain(expected);
  }
});

test('the plan warns where priority decides on an approval, and leaves no doubt to the order of its own steps', async () => {
  const open = team({ catalogItems: [], services: [{ name: 'Linux' }] });
  const rig = await startWith([PUBLISHED[0], open]);
  rig.declare(PUBLISHED, policy(), team({ ...open.spec, ...underPolicy() }), entitlement('other'));
  const { warnings, steps } = await rig.plan();
  expect(steps.find(({ kind }) => kind === 'CatalogItem').dependsOn).toContain('Entitlement/team (Development)');
  expect(warnings.map(({ message }) => message).join('\n')).toContain('their priority decides');
});

test('an inactive service is refused by the plan, unless it is listed already or switched on', async () => {
  const linux = (status) => manifest('Service', 'Linux', { status });
  const listing = (more = {}) => team({ catalogItems: [], services: [{ name: 'Linux' }], ...more });
  const rig = await startWith([linux('inactive')]);
  rig.declare(linux('inactive'), listing());
  expect(await refusal(rig.plan())).toContain('The service "Linux" is inactive, so it cannot be entitled.');
  rig.declare(linux('active'), listing());
  expect((await rig.apply({ plan: await rig.plan() })).outcome).toBe('done');
  rig.declare(linux('inactive'), listing({ description: 'Closed' }));
  await rig.converge();
});
