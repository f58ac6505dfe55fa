import fc from 'fast-check';
import { expect } from 'vitest';
import { consoleEdit, LATER, names, properties, some, stage, text, textEntry } from '../support/fixture-parts.js';
import { entry, GROUPS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

const setting = (set, key, value) => ({
  title: JSON.stringify(Object.entries(set)),
  set,
  check: (live) => expect(entry(live, key)?.value).toEqual(value),
});
const property = (live, name) => entry(live, name) && entry(entry(live, name), 'value').value;
const people = fc.subarray(['alice@example.com', 'bob@example.com', 'cloud-ops@example.com']);
const anySpec = some({
  description: text,
  properties,
  members: some({ managers: people, users: people }),
});

export default {
  kind: 'BusinessGroup',
  path: GROUPS,
  async read({ raw }, name) {
    const group = await raw.named(GROUPS, name);
    const roles = group ? await raw.list(`${GROUPS}/${group.id}/roles`, 'name') : [];
    const members = roles.flatMap((role) => role.principalId.map((id) => `${role.name}: ${id.name}`)).sort();
    return group && { ...group, members };
  },

  contract: [
    {
      title: 'a business group',
      spec: { description: 'First', members: { managers: ['alice@example.com'] } },
      created: (live) =>
        expect(live).toMatchObject({ description: 'First', members: ['Business Group Manager: alice'] }),
      stages: [
        stage({ description: 'Second' }, { description: 'Second', members: ['Business Group Manager: alice'] }),
        setting(
          { managerEmails: ['a@example.com', 'b@example.com'] },
          'iaas-manager-emails',
          'a@example.com,b@example.com',
        ),
        setting({ adContainer: 'ou=web' }, 'iaas-ad-container', 'ou=web'),
        {
          ...LATER,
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
        { ...setting({ machinePrefix: undefined }, 'iaas-machine-prefix', undefined), ...LATER },
        setting({ adContainer: undefined }, 'iaas-ad-container', undefined),
      ],
    },
  ],

  unmanaged: [manifest('BusinessGroup', 'their-group', { members: { users: ['alice@example.com'] } })],
  chaos: ({ maybe, namesOf, next, pick }) => [
    maybe(
      manifest('BusinessGroup', 'own-group', {
        description: `Text ${next()}`,
        machinePrefix: namesOf('MachinePrefix').at(-1),
        members: { users: [pick('alice@example.com', 'bob@example.com')] },
      }),
    ),
  ],

  adopt: ({ draw, namesOf, pick }) =>
    draw(names(2)).map((name) =>
      manifest('BusinessGroup', name, {
        ...draw(anySpec),
        machinePrefix: pick(undefined, ...namesOf('MachinePrefix')),
      }),
    ),
  consoleEdits: [
    consoleEdit(GROUPS, 'adContainer', (live) =>
      live.extensionData.entries.push(textEntry('iaas-ad-container', 'ou=x')),
    ),
    async ({ raw }, [{ metadata }]) => {
      const { id } = await raw.named(GROUPS, metadata.name);
      await raw.post(`${GROUPS}/${id}/roles/CSP_SUPPORT/principals`, [{ name: 'viewer', domain: 'example.com' }]);
      return { name: metadata.name, field: 'members.support' };
    },
  ],
};
