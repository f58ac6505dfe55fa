import { expect } from 'vitest';
import { describeContract } from '../support/contract.js';
import { entry, GROUPS, rawClient, TENANTS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

const stage = (set, expected, more = {}) => ({
  title: JSON.stringify(Object.entries(set)),
  set,
  check: (live) => expect(live).toMatchObject(expected),
  ...more,
});
const blank = expect.toSatisfy((value) => !value);

describeContract({
  title: 'a tenant',
  kind: 'Tenant',
  spec: { description: 'First' },
  renames: false,
  prepare: (rig) => Object.assign(rig.env, rig.sandbox.systemEnv),
  read: async (rig, name) => (await rawClient(rig.sandbox.systemEnv).list(TENANTS)).find(({ id }) => id === name),
  created: (live) => expect(live).toMatchObject({ urlName: 'subject', name: 'subject', description: 'First' }),
  stages: [
    stage({ displayName: 'R&D' }, { name: 'R&D', urlName: 'subject' }),
    stage({ description: 'Second' }, { description: 'Second' }),
    stage({ contactEmail: 'it@example.com' }, { contactEmail: 'it@example.com' }),
    stage({ displayName: undefined, contactEmail: undefined }, { name: 'subject', contactEmail: blank }),
  ],
});

const store = {
  type: 'ldap',
  url: 'ldap://dc1.example.org',
  userNameDn: 'cn=bind',
  password: { fromEnv: 'BIND' },
  userBaseSearchDns: ['ou=people'],
  groupBaseSearchDns: ['ou=groups'],
};
const [GUIDE, LATER] = [{ releases: ['7.0'] }, { releases: ['7.6'] }];

describeContract({
  title: 'an identity store',
  kind: 'IdentityStore',
  name: 'example.org',
  spec: store,
  renames: false,
  nth: (index) => ({ name: `site${index}.example.org`, spec: store }),
  prepare: (rig) => Object.assign(rig.env, { BIND: 'bind-password' }),
  async read({ raw }, name) {
    const path = `${TENANTS}/acme/directories`;
    const found = (await raw.list(path, 'domain')).find(({ domain }) => domain === name);
    // The sandbox forgets the password of a store that is written without it.
    if (found) expect((await raw.get(`${path}/${name}/status`)).syncStatus.status).toBe('COMPLETED');
    return found;
  },
  created: (live) => expect(live).toMatchObject({ type: 'LDAP', url: store.url, userNameDn: 'cn=bind' }),
  stages: [
    stage({ displayName: 'Corporate' }, { name: 'Corporate' }),
    stage({ description: 'Text' }, { description: 'Text' }),
    stage({ alias: 'corp' }, { alias: 'corp' }),
    stage({ url: 'ldaps://dc2.example.org' }, { url: 'ldaps://dc2.example.org' }),
    stage({ userNameDn: 'cn=other' }, { userNameDn: 'cn=other' }),
    stage({ userBaseSearchDns: ['ou=staff'] }, { userBaseSearchDn: 'ou=staff' }, GUIDE),
    stage({ groupBaseSearchDns: ['ou=teams'] }, { groupBaseSearchDn: 'ou=teams' }, GUIDE),
    stage({ userBaseSearchDns: ['ou=a', 'ou=b'] }, { userBaseSearchDns: ['ou=a', 'ou=b'] }, LATER),
    stage({ groupBaseSearchDns: ['ou=teams'] }, { groupBaseSearchDns: ['ou=teams'] }, LATER),
    stage({ certificate: 'PEM' }, { certificate: 'PEM' }, LATER),
    stage({ trustAll: true }, { trustAll: true }, LATER),
    stage({ useGlobalCatalog: true }, { useGlobalCatalog: true }, LATER),
    stage({ alias: undefined, displayName: undefined }, { alias: blank, name: 'example.org' }),
    stage({ type: 'ad' }, { type: 'AD' }, { action: 'replace' }),
    stage(
      { type: 'native-ad', url: undefined, domainAdminUsername: 'joiner', domainAdminPassword: { fromEnv: 'BIND' } },
      { type: 'NATIVE_AD', domainAdminUsername: 'joiner' },
      { action: 'replace', ...LATER },
    ),
  ],
});

const [CATALOG, APPROVAL] = ['CATALOG_SERVICE_CATALOG_ADMIN', 'CSP_APPROVAL_ADMIN'];
const PRINCIPALS = [
  'alice@example.com',
  'bob@example.com',
  'viewer@example.com',
  'alice@example.org',
  'bob@example.org',
];

describeContract({
  title: 'a role assignment',
  kind: 'RoleAssignment',
  name: 'bob@example.com',
  spec: { roles: [CATALOG] },
  renames: false,
  beside: [manifest('IdentityStore', 'example.org', store)],
  prepare: (rig) => Object.assign(rig.env, { BIND: 'bind-password' }),
  nth: (index) => ({ name: PRINCIPALS[index], spec: { roles: [CATALOG, APPROVAL, 'CSP_TENANT_ADMIN'] } }),
  async read({ raw }, name) {
    const roles = await raw.list(`/identity/api/authorization/tenants/acme/principals/${name}/roles`);
    return roles.length > 0 ? { roles: roles.map(({ id }) => id) } : undefined;
  },
  created: (live) => expect(live.roles).toEqual([CATALOG]),
  stages: [
    stage({ roles: [CATALOG, APPROVAL] }, { roles: [CATALOG, APPROVAL] }),
    stage({ roles: [APPROVAL] }, { roles: [APPROVAL] }),
  ],
});

const setting = (set, key, value) => ({
  title: JSON.stringify(Object.entries(set)),
  set,
  check: (live) => expect(entry(live, key)?.value).toEqual(value),
});
const property = (live, name) => entry(live, name) && entry(entry(live, name), 'value').value;

describeContract({
  title: 'a business group',
  kind: 'BusinessGroup',
  spec: { description: 'First', members: { managers: ['alice@example.com'] } },
  async read({ raw }, name) {
    const group = await raw.named(GROUPS, name);
    const roles = group ? await raw.list(`${GROUPS}/${group.id}/roles`, 'name') : [];
    const members = roles.flatMap((role) => role.principalId.map((id) => `${role.name}: ${id.name}`)).sort();
    return group && { ...group, members };
  },
  created: (live) => expect(live).toMatchObject({ description: 'First', members: ['Business Group Manager: alice'] }),
  stages: [
    stage({ description: 'Second' }, { description: 'Second', members: ['Business Group Manager: alice'] }),
    setting(
      { managerEmails: ['a@example.com', 'b@example.com'] },
      'iaas-manager-emails',
      'a@example.com,b@example.com',
    ),
    setting({ adContainer: 'ou=web' }, 'iaas-ad-container', 'ou=web'),
    {
      title: 'machinePrefix',
      set: { machinePrefix: 'prod-' },
      async check(live, { raw }) {
        const prefixes = await raw.list('/iaas-proxy-provider/api/machine-prefixes');
        expect(entry(live, 'iaas-machine-prefix').value).toBe(prefixes.find(({ name }) => name === 'prod-').id);
      },
    },
    {
      title: 'properties',
      set: { properties: { CostCenter: '0123', Owner: 'web' } },
      check: (live) => expect([property(live, 'CostCenter'), property(live, 'Owner')]).toEqual(['0123', 'web']),
    },
    {
      title: 'one property changes and one goes',
      set: { properties: { CostCenter: '9' } },
      check: (live) => expect([property(live, 'CostCenter'), property(live, 'Owner')]).toEqual(['9', undefined]),
    },
    stage(
      { members: { support: ['Alice@Example.com'], users: ['bob@example.com', 'cloud-ops@example.com'] } },
      { members: ['Basic User: bob', 'Basic User: cloud-ops', 'Support User: alice'] },
    ),
    stage(
      { members: { sharedAccess: ['bob@example.com'] } },
      { members: [expect.stringMatching(/sharedaccess.*: bob/)] },
      LATER,
    ),
    stage({ members: undefined }, { members: [] }),
    setting({ machinePrefix: undefined }, 'iaas-machine-prefix', undefined),
    setting({ adContainer: undefined }, 'iaas-ad-container', undefined),
  ],
});
