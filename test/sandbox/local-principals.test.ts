import { expect, test } from 'vitest';
import {
  addGroup,
  addMembers,
  addUser,
  CUSTOM_GROUPS,
  logsIn,
  membersOf,
  rolesPath,
  USERS,
} from '../support/principals.js';
import { RELEASES, startRig } from '../support/rig.js';

test('a local user logs in with its own password, which never reads back, until it is disabled', async () => {
  const rig = await startRig();
  const { raw } = rig;
  await addUser(rig, 'Audit');
  const [user, other] = await raw.list(`${USERS}?localUsersOnly=true`, 'name');
  expect([user, other]).toMatchObject([{ password: null, principalId: { name: 'Audit' } }, undefined]);
  expect([await logsIn(rig, 'audit', 'first'), await logsIn(rig, 'audit', rig.env.VRA_PASSWORD)]).toEqual([
    true,
    false,
  ]);
  await raw.put(`${USERS}/audit@vsphere.local`, { ...user, description: 'Text' });
  expect(await logsIn(rig, 'audit', 'first')).toBe(true);
  await raw.put(`${USERS}/audit@vsphere.local`, { ...user, disabled: true });
  expect(await logsIn(rig, 'audit', 'first')).toBe(false);
});

test('members are added all or none, roles reach through nested groups, and a delete takes grants along', async () => {
  const rig = await startRig();
  const { raw } = rig;
  const rolesOf = async (name) => (await raw.list(rolesPath(name))).map(({ id }) => id);
  for (const name of ['inner', 'outer']) await addGroup(rig, name);
  await expect(addMembers(rig, 'inner', ['alice@example.com', 'nobody@example.com'])).rejects.toThrow('400');
  await addMembers(rig, 'inner', ['bob@example.com']);
  await addMembers(rig, 'outer', [], ['inner@acme']);
  await raw.put(`${rolesPath('outer@acme')}/CSP_APPROVAL_ADMIN`);
  expect([await membersOf(rig, 'inner'), await membersOf(rig, 'outer')]).toEqual([['bob@example.com'], ['inner@acme']]);
  expect(await rolesOf('bob@example.com')).toEqual(['CSP_APPROVAL_ADMIN']);

  await raw.delete(`${CUSTOM_GROUPS}/outer@acme`);
  await addGroup(rig, 'outer');
  expect([await rolesOf('outer@acme'), await membersOf(rig, 'inner')]).toEqual([[], ['bob@example.com']]);
});

test.each(RELEASES)("on %s, a group's new description sticks only after 7.0", async (release) => {
  const rig = await startRig({ release });
  const path = `${CUSTOM_GROUPS}/team@acme`;
  await addGroup(rig, 'team');
  await rig.raw.put(path, { ...(await rig.raw.get(path)), description: 'New' });
  expect((await rig.raw.get(path)).description).toBe(release === '7.0' ? null : 'New');
});
