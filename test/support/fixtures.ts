import { kinds } from '../../src/kinds/index.js';
import { RELEASES } from './rig.js';

/**
 * Each file in test/kinds is the fixture of one kind; reservation-policy.ts is the smallest. Its default export has:
 *
 * - `kind`, and `releases` where it cannot be written on both;
 * - `path` of a plain collection, or else `list(rig)`, every live object as `{ name, id, row }`, and `read(rig, name)`,
 *   one whole object or undefined. All by raw requests. A listed object may have `parts`: the ids of what must last
 *   as long as it does, such as a deployment's machines and disks;
 * - `isRemoved(row, rig)`, where a delete only sets a status or detaches. Such a row counts as not there;
 * - `qualifier`, where two objects may share a name: `ofSpec(spec)` and `ofRow(row)` give the words in brackets in its
 *   address;
 * - `renames: false` where the name is fixed, and `keepsId: false` where an update may change the id;
 * - `owned: false` where `owns` does not delete it, and `system: true` where only the system administrator can;
 * - `contract`: the cases for contract.ts;
 * - `chaos(dice)`: manifests named `own-...`, and `unmanaged`: manifests named `their-...`, which nothing may touch.
 *   It is called for `dice.phase` 0 and 1, and going from one to the other should update, rename, replace and delete;
 * - `takeOver(rig)`, seldom: makes objects in the console once the first chaos estate stands, and gives the manifests
 *   that take them over in the second;
 * - `adopt(dice)`: manifests with awkward names and values, to be imported;
 * - `consoleEdits`: `(rig, manifests) => ({ name, field })`, each a change by raw requests that must show as drift
 *   in a field that starts so. `manifests` are those from `adopt`;
 * - `history`, seldom: corrections to what history/traits.ts infers from `contract`, `chaos` and the schema.
 *
 * estate.ts describes `dice`.
 */
const found = Object.values(import.meta.glob('../kinds/*.ts', { eager: true, import: 'default' }));

const withDefaults = (fixture) => ({
  releases: RELEASES,
  list: async ({ raw }) => (await raw.list(fixture.path)).map((row) => ({ name: row.name, id: row.id, row })),
  read: ({ raw }, name) => raw.named(fixture.path, name),
  isRemoved: () => false,
  unmanaged: [],
  consoleEdits: [],
  ...fixture,
});
const position = ({ kind }) => kinds.findIndex(({ name }) => name === kind);

/** In the order of src/kinds/index.ts, so a fixture can refer to the objects of the kinds before it. */
export const FIXTURES = found.map(withDefaults).sort((a, b) => position(a) - position(b));

export const fixtureOf = (kind) => FIXTURES.find((fixture) => fixture.kind === kind);
export const writableOn = (release) => FIXTURES.filter(({ releases }) => releases.includes(release));
