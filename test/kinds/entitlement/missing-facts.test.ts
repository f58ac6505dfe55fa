// Each check that cannot get its fact says so.
import { expect, test } from 'vitest';
import { CAPACITY } from '../../support/catalog.js';
import { GROUPS, RAW_HEADER } from '../../support/raw.js';
import { manifest, refusal } from '../../support/rig.js';
import { addMembers, DESTROY, POLICIES } from '../catalog/console.js';
import { entitlement, PUBLISHED, policy, startWith, underPolicy } from './estate.js';

const turnDown = ({ sandbox }, isMeant) =>
  sandbox.intercept(({ path, headers }) => (isMeant(path) && !headers[RAW_HEADER] ? { status: 403 } : undefined));
const warningsOf = async (rig) => (await rig.plan()).warnings.map(({ message }) => message).join('\n');

test('a policy that cannot be read is not taken for an active one', async () => {
  const rig = await startWith([CAPACITY, ...PUBLISHED, policy()]);
  rig.declare(entitlement('team', underPolicy()));
  expect(await warningsOf(rig)).toBe('');
  turnDown(rig, (path) => path.startsWith(`${POLICIES}/`));
  expect(await warningsOf(rig)).toContain('"leads" cannot be read, so it is not known to be active');
});

test('a name that cannot be told to be a user or a group stops the plan, and not the step', async () => {
  const rig = await startWith(PUBLISHED);
  turnDown(rig, (path) => /\/(principals|groups)\/[^/]+$/.test(path));
  for (const each of [entitlement('team'), policy(), manifest('Service', 'Web', { owner: 'bob@example.com' })]) {
    rig.declare(each);
    expect(await refusal(rig.plan())).toContain('may not look up whether');
  }
});

test("the delete of a policy says when other people's requests may be out of sight", async () => {
  const rig = await startWith([policy()]);
  rig.declare(policy({}, { absent: true }));
  expect(await warningsOf(rig)).not.toContain('could be missed');
  turnDown(rig, (path) => path.endsWith('/roles'));
  expect(await warningsOf(rig)).toContain('could be missed');
});

test('the delete of an entitlement says when its group or the release is not known', async () => {
  const rig = await startWith([...PUBLISHED, entitlement('team')]);
  rig.declare(entitlement('team', {}, { absent: true }));
  expect(await warningsOf(rig)).toBe('');
  turnDown(rig, (path) => path === GROUPS);
  rig.sandbox.intercept(({ path }) => (path === '/identity/api/about' ? { status: 200, body: {} } : undefined));
  expect(await warningsOf(rig)).toMatch(
    /no way to delete an entitlement.*\n.*business group name shown for this entitlement may be out of date/,
  );
});

test('an approval that another entitlement may get around is named, also where only a group could join the two', async () => {
  const open = (name) => entitlement('open', { principals: [`${name}@example.com`], services: [{ name: 'Linux' }] });
  const rig = await startWith([...PUBLISHED, policy(), open('bob')]);
  await addMembers(rig, ['cloud-ops']);
  const warningsFor = (name, lists) => {
    rig.declare(entitlement('team', { principals: [`${name}@example.com`], ...lists }));
    return warningsOf(rig);
  };
  expect(await warningsFor('alice', underPolicy())).toBe('');
  expect(await warningsFor('cloud-ops', underPolicy())).toContain('"centos" to people who may be the same');
  const approvalPolicy = 'leads';
  const lists = { services: [{ name: 'Linux', approvalPolicy }], actions: [{ name: DESTROY, approvalPolicy }] };
  expect(await warningsFor('bob', lists)).toMatch(/"Linux" to the same people.*\n.*destroy" to the same people/);
});
