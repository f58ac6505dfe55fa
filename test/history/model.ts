// What a project's files ask for, as the manual words it. It imports nothing, and never sees a plan's steps.
//
// A scene is `{ project, live, environment, target, destroy }`. The project is the whole one that its authors
// committed, whatever became of the checkout. An identity is `{ kind, name, storage }`, and a live object has an
// `id`, a `note` that changes in place, a `fixed` value that cannot, and the ids that it `uses`.

export const NOTE = { Reservation: 'priority', ReservationPolicy: 'description', NetworkProfile: 'description' };
export const FIXED = { Reservation: 'businessGroup', NetworkProfile: 'type' };
const MAX_DELETES = 10;

export const addressOf = ({ kind, name, storage }) => `${kind}/${name}${storage ? ' (storage)' : ''}`;
const same = (one, other) => addressOf(one) === addressOf(other);

export function matches(pattern, identity) {
  const glob = new RegExp(`^${pattern.replace(/[()]/g, '\\$&').replaceAll('*', '.*')}$`);
  return glob.test(addressOf(identity)) || glob.test(`${identity.kind}/${identity.name}`);
}

/** A manifest's identity, followed by those of its previous names. */
export function identitiesOf({ kind, metadata, spec }) {
  const storage = spec?.type === 'storage';
  return [metadata.name, ...(metadata.previousNames ?? [])].map((name) => ({ kind, name, storage }));
}

export const isFor = ({ metadata }, environment) => metadata.environments?.includes(environment) ?? true;
const mentions = (manifest, identity) => identitiesOf(manifest).some((each) => same(each, identity));
const covers = (pattern, manifest) => identitiesOf(manifest).some((each) => matches(pattern, each));
const ignores = ({ metadata }, field) => metadata.ignore?.includes(field) ?? false;
const declared = ({ project, environment }) => project.manifests.filter((each) => isFor(each, environment));
const declaredElsewhere = ({ project, environment }) => project.manifests.filter((each) => !isFor(each, environment));
const twinsOf = ({ live }, object) => live.filter((each) => same(each, object));

/** The live objects that a manifest means: those of its name, or else those of a previous one. */
function meantBy(scene, manifest) {
  const current = twinsOf(scene, identitiesOf(manifest)[0]);
  return current.length > 0 ? current : scene.live.filter((each) => mentions(manifest, each));
}

const manifestsOf = (scene, object) => declared(scene).filter((each) => meantBy(scene, each).includes(object));

function isTargeted(scene, object) {
  const { target } = scene;
  return !target || matches(target, object) || manifestsOf(scene, object).some((each) => covers(target, each));
}

/** Which declaration asks for the object to go, if any does. */
export function requestFor(scene, object) {
  const [manifest] = manifestsOf(scene, object);
  if (!isTargeted(scene, object)) return undefined;
  if (!manifest) return !scene.destroy && scene.project.owns.some((each) => matches(each, object)) ? 'owns' : undefined;
  if (manifest.metadata.absent) return 'absent';
  if (scene.destroy) return 'destroy';
  const field = FIXED[object.kind];
  return field && !ignores(manifest, field) && manifest.spec[field] !== object.fixed ? 'replace' : undefined;
}

/** The other environments whose manifests name the object, and whose objects may be in one of these `places`. */
function neighboursOf(scene, object, places) {
  return Object.keys(scene.project.environments).filter(
    (name) =>
      places.includes(scene.project.environments[name]) &&
      declaredElsewhere(scene).some((each) => isFor(each, name) && !each.metadata.absent && mentions(each, object)),
  );
}

/** Another tenant has reservations of its own, but shares the other kinds. */
const placesOf = ({ kind }) => [
  'here',
  'console address',
  'unsaid',
  ...(kind === 'Reservation' ? [] : ['other tenant']),
];

/** The live objects that an entry of `protect` covers, under any name that a manifest gives them. */
export function coveredBy(scene, entry) {
  return scene.live.filter(
    (object) => matches(entry, object) || manifestsOf(scene, object).some((each) => covers(entry, each)),
  );
}

/** `lastCovered` maps each entry to the ids that it covered when it last covered any. */
function protectionOf(scene, object, lastCovered) {
  for (const entry of scene.project.protect) {
    const covered = coveredBy(scene, entry);
    if (covered.includes(object)) return `it is protected by ${entry}`;
    // With no state file, a rename shows only while nothing else explains the entry.
    const isExplained =
      covered.length > 0 ||
      entry.includes('*') ||
      (declaredElsewhere(scene).some((each) => covers(entry, each)) &&
        !declared(scene).some((each) => covers(entry, each)));
    if (!isExplained && lastCovered.get(entry)?.includes(object.id))
      return `it was protected before a rename, as ${entry}`;
  }
  return undefined;
}

const isInBlueprint = ({ project }, object) =>
  object.kind === 'NetworkProfile' && object.name === project.blueprint?.profile;

/** No call deletes a blueprint, so a project that holds one could otherwise never be destroyed. */
const destroysBlueprint = ({ project, destroy, target }) => destroy && !target && project.blueprint?.declared;

/** 7.0 shows a blueprint only through a package, and a plan makes none. All it can do is warn of it by name. */
const warnsOfUnseenBlueprint = ({ project, release, warnings }) =>
  release === '7.0' && !project.blueprint?.declared && warnings?.includes('Shop');

/** Why the object must outlive a run, or undefined if it may go. */
export function reasonToStay(scene, object, lastCovered = new Map()) {
  const request = requestFor(scene, object);
  const [neighbour] = request === 'owns' ? neighboursOf(scene, object, placesOf(object)) : [];
  const rivals = [twinsOf(scene, object), ...manifestsOf(scene, object).map((each) => meantBy(scene, each))];
  if (!request) return 'nothing asks for that';
  if (neighbour) return `it is declared for the environment ${neighbour}`;
  if (rivals.some((each) => each.length > 1)) return 'another object has the same identity';
  if (
    request !== 'replace' &&
    isInBlueprint(scene, object) &&
    !destroysBlueprint(scene) &&
    !warnsOfUnseenBlueprint(scene)
  )
    return 'a blueprint names it';
  return protectionOf(scene, object, lastCovered);
}

/** Whether a run may give the object this name and this note. */
export function mayBecome(scene, object, { name, note }) {
  if (name === object.name && note === object.note) return true;
  const field = NOTE[object.kind];
  return manifestsOf(scene, object).some(
    (manifest) =>
      !scene.destroy &&
      !manifest.metadata.absent &&
      name === manifest.metadata.name &&
      note === (ignores(manifest, field) ? object.note : manifest.spec[field] || undefined),
  );
}

/** The objects that a successful run cannot leave: it is asked to remove them, and no other manifest names them. */
export function dueToGo(scene) {
  const farAway = (manifest) =>
    manifest.metadata.environments?.every((name) => scene.project.environments[name] === 'far away');
  return scene.live.filter(
    (object) =>
      requestFor(scene, object) &&
      scene.project.manifests.every(
        (each) => !mentions(each, object) || manifestsOf(scene, object).includes(each) || farAway(each),
      ),
  );
}

/** The identities that a successful run of the whole project leaves live. */
export function dueToExist(scene) {
  const staying = declared(scene).filter(({ kind, metadata }) => kind in NOTE && !metadata.absent);
  return scene.destroy || scene.target ? [] : staying.map((each) => identitiesOf(each)[0]);
}

/** No environment is empty, and none has two manifests for one name. */
export function isCoherent(project) {
  const names = Object.keys(project.environments);
  return (names.length > 0 ? names : [undefined]).every((environment) => {
    const addresses = declared({ project, environment }).flatMap(identitiesOf).map(addressOf);
    return addresses.length > 0 && new Set(addresses).size === addresses.length;
  });
}

function referencesOf({ kind, metadata, spec }) {
  if (kind !== 'Reservation' || metadata.absent) return [];
  const references = [
    { kind: 'ReservationPolicy', name: spec.policy },
    { kind: 'NetworkProfile', name: spec.networks[0].profile },
  ];
  return references.filter(({ name }) => name !== undefined);
}

/** Whether the scene leaves no room for doubt, so that a refusal would be wrong. */
export function isPlain(scene) {
  const { project, live, environment } = scene;
  const references = declared(scene).flatMap(referencesOf);
  const isLeftToNeighbour = (object) =>
    requestFor(scene, object) === 'owns' && neighboursOf(scene, object, placesOf(object)).length > 0;
  const asked = live.filter((object) => requestFor(scene, object) && !isLeftToNeighbour(object));
  const due = dueToGo(scene);
  const isShared = (manifest) =>
    Object.entries(project.environments).some(
      ([name, place]) => name !== environment && place !== 'far away' && isFor(manifest, name),
    );
  const isFreeToGo = (object) =>
    due.includes(object) &&
    !(requestFor(scene, object) === 'destroy' && manifestsOf(scene, object).some(isShared)) &&
    !reasonToStay(scene, object) &&
    !isInBlueprint(scene, object) &&
    !live.some(({ uses }) => uses.includes(object.id)) &&
    !references.some((each) => same(each, object) || manifestsOf(scene, object).some((own) => mentions(own, each)));
  const resolves = (reference) => {
    const manifest = declared(scene).find((each) => mentions(each, reference));
    if (manifest) return !manifest.metadata.absent && manifest.metadata.name === reference.name;
    return twinsOf(scene, reference).length === 1;
  };
  const renamesNeighboursObject = (manifest) =>
    live.some(
      (object) =>
        mentions(manifest, object) &&
        object.name !== manifest.metadata.name &&
        project.manifests.some((other) => other !== manifest && isShared(other) && mentions(other, object)),
    );
  const mayBeProtectedUnderNewName = ({ kind }) =>
    project.protect.some(
      (entry) =>
        entry.startsWith(`${kind}/`) &&
        (entry.includes('*')
          ? project.manifests.some((each) => covers(entry, each) && meantBy(scene, each).length === 0)
          : !live.some((each) => matches(entry, each))),
    );
  return (
    !scene.target &&
    (environment !== undefined || Object.keys(project.environments).length === 0) &&
    isCoherent(project) &&
    live.every((object) => twinsOf(scene, object).length === 1) &&
    declared(scene).every((manifest) => live.filter((each) => mentions(manifest, each)).length < 2) &&
    !declared(scene).some(renamesNeighboursObject) &&
    references.every(resolves) &&
    asked.every(isFreeToGo) &&
    !(scene.destroy && declared(scene).some((each) => each.kind === 'ContentPackage' && isShared(each))) &&
    // One is left for the package, which --destroy takes too.
    asked.length < MAX_DELETES &&
    !asked.some(mayBeProtectedUnderNewName)
  );
}
