import fc from 'fast-check';
import { expect } from 'vitest';
import { blank, oneOf, stage, text, withSome } from '../support/fixture-parts.js';
import { logsIn, USERS } from '../support/principals.js';
import { manifest } from '../support/rig.js';

const person = { firstName: 'Audit', lastName: 'Account', email: 'audit@example.com', password: { fromEnv: 'SECRET' } };
const pathOf = (name) => `${USERS}/${encodeURIComponent(`${name}@vsphere.local`)}`;

const list = async ({ raw }) =>
  (await raw.list(`${USERS}?localUsersOnly=true`, 'name')).map((row) => {
    const { name } = row.principalId;
    return { name, id: `${name}@vsphere.local`, row };
  });
const read = async (rig, name) => (await list(rig)).find((each) => each.name === name)?.row;

export default {
  kind: 'LocalUser',
  renames: false,
  list,
  read,

  contract: [
    {
      title: 'a local user',
      spec: person,
      prepare: (rig) => Object.assign(rig.env, { SECRET: 'marker-secret' }),
      async created(live, rig) {
        expect(live).toMatchObject({ name: 'Audit Account', emailAddress: 'audit@example.com', disabled: false });
        expect(await logsIn(rig, 'subject', 'marker-secret')).toBe(true);
      },
      stages: [
        stage({ firstName: 'Review' }, { firstName: 'Review', name: 'Review Account' }),
        stage({ lastName: 'Robot' }, { lastName: 'Robot', name: 'Review Robot' }),
        stage({ email: 'review@example.com' }, { emailAddress: 'review@example.com' }),
        stage({ description: 'Text' }, { description: 'Text' }),
        stage({ enabled: false }, { disabled: true }),
        stage({ enabled: undefined, description: undefined }, { disabled: false, description: blank }),
      ],
    },
  ],

  unmanaged: [manifest('LocalUser', 'their-user', person)],
  chaos: ({ maybe, next, pick }) => [
    maybe(manifest('LocalUser', 'own-user', { ...person, description: `Text ${next()}`, enabled: pick(true, false) })),
  ],

  adopt: ({ draw }) =>
    draw(fc.subarray(['auditor', 'ci.bot', 'con', "o'neil", 'a/b', '12'], { minLength: 1, maxLength: 2 })).map((name) =>
      manifest('LocalUser', name, draw(withSome(person, { description: text, enabled: oneOf(false) }))),
    ),
  consoleEdits: [
    async (rig, [{ metadata }]) => {
      await rig.raw.put(pathOf(metadata.name), { ...(await read(rig, metadata.name)), emailAddress: 'x@example.com' });
      return { name: metadata.name, field: 'email' };
    },
  ],
};
