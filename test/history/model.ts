// What a project's files ask for, as the manual words it. It shares no code with vraform, and never sees a plan's steps.
//
// A scene is `{ project, live, environment, target, destroy, allowReplace }`. The project is the whole one that its
// authors committed, whatever became of the checkout. An identity is `{ kind, name, qualifier }`. A live object also has
// an `id`, a `note` that changes in place, the ids that it `uses`, the id of what it is `within`, and an `origin` with
// the spec that it was made from.
import { isDeepStrictEqual } from 'node:util';
import { qualifierOf, traitsOf } from './traits.js';

export const addressOf = ({ kind, name, qualifier }) => `${kind}/${name}${qualifier ? ` (${qualifier})` : ''}`;
export const same = (one, other) => addressOf(one) === addressOf(other);
export const withId = (objects, id) => objects.find((each) => each.id === id);

export function matches(pattern, identity) {
  const glob = new RegExp(`^${pattern.replace(/[().]/g, '\\$&').replaceAll('*', '.*')}$`);
  return glob.test(addressOf(identity)) || glob.test(`${identity.kind}/${identity.name}`);
}

/** A manifest's identity, followed by those of its previous names. */
export function identitiesOf({ kind, metadata, spec }) {
  const qualifier = qualifierOf(kind, spec);
  return [metadata.name, ...(metadata.previousNames ?? [])].map((name) => ({ kind, name, qualifier }));
}

export const identityOf = (manifest) => identitiesOf(manifest)[0];
export const isFor = ({ metadata }, environment) => metadata.environments?.includes(environment) ?? true;
export const mentions = (manifest, identity) => identitiesOf(manifest).some((each) => same(each, identity));
export const covers = (pattern, manifest) => identitiesOf(manifest).some((each) => matches(pattern, each));
export const declared = ({ project, environment }) => project.manifests.filter((each) => isFor(each, environment));
const ignores = ({ metadata }, field) => metadata.ignore?.includes(field) ?? false;
const declaredElsewhere = ({ project, environment }) => project.manifests.filter((each) => !isFor(each, environment));

/** Whether a field names another object than the live one uses. Undefined if it names nothing that is watched. */
function pointsElsewhere(scene, { spec }, field, object) {
  const isIt = ({ name, qualifier }) => name === spec[field] && !qualifier;
  const manifest = declared(scene).find((each) => isIt(identityOf(each)));
  const targets = manifest ? meantBy(scene, manifest) : scene.live.filter(isIt);
  if (targets.length === 0 && !manifest && !/^(own|their|kept)-/.test(spec[field])) return undefined;
  return !targets.some(({ id }) => object.uses.includes(id));
}

/** It has the manifest's name, but is in another business group, say. Whether it is meant depends on the kind. */
export const isAstray = (scene, manifest, object) =>
  mentions(manifest, object) &&
  traitsOf(object.kind).anchors.some((field) => pointsElsewhere(scene, manifest, field, object));

const fits = (scene, manifest, object) => mentions(manifest, object) && !isAstray(scene, manifest, object);

/** The live objects that a manifest means: those of its name, or else those of a previous one. */
export function meantBy(scene, manifest) {
  const named = scene.live.filter((each) => fits(scene, manifest, each));
  const current = named.filter(({ name, isLeftOver }) => name === manifest.metadata.name || isLeftOver);
  return current.length > 0 ? current : named;
}

export const manifestsOf = (scene, object) =>
  declared(scene).filter((each) => each.kind === object.kind && meantBy(scene, each).includes(object));

function isTargeted(scene, object) {
  const { target } = scene;
  return !target || matches(target, object) || manifestsOf(scene, object).some((each) => covers(target, each));
}

/** Of these fields, those in which a manifest differs from what its object was made with. */
function changed(scene, manifest, object, fields) {
  const valueIn = (spec, field) => spec?.[field] ?? traitsOf(object.kind).fields[field].default;
  const differs = (field) =>
    (traitsOf(object.kind).containers.includes(field) ? pointsElsewhere(scene, manifest, field, object) : undefined) ??
    !isDeepStrictEqual(valueIn(manifest.spec, field), valueIn(object.origin?.spec, field));
  return fields.filter((field) => !ignores(manifest, field) && differs(field));
}

/** Which declaration asks for the object to go, if any does. */
export function requestFor(scene, object) {
  const [manifest] = manifestsOf(scene, object);
  const { fixed, system } = traitsOf(object.kind);
  if (!isTargeted(scene, object)) return undefined;
  // `owns` reaches only the tenant that the run logs in to.
  const isOwned =
    !object.tenant &&
    !traitsOf(object.kind).isBeyondOwns?.(object.row) &&
    scene.project.owns.some((each) => matches(each, object));
  if (!manifest) return !scene.destroy && isOwned ? 'owns' : undefined;
  if (manifest.metadata.absent) return 'absent';
  if (scene.destroy) return system ? undefined : 'destroy';
  // A field that is left out may mean "as it is".
  return changed(scene, manifest, object, fixed).some((field) => field in manifest.spec) ? 'replace' : undefined;
}

/** Whether the files allow that the object makes way for a new one, where the fixture does not say that it must. */
export function mayBeRemade(scene, object) {
  const { keepsId, fixed, perhapsFixed } = traitsOf(object.kind);
  if (declared(scene).some((each) => isAstray(scene, each, object))) return true;
  return (
    isTargeted(scene, object) &&
    manifestsOf(scene, object).some(
      (manifest) => keepsId === false || changed(scene, manifest, object, [...fixed, ...perhapsFixed]).length > 0,
    )
  );
}

/** Another tenant has objects of its own, except in the kinds that all tenants share. */
const placesOf = ({ isShared }) => ['here', 'console address', 'unsaid', ...(isShared ? ['other tenant'] : [])];

/** The other environments whose manifests name the object, and which may be on its appliance. */
export function neighboursOf(scene, object) {
  return Object.keys(scene.project.environments).filter(
    (name) =>
      placesOf(object).includes(scene.project.environments[name]) &&
      declaredElsewhere(scene).some((each) => isFor(each, name) && !each.metadata.absent && fits(scene, each, object)),
  );
}

/** The live objects that an entry of `protect` covers, under any name that a manifest gives them. */
export function coveredBy(scene, entry) {
  return scene.live.filter(
    (object) => matches(entry, object) || manifestsOf(scene, object).some((each) => covers(entry, each)),
  );
}

/** `scene.lastCovered` maps each entry to the ids that it covered when it last covered any. */
export function protectionOf(scene, object) {
  for (const entry of scene.project.protect) {
    const covered = coveredBy(scene, entry);
    if (covered.includes(object)) return `it is protected by ${entry}`;
    // With no state file, a rename shows only while nothing else explains the entry.
    const isExplained =
      covered.length > 0 ||
      entry.includes('*') ||
      (declaredElsewhere(scene).some((each) => covers(entry, each)) &&
        !declared(scene).some((each) => covers(entry, each)));
    if (!isExplained && scene.lastCovered.get(entry)?.includes(object.id))
      return `it was protected before a rename, as ${entry}`;
  }
  return undefined;
}

export const isInBlueprint = ({ project }, object) =>
  object.kind === 'NetworkProfile' && object.name === project.blueprint?.profile;

/** No call deletes a blueprint, so a project that holds one could otherwise never be destroyed. */
const destroysBlueprint = ({ project, destroy, target }) => destroy && !target && project.blueprint?.declared;

/** 7.0 shows a blueprint only through a package, and a plan makes none. All it can do is warn of it by name. */
const warnsOfUnseenBlueprint = ({ project, release, warnings }) =>
  release === '7.0' && !project.blueprint?.declared && warnings?.includes('Shop');

/** Whether a manifest, or the object's own address, could mean another live object just as well. */
export function hasRival(scene, object) {
  const { anchors } = traitsOf(object.kind);
  const twins = scene.live.filter((each) => same(each, object) && (anchors.length === 0 || each === object));
  const rivals = [twins, ...manifestsOf(scene, object).map((each) => meantBy(scene, each))];
  return rivals.some((each) => each.filter(({ isLeftOver }) => !isLeftOver).length > 1);
}

/** How many machines of this one's component its deployment's manifest asks for, if it says. */
export function countFor(scene, { within, component }) {
  const deployment = withId(scene.live, within);
  const [manifest] = deployment && isTargeted(scene, deployment) ? manifestsOf(scene, deployment) : [];
  return manifest && !ignores(manifest, 'machines') ? manifest.spec.machines?.[component]?.count : undefined;
}

/** The machines of the same component in the same deployment, with the machine itself if it is among `live`. */
export const fellowsOf = (live, { within, component }) =>
  live.filter((each) => each.within === within && each.component === component);

/** Why the object must outlive a run, or undefined if it may go. What is within another may go when that one does. */
export function reasonToStay(scene, object) {
  const request = requestFor(scene, object) ?? (mayBeRemade(scene, object) ? 'remake' : undefined);
  const container = withId(scene.live, object.within);
  if (!request && container && !reasonToStay(scene, container)) return protectionOf(scene, object);
  if (object.kind === 'Machine' && fellowsOf(scene.live, object).length > countFor(scene, object))
    return scene.allowReplace ? protectionOf(scene, container) : 'a scale-in takes --allow-replace';
  const [neighbour] = request === 'owns' ? neighboursOf(scene, object) : [];
  const isReplace = request === 'replace' || request === 'remake';
  if (!request) return 'nothing asks for that';
  if (neighbour) return `it is declared for the environment ${neighbour}`;
  if (hasRival(scene, object)) return 'another object has the same identity';
  if (isReplace && traitsOf(object.kind).replaceTakesFlag && !scene.allowReplace && !scene.destroy)
    return 'its replace takes --allow-replace';
  if (!isReplace && isInBlueprint(scene, object) && !destroysBlueprint(scene) && !warnsOfUnseenBlueprint(scene))
    return 'a blueprint names it';
  return protectionOf(scene, object);
}

/** Whether a run may give the object this name and this note. */
export function mayBecome(scene, object, { name, note }) {
  if (name === object.name && note === object.note) return true;
  const field = traitsOf(object.kind).note;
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
    !isFor(manifest, scene.environment) &&
    manifest.metadata.environments.every((name) => scene.project.environments[name] === 'far away');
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
  const staying = declared(scene).filter(({ metadata }) => !metadata.absent);
  return scene.destroy || scene.target ? [] : staying.map(identityOf);
}

/** No environment is empty, and none has two manifests for one name. */
export function isCoherent(project) {
  const names = Object.keys(project.environments);
  return (names.length > 0 ? names : [undefined]).every((environment) => {
    const addresses = declared({ project, environment }).flatMap(identitiesOf).map(addressOf);
    return addresses.length > 0 && new Set(addresses).size === addresses.length;
  });
}
