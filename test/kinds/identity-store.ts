import { expect } from 'vitest';
import { blank, GUIDE, LATER, oneOf, stage, text, withSome } from '../support/fixture-parts.js';
import { TENANTS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

const DIRECTORIES = `${TENANTS}/acme/directories`;
const store = {
  type: 'ldap',
  url: 'ldap://dc1.example.org',
  userNameDn: 'cn=bind',
  password: { fromEnv: 'BIND' },
  userBaseSearchDns: ['ou=people'],
  groupBaseSearchDns: ['ou=groups'],
};
const site = { type: 'ldap', url: 'ldap://dc.example.org', userNameDn: 'cn=bind', password: { fromEnv: 'SECRET' } };

export default {
  kind: 'IdentityStore',
  owned: false,
  renames: false,
  list: async ({ raw }) =>
    (await raw.list(DIRECTORIES, 'domain')).map((row) => ({ name: row.domain, id: row.domain, row })),
  async read({ raw }, name) {
    const found = (await raw.list(DIRECTORIES, 'domain')).find(({ domain }) => domain === name);
    // The sandbox forgets the password of a store that is written without it.
    if (found) expect((await raw.get(`${DIRECTORIES}/${name}/status`)).syncStatus.status).toBe('COMPLETED');
    return found;
  },

  contract: [
    {
      title: 'an identity store',
      name: 'example.org',
      spec: store,
      nth: (index) => ({ name: `site${index}.example.org`, spec: store }),
      prepare: (rig) => Object.assign(rig.env, { BIND: 'bind-password' }),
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
          {
            type: 'native-ad',
            url: undefined,
            domainAdminUsername: 'joiner',
            domainAdminPassword: { fromEnv: 'BIND' },
          },
          { type: 'NATIVE_AD', domainAdminUsername: 'joiner' },
          { action: 'replace', ...LATER },
        ),
      ],
    },
  ],

  chaos: ({ absentOr, next }) => [
    absentOr('IdentityStore', 'example.org', { ...store, ...site, description: `Text ${next()}` }),
  ],

  adopt: ({ draw }) => [
    manifest('IdentityStore', 'example.org', draw(withSome(site, { description: text, alias: oneOf('org') }))),
  ],
  consoleEdits: [
    async ({ raw }) => {
      const path = `${DIRECTORIES}/example.org`;
      await raw.put(path, { ...(await raw.get(path)), password: 'typed-again', url: 'ldap://edited.example.org' });
      return { name: 'example.org', field: 'url' };
    },
  ],
};
