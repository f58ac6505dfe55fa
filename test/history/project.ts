// A project is `{ manifests, files, environments, owns, protect, listsFolders, blueprint }`. Beside its fields, each
// manifest has the `file` that holds it, and `isImprovised` if no fixture vouches that the appliance takes its spec.
import { posix } from 'node:path';
import { manifest } from '../support/rig.js';
import { blueprintOn, FILES } from './checkout.js';
import { familyNamed, familyOf } from './families.js';
import { addressOf, identitiesOf, identityOf } from './model.js';
import { mapTexts, traitsOf } from './traits.js';

const PLACES = ['here', 'here', 'console address', 'unsaid', 'far away', 'other tenant'];

export const labelOf = (declared) => addressOf(identityOf(declared));
export const familyOfManifest = ({ families }, declared) => familyOf(families, identityOf(declared));
export const editable = (world) => world.project.manifests.filter((each) => familyOfManifest(world, each));
export const membersOf = (world, family) => editable(world).filter((each) => familyOfManifest(world, each) === family);

/** `{ description: 'note 7' }` or the like, which no other object has. It is empty for a kind without a note. */
export function freshNote(world, kind) {
  const { note, noteReleases, fields } = traitsOf(kind);
  if (!note || !noteReleases.includes(world.sandbox.release)) return {};
  world.notes++;
  return { [note]: fields[note].type === 'integer' ? world.notes : `note ${world.notes}` };
}

export function unusedName(world, { kind, names }) {
  const taken = [...editable(world).flatMap(identitiesOf), ...world.live].filter((each) => each.kind === kind);
  const free = names.filter((name) => !taken.some((each) => each.name === name));
  return world.dice.pick(free.length > 0 && world.dice.chance(0.85) ? free : names);
}

export function someEnvironments({ dice, project }) {
  const names = Object.keys(project.environments);
  return names.length > 0 && dice.chance(0.4) ? [dice.pick(names)] : undefined;
}

export function someOwns({ dice, kinds }) {
  const owns = kinds.filter((kind) => traitsOf(kind).owned !== false).map((kind) => `${kind}/own-*`);
  const spelt = owns.filter(() => dice.chance(0.9));
  const hasGlob = kinds.includes('Reservation') && dice.chance(0.2);
  return hasGlob ? ['Reservation*/own-*', ...spelt.filter((each) => !each.startsWith('Reservation'))] : spelt;
}

/** A member of the family that every environment has. It is declared if there is none. */
function memberOf(world, family) {
  const usable = membersOf(world, family).filter(({ metadata }) => !metadata.environments && !metadata.absent);
  return world.dice.pick(usable) ?? declare(world, family, undefined);
}

/** One of the family's specs, for a manifest in `file`. What it names is declared, and its files are put beside it. */
export function specFrom(world, family, file) {
  const { spec, files } = world.dice.pick(family.variants);
  for (const [path, content] of files) world.project.files[posix.join(posix.dirname(file), path)] = content;
  const resolved = mapTexts(spec, (text) => {
    const used = familyNamed(world.families, text);
    return used ? memberOf(world, used).metadata.name : text;
  });
  return { ...resolved, ...freshNote(world, family.kind) };
}

/** Declares a new member of the family, after all that it needs. */
export function declare(world, family, environments) {
  const { kind, supplier, variants } = family;
  const { needs, containers } = traitsOf(kind);
  const isBeside = ({ spec }) =>
    containers.every((field) => !(field in spec) || spec[field] === variants[0].spec[field]);
  const needed = needs.map((other) =>
    world.families.find((each) => each.kind === other && each.variants.every(isBeside)),
  );
  for (const other of [supplier, ...needed].filter(Boolean)) memberOf(world, other);
  const file = world.dice.pick(FILES);
  const spec = specFrom(world, family, file);
  const made = { file, ...manifest(kind, unusedName(world, family), spec, { environments }) };
  world.project.manifests.push(made);
  if (!world.kinds.includes(kind)) world.kinds.push(kind);
  return made;
}

/** Declares an object of one of these kinds, unless each of their families can have just the one that it has. */
export function declareSome(world, kinds) {
  const open = world.families.filter(
    (family) => kinds.includes(family.kind) && !(family.isSingle && membersOf(world, family).length > 0),
  );
  const weighted = open.flatMap((family) => Array(family.name.startsWith('their-') ? 1 : 3).fill(family));
  const family = world.dice.pick(weighted);
  return family && declare(world, family, someEnvironments(world));
}

export function protectSome(world) {
  const { dice, project } = world;
  const ours = world.live.filter((each) => familyOf(world.families, each));
  const identity = dice.pick([...editable(world).map(identityOf), ...ours]);
  if (!identity) return undefined;
  const entry = dice.chance(0.85) ? addressOf(identity) : `${identity.kind}/${identity.name.slice(0, 6)}*`;
  project.protect = [...new Set([...project.protect, entry])];
  return entry;
}

/** Fills in `world.project` with what it holds on the first day: the `chosen` kinds, and what those need. */
export function startProject(world, chosen) {
  const { dice } = world;
  const places = world.isSystem ? PLACES.slice(0, -1) : PLACES;
  const environments = dice.chance(0.5) ? { dev: dice.pick(['here', 'unsaid']), prod: dice.pick(places) } : {};
  const project = { environments, protect: [], listsFolders: dice.chance(0.5), manifests: [], files: {} };
  world.project = project;
  for (const kind of chosen) memberOf(world, dice.pick(world.families.filter((family) => family.kind === kind)));
  for (let amount = 4 + dice.below(3) - project.manifests.length; amount > 0; amount--) declareSome(world, world.kinds);
  for (let amount = dice.pick([0, 0, 1, 2]); amount > 0; amount--) protectSome(world);
  project.owns = someOwns(world);
  const profile = project.manifests.find(({ kind, metadata }) => kind === 'NetworkProfile' && !metadata.environments);
  if (!profile || dice.chance(0.8)) return;
  project.blueprint = { profile: profile.metadata.name, declared: dice.chance(0.5) };
  if (!project.blueprint.declared) return;
  project.manifests.push({ file: 'core/shop.yaml', ...manifest('ContentPackage', 'shop', { source: 'shop' }) });
  project.files['core/shop/composite-blueprint/Shop.yaml'] = blueprintOn(profile.metadata.name);
}
