import { addressOf, identityOf, matches, mentions } from './model.js';
import { referencesOf } from './plain.js';
import {
  declareSome,
  editable,
  familyOfManifest,
  freshNote,
  labelOf,
  membersOf,
  protectSome,
  someEnvironments,
  someOwns,
  specFrom,
  unusedName,
} from './project.js';
import { hostsOf, isOwned, sparesOf } from './stakes.js';
import { mapTexts, textsIn, traitsOf } from './traits.js';

/** Slips matter most where they meet `protect` or a machine, so such things are picked more often. */
export function pickFavouringGuarded({ dice, project, live }, items, identityOfItem = (item) => item) {
  const occupied = live.filter(({ id }) => live.some(({ reservation }) => reservation === id)).map(addressOf);
  const entries = [...project.protect, ...occupied];
  const guarded = items.filter((item) => entries.some((entry) => matches(entry, identityOfItem(item))));
  return dice.pick(guarded.length > 0 && dice.chance(0.3) ? guarded : items);
}

const onManifest =
  (edit) =>
  (world, candidates = editable(world)) => {
    const declared = pickFavouringGuarded(world, candidates, identityOf);
    return declared && edit(world, declared, labelOf(declared));
  };

const usersOf = (world, declared) =>
  editable(world).filter((user) => referencesOf(world, user).some((each) => mentions(declared, each)));

function declareOne(world) {
  const before = world.project.manifests.length;
  declareSome(world, world.kinds);
  const added = world.project.manifests.slice(before).map(labelOf);
  return added.length > 0 ? `declare ${added.join(', ')}` : undefined;
}

const drop = onManifest((world, declared) => {
  const dropped = [declared, ...(world.dice.chance(0.4) ? usersOf(world, declared) : [])];
  world.project.manifests = world.project.manifests.filter((each) => !dropped.includes(each));
  return `remove the manifest of ${dropped.map(labelOf).join(', ')}`;
});

const toggleAbsent = onManifest((_world, { metadata }, label) => {
  metadata.absent = !metadata.absent;
  return `set absent of ${label} to ${metadata.absent}`;
});

/** Asks for a delete in a way that works: `owns` sweeps what it covers, and the rest has to be `absent`. */
function remove(world, declared) {
  if (!isOwned(world, declared) || editable(world).length === 1 || world.dice.chance(0.2)) {
    declared.metadata.absent = true;
    return `set absent of ${labelOf(declared)} to true`;
  }
  world.project.manifests = world.project.manifests.filter((each) => each !== declared);
  return `remove the manifest of ${labelOf(declared)}`;
}

export function removeUnused(world) {
  const spares = sparesOf(world);
  const declared = world.dice.pick(spares.filter((each) => isOwned(world, each))) ?? world.dice.pick(spares);
  return declared && remove(world, declared);
}

export const removeWithUsers = onManifest((world, declared) => {
  const going = new Set([declared]);
  for (const each of going) for (const user of usersOf(world, each)) going.add(user);
  return [...going].map((each) => remove(world, each)).join(', and ');
});

export function protectContents({ dice, project, live }) {
  const inner = dice.pick(live.filter(({ within, kind }) => within && kind !== 'Machine'));
  if (!inner) return undefined;
  project.protect = [...new Set([...project.protect, addressOf(inner)])];
  return `protect ${addressOf(inner)}`;
}

const rename = onManifest((world, declared, label) => {
  const { kind, metadata } = declared;
  const [old, name] = [metadata.name, unusedName(world, familyOfManifest(world, declared))];
  if (name === old) return undefined;
  for (const user of usersOf(world, declared)) user.spec = mapTexts(user.spec, (text) => (text === old ? name : text));
  const remembers = traitsOf(kind).renames !== false && world.dice.chance(0.7);
  const previousNames = [...(metadata.previousNames ?? []), old].filter((each) => each !== name);
  Object.assign(metadata, { name, previousNames: remembers ? previousNames : undefined });
  return `rename ${label} to ${name}, ${remembers ? 'with' : 'without'} previousNames`;
});

const swap = onManifest((world, one, label) => {
  const other = world.dice.pick(membersOf(world, familyOfManifest(world, one)).filter((each) => each !== one));
  if (!other) return undefined;
  const [first, second] = [one.metadata.name, other.metadata.name];
  const remembers = first !== second && traitsOf(one.kind).renames !== false && world.dice.chance(0.3);
  Object.assign(one.metadata, { name: second, previousNames: remembers ? [first] : undefined });
  Object.assign(other.metadata, { name: first, previousNames: remembers ? [second] : undefined });
  return `swap the names of ${label} and ${second}, ${remembers ? 'with' : 'without'} previousNames`;
});

const redraw = onManifest((world, declared, label) => {
  const before = world.project.manifests.length;
  declared.spec = specFrom(world, familyOfManifest(world, declared), declared.file);
  const added = world.project.manifests.slice(before).map((each) => `, and declare ${labelOf(each)}`);
  return `give ${label} the spec ${JSON.stringify(declared.spec)}${added.join('')}`;
});

/** The stages of the contract case that is most like the manifest, without those that need the case's other objects. */
function stagesFor({ sandbox }, { kind, spec }) {
  const likeness = (each) => Object.keys(spec).filter((field) => each.spec[field] === spec[field]).length;
  const [{ stages, beside = [] }] = traitsOf(kind).contract.toSorted((one, other) => likeness(other) - likeness(one));
  return stages.filter(
    ({ set, releases }) =>
      (releases?.includes(sandbox.release) ?? true) &&
      !(traitsOf(kind).qualifier?.ofSpec(set) !== undefined) &&
      !beside.some(({ metadata }) => textsIn(set).includes(metadata.name)),
  );
}

const isListOfNames = (value) => Array.isArray(value) && value.every((entry) => typeof entry === 'string');

/** Lays one of the contract's stages over a manifest, out of its order. */
const improvise = (isWanted) =>
  onManifest((world, declared, label) => {
    const { kind, spec } = declared;
    const stage = world.dice.pick(stagesFor(world, declared).filter((each) => isWanted(each, spec)));
    if (!stage) return undefined;
    const set = { ...stage.set };
    // A required list of names is the object itself: a fixture may know the object by what its estates put there.
    for (const field of traitsOf(kind).required.filter((each) => isListOfNames(set[each])))
      set[field] = [...new Set([...spec[field], ...set[field]])];
    Object.assign(declared, { spec: JSON.parse(JSON.stringify({ ...spec, ...set })), isImprovised: true });
    return `in ${label}, set ${JSON.stringify(set, (_key, value) => value ?? null)}`;
  });

const changeFixed = improvise(({ action }) => action === 'replace');

/** Whether the stage takes an entry out of a list, such as a datastore out of a reservation's storage. */
const shortensList = ({ set }, spec) =>
  Object.keys(set).some(
    (field) =>
      Array.isArray(spec[field]) && spec[field].some((entry) => !textsIn(set[field]).includes(textsIn(entry)[0])),
  );
const dropFromList = improvise(shortensList);

const changeNote = onManifest((world, { kind, spec }, label) => {
  const note = freshNote(world, kind);
  Object.assign(spec, note);
  return traitsOf(kind).note && `in ${label}, set ${JSON.stringify(note)}`;
});

/** Gives a deployment's component this many machines. */
export const scaleTo = (count) => (world) => {
  const declared = world.dice.pick(editable(world).filter(({ kind }) => kind === 'Deployment'));
  if (!declared) return undefined;
  const { spec } = declared;
  Object.assign(declared, { spec: { ...spec, machines: { vm: { ...spec.machines?.vm, count } } }, isImprovised: true });
  return `scale ${labelOf(declared)} to ${count}`;
};

/** Edits that an apply can nearly always carry out. */
export const SMALL_EDITS = [declareOne, changeNote, redraw];

/** Edits that endanger what has moved into an object. */
export const HOST_EDITS = [toggleAbsent, toggleAbsent, dropFromList, dropFromList, changeFixed, drop].map(
  (edit) => (world) => edit(world, hostsOf(world)) ?? toggleAbsent(world, hostsOf(world)),
);

/** Each makes one change and says what it was, or finds nothing to change. Those listed twice come up more often. */
export const FILE_EDITS = [
  declareOne,
  drop,
  drop,
  drop,
  toggleAbsent,
  toggleAbsent,
  rename,
  rename,
  swap,
  redraw,
  redraw,
  changeFixed,
  dropFromList,
  improvise(() => true),
  (world) => {
    const entry = protectSome(world);
    return entry && `protect ${entry}`;
  },
  ({ dice, project }) => {
    const [entry] = project.protect.splice(dice.below(project.protect.length), 1);
    return entry && `stop protecting ${entry}`;
  },
  (world) => {
    world.project.owns = someOwns(world);
    return `own ${world.project.owns.join(', ') || 'nothing'}`;
  },
  changeNote,
  onManifest(({ dice }, { kind, metadata }, label) => {
    const { note, fixed } = traitsOf(kind);
    const field = dice.pick([note, ...fixed].filter(Boolean));
    if (field) metadata.ignore = [field];
    return field && `ignore ${field} of ${label}`;
  }),
  onManifest((world, { metadata }, label) => {
    const before = String(metadata.environments);
    metadata.environments = someEnvironments(world);
    return before === String(metadata.environments)
      ? undefined
      : `declare ${label} for ${metadata.environments ?? 'all environments'}`;
  }),
];
