import fc from 'fast-check';
import { expect } from 'vitest';
import { stage } from '../support/fixture-parts.js';
import { manifest } from '../support/rig.js';

const [CATALOG, APPROVAL] = ['CATALOG_SERVICE_CATALOG_ADMIN', 'CSP_APPROVAL_ADMIN'];
const PRINCIPALS = [
  'alice@example.com',
  'bob@example.com',
  'viewer@example.com',
  'alice@example.org',
  'bob@example.org',
];
const STORE = { type: 'ldap', url: 'ldap://dc1.example.org', userNameDn: 'cn=bind', password: { fromEnv: 'BIND' } };
const rolesPath = (principal) => `/identity/api/authorization/tenants/acme/principals/${principal}/roles`;

async function read({ raw }, name) {
  const roles = await raw.list(rolesPath(name));
  // 7.0 lists the tenant administrator under another id than it is granted by.
  return roles.length > 0 ? { roles: roles.map(({ id }) => id.replace(/^ABX_/, 'CSP_')) } : undefined;
}

export default {
  kind: 'RoleAssignment',
  owned: false,
  renames: false,
  read,
  // No call lists the assignments. Chaos assigns to this one principal, and always this role among others.
  async list(rig) {
    const name = 'bob@example.com';
    const row = await read(rig, name);
    return row?.roles.includes('CSP_TENANT_ADMIN') ? [{ name, id: name, row }] : [];
  },

  contract: [
    {
      title: 'a role assignment',
      name: 'bob@example.com',
      spec: { roles: [CATALOG] },
      beside: [manifest('IdentityStore', 'example.org', STORE)],
      prepare: (rig) => Object.assign(rig.env, { BIND: 'bind-password' }),
      nth: (index) => ({ name: PRINCIPALS[index], spec: { roles: [CATALOG, APPROVAL, 'CSP_TENANT_ADMIN'] } }),
      created: (live) => expect(live.roles).toEqual([CATALOG]),
      stages: [
        stage({ roles: [CATALOG, APPROVAL] }, { roles: [CATALOG, APPROVAL] }),
        stage({ roles: [APPROVAL] }, { roles: [APPROVAL] }),
      ],
    },
  ],

  chaos: ({ absentOr, pick }) => [
    absentOr('RoleAssignment', 'bob@example.com', {
      roles: ['CSP_TENANT_ADMIN', ...pick([], ['COMPOSITION_SERVICE_BLUEPRINT_ARCHITECT'])],
    }),
  ],

  adopt: ({ draw }) =>
    ['alice@example.com', 'bob@example.org'].map((name) =>
      manifest('RoleAssignment', name, { roles: draw(fc.subarray(['CSP_TENANT_ADMIN', CATALOG], { minLength: 1 })) }),
    ),
  consoleEdits: [
    async ({ raw }) => {
      await raw.put(`${rolesPath('alice@example.com')}/${APPROVAL}`);
      return { name: 'alice@example.com', field: 'roles' };
    },
  ],
};
