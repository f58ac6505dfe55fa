// What projects are made of. Each manifest of the fixtures' chaos estates founds a family: the specs that it was seen
// with, and a few names. Names are few, so that they collide, and no two kinds share one.
import { randomEstate } from '../support/estate.js';
import { writableOn } from '../support/fixtures.js';
import { KINDS, qualifierOf, textsIn, traitsOf } from './traits.js';

const ESTATES = 16;
const OWNERS = /^(own|their)-/;

/** The files that a spec points to, among `files`. Their paths are relative to its manifest. */
const filesOf = (spec, files) =>
  Object.entries(files).filter(([path]) => textsIn(spec).some((text) => path === text || path.startsWith(`${text}/`)));

/** `owns` covers the names that start with own. Other names, such as a domain's, mean something and stay as they are. */
function namesLike(name) {
  if (!OWNERS.test(name)) return [name];
  const other = name.replace(OWNERS, (start) => (start === 'own-' ? 'kept-' : 'own-t'));
  return [name, `${name}x`, `${name}y`, other];
}

function foundFamilies(release) {
  const estates = Array.from({ length: ESTATES }, (_, seed) => randomEstate('chaos', { seed, release }));
  const unmanaged = { manifests: writableOn(release).flatMap((each) => each.unmanaged), system: [], files: {} };
  const families = [];
  for (const { manifests, system, files } of [...estates, unmanaged]) {
    for (const { kind, metadata, spec } of [...manifests, ...system].filter(({ kind }) => KINDS.includes(kind))) {
      const { name } = metadata;
      if (!families.some((each) => each.kind === kind && each.name === name))
        families.push({ kind, name, qualifier: qualifierOf(kind, spec), names: namesLike(name), variants: [] });
      const { variants } = families.find((each) => each.kind === kind && each.name === name);
      variants.push({ spec: JSON.parse(JSON.stringify(spec)), files: filesOf(spec, files) });
    }
  }
  for (const family of families) {
    // Such as a catalog item, which has the name of a blueprint in a package.
    family.supplier = families.find(({ variants }) =>
      variants[0].files.some(([, content]) => String(content).includes(family.name)),
    );
    if (family.supplier) family.names = [family.name];
    if (family.qualifier) family.names = families.find(({ kind }) => kind === family.kind).names;
    // Two packages cannot hold the same files.
    family.isSingle = family.names.length === 1 || family.variants[0].files.some(([path]) => path.includes('/'));
  }
  return families;
}

const found = new Map();

function familiesOn(release) {
  if (!found.has(release)) found.set(release, foundFamilies(release));
  return found.get(release);
}

/** The system administrator declares tenants, and in them what has a `tenant`. A new tenant knows no principal yet. */
export function familiesFor(release, isSystem) {
  const all = familiesOn(release);
  const [tenant] = all.filter(({ kind }) => traitsOf(kind).system);
  if (!isSystem) return all.filter(({ kind }) => !traitsOf(kind).system);
  const inTenant = all
    .filter(({ kind, name }) => traitsOf(kind).fields.tenant && !name.includes('@'))
    .map((family) => ({
      ...family,
      isSingle: false,
      variants: family.variants.map(({ spec, files }) => ({ spec: { ...spec, tenant: tenant.name }, files })),
    }));
  return [...all.filter(({ kind }) => traitsOf(kind).system), ...inTenant];
}

/** The family that a manifest or a live object belongs to. What the appliance came with has none. */
export function familyOf(families, { kind, name, qualifier }) {
  const fitting = families.filter((each) => each.kind === kind && each.names.includes(name));
  return fitting.find((each) => each.qualifier === qualifier) ?? fitting[0];
}

/** The family of the object that a text in a spec names, if it names one. */
export const familyNamed = (families, text) => families.find(({ names }) => names.includes(text));
