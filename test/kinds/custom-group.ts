import fc from 'fast-check';
import { expect } from 'vitest';
import { blank, LATER, some, stage, text } from '../support/fixture-parts.js';
import { addMembers, CUSTOM_GROUPS, membersOf } from '../support/principals.js';
import { manifest } from '../support/rig.js';

const PEOPLE = ['alice@example.com', 'bob@example.com', 'cloud-ops@example.com'];
const NAMES = ['Cloud Admins', 'Ops [EU]', 'web@corp', 'a/b', '..', 'Ünï 100%', 'auditors'];

async function list(rig) {
  const rows = await rig.raw.list(`${CUSTOM_GROUPS}?groupType=CUSTOM`, 'name');
  const withMembers = async (row) => ({ ...row, members: await membersOf(rig, row.name) });
  return Promise.all(rows.map(async (row) => ({ name: row.name, id: row.fqdn, row: await withMembers(row) })));
}

export default {
  kind: 'CustomGroup',
  renames: false,
  list,
  read: async (rig, name) => (await list(rig)).find((each) => each.name === name)?.row,

  contract: [
    {
      title: 'a custom group',
      spec: { description: 'First', members: ['alice@example.com'] },
      created: (live) =>
        expect(live).toMatchObject({ groupType: 'CUSTOM', description: 'First', members: ['alice@example.com'] }),
      stages: [
        stage({ description: 'Second' }, { description: 'Second', members: ['alice@example.com'] }, LATER),
        stage(
          { members: ['Bob@Example.com', 'cloud-ops@example.com'] },
          { members: ['bob@example.com', 'cloud-ops@example.com'] },
        ),
        stage({ members: undefined }, { members: [] }),
        stage({ description: undefined }, { description: blank }, LATER),
      ],
    },
  ],

  unmanaged: [manifest('CustomGroup', 'their-circle', { members: ['alice@example.com'] })],
  chaos: ({ draw, maybe, next, release }) => [
    maybe(
      manifest('CustomGroup', 'own-circle', {
        // A new description does not stick on 7.0.
        description: release === '7.0' ? undefined : `Text ${next()}`,
        members: draw(fc.subarray(PEOPLE)),
      }),
    ),
  ],

  adopt({ draw, namesOf }) {
    const [inner, outer] = draw(fc.shuffledSubarray(NAMES, { minLength: 2, maxLength: 2 }));
    const users = namesOf('LocalUser').map((name) => `${name}@vsphere.local`);
    return [
      manifest('CustomGroup', inner, draw(some({ description: text, members: fc.subarray([...PEOPLE, ...users]) }))),
      manifest('CustomGroup', outer, { members: [`${inner}@acme`, ...users] }),
    ];
  },
  consoleEdits: [
    async (rig, [{ metadata }]) => {
      await addMembers(rig, metadata.name, ['viewer@example.com']);
      return { name: metadata.name, field: 'members' };
    },
  ],
};
