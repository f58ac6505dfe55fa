import { expect } from 'vitest';
import { blank, stage } from '../support/fixture-parts.js';
import { rawClient, TENANTS } from '../support/raw.js';

const tenantsOf = ({ sandbox }) => rawClient(sandbox.systemEnv).list(TENANTS);

export default {
  kind: 'Tenant',
  system: true,
  owned: false,
  renames: false,
  list: async (rig) => (await tenantsOf(rig)).map((row) => ({ name: row.id, id: row.id, row })),
  read: async (rig, name) => (await tenantsOf(rig)).find(({ id }) => id === name),

  contract: [
    {
      title: 'a tenant',
      spec: { description: 'First' },
      prepare: (rig) => Object.assign(rig.env, rig.sandbox.systemEnv),
      created: (live) => expect(live).toMatchObject({ urlName: 'subject', name: 'subject', description: 'First' }),
      stages: [
        stage({ displayName: 'R&D' }, { name: 'R&D', urlName: 'subject' }),
        stage({ description: 'Second' }, { description: 'Second' }),
        stage({ contactEmail: 'it@example.com' }, { contactEmail: 'it@example.com' }),
        stage({ displayName: undefined, contactEmail: undefined }, { name: 'subject', contactEmail: blank }),
      ],
    },
  ],

  chaos: ({ absentOr, next }) => [absentOr('Tenant', 'own-tenant', { description: `Text ${next()}` })],
};
