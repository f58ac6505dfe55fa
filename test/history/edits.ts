import { manifest, vsphere } from '../support/rig.js';
import { KINDS } from './appliance.js';
import { FILES } from './checkout.js';
import { addressOf, FIXED, identitiesOf, matches, NOTE } from './model.js';

// Few names, so that they collide. `owns` covers those that start with web.
const NAMES = ['web-red', 'web-blue', 'web-green', 'web-grey', 'web-pink', 'db-main', 'db-spare'];
const FIXED_VALUES = { Reservation: ['Development', 'Finance'], NetworkProfile: ['external', 'private'] };
const OWNS = ['Reservation/web-*', 'ReservationPolicy/web-*', 'NetworkProfile/web-*'];
const PLACES = ['here', 'here', 'console address', 'unsaid', 'other tenant', 'far away'];

const labelOf = (declared) => addressOf(identitiesOf(declared)[0]);
const editable = ({ project }) => project.manifests.filter(({ kind }) => KINDS.includes(kind));
const anyIdentity = ({ dice }) => {
  const kind = dice.pick([...KINDS, 'ReservationPolicy']);
  return { kind, name: dice.pick(NAMES), storage: kind === 'ReservationPolicy' && dice.chance(0.35) };
};

function freshNote(world, kind) {
  world.notes++;
  return kind === 'Reservation' ? world.notes : `note ${world.notes}`;
}

function unusedName(world, kind) {
  const taken = [...editable(world).flatMap(identitiesOf), ...world.live].filter((each) => each.kind === kind);
  const free = NAMES.filter((name) => !taken.some((each) => each.name === name));
  return world.dice.pick(free.length > 0 && world.dice.chance(0.85) ? free : NAMES);
}

function someEnvironments({ dice, project }) {
  const names = Object.keys(project.environments);
  return names.length > 0 && dice.chance(0.4) ? [dice.pick(names)] : undefined;
}

function specOf(world, { kind, storage }) {
  if (kind === 'ReservationPolicy') return storage ? { type: 'storage' } : {};
  if (kind === 'NetworkProfile') return { type: 'external', subnetMask: '255.255.255.0' };
  const used = (usedKind, probability) => {
    const usable = editable(world).filter(
      ({ kind, metadata, spec }) => kind === usedKind && spec.type !== 'storage' && !metadata.environments,
    );
    return world.dice.chance(probability) ? world.dice.pick(usable)?.metadata.name : undefined;
  };
  const networks = [{ path: 'VM Network', profile: used('NetworkProfile', 0.2) }];
  return vsphere({ policy: used('ReservationPolicy', 0.3), networks });
}

function declare(world, identity = anyIdentity(world)) {
  const { kind } = identity;
  const spec = { ...specOf(world, identity), [NOTE[kind]]: freshNote(world, kind) };
  const made = manifest(kind, unusedName(world, kind), spec, { environments: someEnvironments(world) });
  world.project.manifests.push({ file: world.dice.pick(FILES), ...made });
  return `declare ${labelOf(made)}`;
}

function protect(world) {
  const { dice, project } = world;
  const identity = dice.pick([...editable(world).map((each) => identitiesOf(each)[0]), ...world.live]);
  if (!identity) return undefined;
  const entry = dice.chance(0.85) ? addressOf(identity) : `${identity.kind}/${identity.name.slice(0, 5)}*`;
  project.protect = [...new Set([...project.protect, entry])];
  return `protect ${entry}`;
}

/** Fills in `world.project` with what it holds on the first day. */
export function startProject(world) {
  const { dice } = world;
  const environments = dice.chance(0.5) ? { dev: dice.pick(['here', 'unsaid']), prod: dice.pick(PLACES) } : {};
  const owns = dice.chance(0.2) ? ['Reservation*/web-*'] : OWNS.filter(() => dice.chance(0.8));
  const project = { environments, owns, protect: [], listsFolders: dice.chance(0.5), manifests: [] };
  world.project = project;
  for (let amount = 4 + dice.below(3); amount > 0; amount--) declare(world);
  for (let amount = dice.below(3); amount > 0; amount--) protect(world);
  const profile = project.manifests.find(({ kind, metadata }) => kind === 'NetworkProfile' && !metadata.environments);
  if (!profile || dice.chance(0.75)) return;
  project.blueprint = { profile: profile.metadata.name, declared: dice.chance(0.5) };
  if (project.blueprint.declared)
    project.manifests.push({ file: 'core/shop.yaml', ...manifest('ContentPackage', 'shop', { source: 'shop' }) });
}

/** Slips matter most where they meet `protect`, so protected things are picked more often. */
function pickFavouringProtected({ dice, project }, items, identityOf = (item) => item) {
  const guarded = items.filter((item) => project.protect.some((entry) => matches(entry, identityOf(item))));
  return dice.pick(guarded.length > 0 && dice.chance(0.25) ? guarded : items);
}

const onManifest = (edit) => (world) => {
  const declared = pickFavouringProtected(world, editable(world), (each) => identitiesOf(each)[0]);
  return declared && edit(world, declared, labelOf(declared));
};

const onLive = (edit) => (world) => {
  const object = pickFavouringProtected(world, world.live);
  return object && edit(world, object, addressOf(object));
};

const drop = onManifest(({ project }, declared, label) => {
  project.manifests = project.manifests.filter((each) => each !== declared);
  return `remove the manifest of ${label}`;
});

const rename = onManifest((world, declared, label) => {
  const { kind, metadata, spec } = declared;
  const [old, name] = [metadata.name, unusedName(world, kind)];
  if (name === old) return undefined;
  const remembers = world.dice.chance(0.7);
  const previousNames = [...(metadata.previousNames ?? []), old].filter((each) => each !== name);
  Object.assign(metadata, { name, previousNames: remembers ? previousNames : undefined });
  for (const { spec: user } of editable(world).filter((each) => each.kind === 'Reservation')) {
    if (kind === 'ReservationPolicy' && spec.type !== 'storage' && user.policy === old) user.policy = name;
    if (kind === 'NetworkProfile' && user.networks[0].profile === old) user.networks[0].profile = name;
  }
  return `rename ${label} to ${name}, ${remembers ? 'with' : 'without'} previousNames`;
});

const swap = onManifest((world, one, label) => {
  const other = world.dice.pick(editable(world).filter((each) => each.kind === one.kind && each !== one));
  if (!other) return undefined;
  const [first, second] = [one.metadata.name, other.metadata.name];
  const remembers = first !== second && world.dice.chance(0.3);
  Object.assign(one.metadata, { name: second, previousNames: remembers ? [first] : undefined });
  Object.assign(other.metadata, { name: first, previousNames: remembers ? [second] : undefined });
  return `swap the names of ${label} and ${second}, ${remembers ? 'with' : 'without'} previousNames`;
});

const changeFixed = onManifest((_world, { kind, spec }, label) => {
  if (!FIXED[kind]) return undefined;
  spec[FIXED[kind]] = FIXED_VALUES[kind].find((each) => each !== spec[FIXED[kind]]);
  return `set ${FIXED[kind]} of ${label} to ${spec[FIXED[kind]]}`;
});

/** Each makes one change and says what it was, or finds nothing to change. Those listed twice come up more often. */
export const FILE_EDITS = [
  declare,
  drop,
  drop,
  rename,
  rename,
  swap,
  changeFixed,
  changeFixed,
  protect,
  ({ dice, project }) => {
    const [entry] = project.protect.splice(dice.below(project.protect.length), 1);
    return entry && `stop protecting ${entry}`;
  },
  ({ dice, project }) => {
    project.owns = OWNS.filter(() => dice.chance(0.8));
    return `own ${project.owns.join(', ') || 'nothing'}`;
  },
  onManifest((world, { kind, spec }, label) => {
    spec[NOTE[kind]] = freshNote(world, kind);
    return `set ${NOTE[kind]} of ${label} to ${spec[NOTE[kind]]}`;
  }),
  onManifest((_world, { metadata }, label) => {
    metadata.absent = !metadata.absent;
    return `set absent of ${label} to ${metadata.absent}`;
  }),
  onManifest(({ dice }, { kind, metadata }, label) => {
    metadata.ignore = [dice.pick([NOTE[kind], FIXED[kind] ?? NOTE[kind]])];
    return `ignore ${metadata.ignore} of ${label}`;
  }),
  onManifest((world, { metadata }, label) => {
    const before = String(metadata.environments);
    metadata.environments = someEnvironments(world);
    return before === String(metadata.environments)
      ? undefined
      : `declare ${label} for ${metadata.environments ?? 'all environments'}`;
  }),
];

const addStranger = (candidatesOf) => async (world) => {
  const identity = world.dice.pick(candidatesOf(world));
  const id = identity && (await world.console.add(identity, freshNote(world, identity.kind)));
  return id && `create ${addressOf(identity)}`;
};
const notLive = ({ live }, identities) =>
  identities.filter((each) => !live.some((object) => addressOf(object) === addressOf(each)));

const renameLive = onLive(async (world, object, address) => {
  const name = unusedName(world, object.kind);
  if (name === object.name) return undefined;
  await world.console.edit(object, { name });
  return `rename ${address} to ${name}`;
});

export const editNote = onLive(async (world, object, address) => {
  const note = freshNote(world, object.kind);
  await world.console.edit(object, { [NOTE[object.kind]]: note });
  return `set ${NOTE[object.kind]} of ${address} to ${note}`;
});

export const CONSOLE_EDITS = [
  renameLive,
  renameLive,
  editNote,
  addStranger((world) => [anyIdentity(world)]),
  addStranger((world) => notLive(world, world.everLive)),
  addStranger((world) => notLive(world, editable(world).flatMap(identitiesOf))),
  onLive(async (world, object, address) => {
    if (world.live.some(({ uses }) => uses.includes(object.id))) return undefined;
    await world.console.remove(object);
    return `delete ${address}`;
  }),
];
