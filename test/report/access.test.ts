import { expect, test } from 'vitest';
import { describeAccess } from '../../src/kinds/entitlement/access.js';
import { DESTROY } from '../kinds/catalog/console.js';
import { askOf, entitlement, PUBLISHED, policy, startWith, underPolicy } from '../kinds/entitlement/estate.js';
import { manifest } from '../support/rig.js';

test('a change of access stands out in the plan, the comment and `show`, whatever a saved plan claims', async () => {
  const people = (...names) => ({ principals: names.map((name) => `${name}@example.com`) });
  const rig = await startWith([
    ...PUBLISHED,
    policy(),
    entitlement('team', { ...underPolicy(), ...people('admin', 'bob') }),
  ]);
  rig.declare(PUBLISHED, policy(), entitlement('team', people('admin', 'alice')));
  const lines = [
    '- APPROVAL DROPPED for admin@example.com: the policy leads on the item centos',
    '+ Granted to alice@example.com: the item centos, without approval',
    `- Taken from bob@example.com: the action ${DESTROY}`,
  ];
  const plan = await rig.plan();
  rig.write({ 'saved.plan': JSON.stringify({ ...plan, steps: plan.steps.map((step) => ({ ...step, access: [] })) }) });
  for (const command of [['plan'], ['show', 'saved.plan'], ['show', 'saved.plan', '--format', 'markdown']]) {
    const { stdout } = await rig.cli(command);
    for (const line of lines) expect(stdout).toContain(line);
    expect(stdout).toContain(
      command.includes('markdown') ? 'changes access, and drops 1 approval' : 'Changes of access:',
    );
  }
});

test('the same change of access is shown once, but that of each delete by itself', async () => {
  const names = ['team-a', 'team-b', 'team-c'];
  const teams = (...principals) => names.map((name) => entitlement(name, { principals, actions: [] }));
  const rig = await startWith([...PUBLISHED, ...teams('bob@example.com')]);
  const times = async (line, names = [6, 6]) => {
    const outputs = [await rig.cli(['plan']), await rig.cli(['plan', '--format', 'markdown'])];
    expect(outputs.map(({ stdout }) => stdout.match(/Entitlement\/team-\w/g).length)).toEqual(names);
    return outputs.map(({ stdout }) => stdout.split(line).length - 1);
  };
  rig.declare(PUBLISHED, teams('bob@example.com', 'alice@example.com'));
  expect(await times('Granted to alice@example.com')).toEqual([1, 1]);
  rig.declare(PUBLISHED);
  rig.configure({ owns: ['Entitlement/team-*'] });
  // The text names deletes a third time, among what the plan takes away.
  expect(await times('Taken from bob@example.com', [9, 6])).toEqual([3, 3]);
});

test('a replaced policy shows what its levels lose, and the repointing shows nothing', async () => {
  const finance = { name: 'Finance', approvers: ['alice@example.com'] };
  const team = entitlement('team', underPolicy());
  const rig = await startWith([...PUBLISHED, policy({ preApproval: [askOf('bob'), finance] }), team]);
  rig.declare(PUBLISHED, policy({ preApproval: [askOf('carol', { when: { field: 'vm~cpu', equals: 4 } })] }), team);
  const [create, ...others] = (await rig.plan()).steps;
  expect(create.access.map(({ effect, what }) => `${effect} ${what}`)).toEqual([
    'approval-dropped the pre-approval level Leads, for each request that does not meet its new condition',
    'gains the right to approve or reject requests at the pre-approval level Leads',
    'loses the right to approve or reject requests at the pre-approval level Leads',
    'approval-dropped the pre-approval level Finance (alice@example.com)',
  ]);
  expect(others.map(({ access }) => access)).toEqual([undefined, undefined]);
});

const linux = (approvalPolicy = undefined) => [{ name: 'Linux', approvalPolicy }];
const base = { businessGroup: 'Web', status: 'active', principals: ['a@x'], services: linux() };
test.each([
  ['a description', {}, { description: 'New' }, []],
  ['an inactive one', { status: 'inactive' }, { status: 'inactive', principals: ['b@x'] }, []],
  ['switching off', {}, { status: 'inactive' }, ['loses a@x']],
  ['opening to all', {}, { allUsers: true, principals: undefined }, ['gains everyone else in Web']],
  ['a new approval', {}, { services: linux('p') }, ['approval-added a@x']],
  ['an item that falls back to its service', underPolicy(), {}, ['approval-dropped a@x', 'loses a@x']],
  [
    "an item that beats its service's policy",
    { services: linux('p') },
    { services: linux('p'), catalogItems: [{ name: 'centos' }] },
    ['approval-dropped a@x', 'gains a@x'],
  ],
  [
    'an item that is swapped for its service',
    { ...underPolicy(), services: [] },
    {},
    ['approval-dropped a@x', 'gains a@x', 'loses a@x'],
  ],
])('the access in %s', (_title, before, after, expected) => {
  const changes = describeAccess({ ...base, ...before }, { ...base, ...after });
  expect(changes.map(({ effect, who }) => `${effect} ${who}`)).toEqual(expected);
});

test.each([
  ['7.0', 'deactivate', 'deactivated'],
  ['7.6', 'delete', 'deleted'],
])('on %s, what stays on the appliance is not reported as deleted', async (release, verb, done) => {
  const rig = await startWith([...PUBLISHED, entitlement('team')], { release });
  const { stdout: comment } = await rig.cli(['plan', '--destroy', '--format', 'markdown']);
  expect(comment).toContain('2 to delete, 1 to detach');
  expect(comment).toContain('deletes or replaces 2 objects');
  expect(comment).toMatch(/#### Detach\s+<div><code>CatalogItem\/centos/);
  const { stdout, stderr } = await rig.cli(['apply', '--destroy', '--auto-approve', '--format', 'markdown']);
  expect(stderr).toContain('CatalogItem/centos  (--destroy; only detached, since it cannot be deleted)');
  expect(stderr).toContain('CatalogItem/centos: detached');
  expect(stderr).toContain(`Entitlement/team (Development): ${done}`);
  expect(stdout).toContain('detach <code>CatalogItem/centos');
  expect(stdout).toContain(`${verb} <code>Entitlement/team`);
});

test('an item or a service that changes access says so, although no entitlement changes', async () => {
  const rig = await startWith([...PUBLISHED, manifest('Service', 'Open')]);
  const access = async (service, item, metadata = {}) => {
    rig.declare(
      manifest('Service', 'Linux', service),
      manifest('CatalogItem', 'centos', { service: 'Linux', ...item }, metadata),
    );
    return (await rig.plan()).steps.flatMap((step) => step.access ?? []).map(({ effect, who }) => `${effect} ${who}`);
  };
  expect(await access({ description: 'New' }, { quota: 1 })).toEqual([]);
  expect(await access({}, { service: 'Open' })).toEqual([
    'approval-dropped everyone entitled to both services',
    'gains everyone entitled to the service Open',
    'loses everyone entitled to the service Linux',
  ]);
  const lost = ['loses everyone entitled to the service Linux or directly to this item'];
  expect([await access({}, { status: 'inactive' }), await access({}, {}, { absent: true })]).toEqual([lost, lost]);
  expect(await access({ status: 'inactive' }, {})).toEqual([
    'loses everyone entitled to this service or to an item in it',
  ]);
});
