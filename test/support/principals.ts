// Local users and custom groups of the tenant acme, by raw requests.
import { TENANTS } from './raw.js';

export const USERS = `${TENANTS}/acme/principals`;
export const CUSTOM_GROUPS = `${TENANTS}/acme/groups`;

export const rolesPath = (principal, tenant = 'acme') =>
  `/identity/api/authorization/tenants/${tenant}/principals/${encodeURIComponent(principal)}/roles`;
export const groupPath = (name) => `${CUSTOM_GROUPS}/${encodeURIComponent(`${name}@acme`)}`;

const withId = (text) => {
  const [, name, domain] = /^(.*)@(.*)$/.exec(text);
  return { principalId: { name, domain } };
};

/** Its password is "first". */
export function addUser({ raw }, name, fields = {}) {
  const profile = { name: 'A User', firstName: 'A', lastName: 'User', emailAddress: 'user@example.com' };
  return raw.post(USERS, { ...profile, password: 'first', ...withId(`${name}@vsphere.local`), ...fields });
}

export function addGroup({ raw }, name) {
  return raw.post(CUSTOM_GROUPS, { groupType: 'CUSTOM', name, ...withId(`${name}@acme`) });
}

export function addMembers({ raw }, group, users, groups = []) {
  const parentGroup = withId(`${group}@acme`);
  return raw.post(groupPath(group), { parentGroup, users: users.map(withId), groups: groups.map(withId) });
}

export async function membersOf({ raw }, group) {
  const query = `?parentGroup=${encodeURIComponent(`${group}@acme`)}`;
  const lists = await Promise.all([USERS, CUSTOM_GROUPS].map((path) => raw.list(path + query, 'name')));
  return lists
    .flat()
    .map(({ principalId: { name, domain } }) => `${name}@${domain}`)
    .sort();
}

export async function logsIn({ raw }, name, password, tenant = 'acme') {
  return (await raw.send('POST', '/identity/api/tokens', { username: `${name}@vsphere.local`, password, tenant })).ok;
}
