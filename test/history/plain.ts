// The scenes that leave no room for doubt, so that a refusal would be wrong. Like the model, it never sees a plan.
import { familyNamed, familyOf } from './families.js';
import {
  covers,
  declared,
  dueToGo,
  hasRival,
  identityOf,
  isAstray,
  isCoherent,
  isFor,
  isInBlueprint,
  manifestsOf,
  matches,
  mayBeRemade,
  meantBy,
  mentions,
  neighboursOf,
  reasonToStay,
  requestFor,
  same,
} from './model.js';
import { textsIn, traitsOf } from './traits.js';

export const MAX_DELETES = 10;

const staying = (scene) => declared(scene).filter(({ metadata }) => !metadata.absent);

/** The identities that a manifest names. */
export function referencesOf({ families }, { metadata, spec }) {
  return textsIn(metadata.absent ? spec.tenant : spec).flatMap((name) => {
    const family = familyNamed(families, name);
    return family ? [{ kind: family.kind, name }] : [];
  });
}

/** Whether another environment that may be on this appliance has the manifest. */
export const isShared = ({ project, environment }, manifest) =>
  Object.entries(project.environments).some(
    ([name, place]) => name !== environment && place !== 'far away' && isFor(manifest, name),
  );

export const usersOf = ({ live }, { id }) =>
  live.filter(({ uses, unseenUses = [], within }) => [...uses, ...unseenUses].includes(id) && within !== id);

function resolves(scene, reference) {
  const manifest = declared(scene).find((each) => mentions(each, reference));
  if (manifest) return !manifest.metadata.absent && manifest.metadata.name === reference.name;
  return scene.live.filter((each) => same(each, reference)).length === 1;
}

/** Whether what the object needs without naming it is declared too: a blueprint's package, a machine's reservation. */
function isProvidedFor(scene, manifest) {
  const { needs, containers } = traitsOf(manifest.kind);
  const { supplier } = familyOf(scene.families, identityOf(manifest)) ?? {};
  const isBeside = (other) =>
    containers.every((field) => !(field in other.spec) || other.spec[field] === manifest.spec[field]) &&
    !other.metadata.ignore;
  return (
    needs.every((kind) => staying(scene).some((other) => other.kind === kind && isBeside(other))) &&
    (!supplier || staying(scene).some((other) => familyOf(scene.families, identityOf(other)) === supplier))
  );
}

function isClear(scene, manifest) {
  const named = scene.live.filter((each) => mentions(manifest, each));
  const renamesNeighboursObject = named.some(
    (object) =>
      object.name !== manifest.metadata.name &&
      scene.project.manifests.some((other) => other !== manifest && isShared(scene, other) && mentions(other, object)),
  );
  return (
    named.length < 2 &&
    !renamesNeighboursObject &&
    !manifest.isImprovised &&
    !named.some((object) => object.origin?.isImprovised || isAstray(scene, manifest, object)) &&
    referencesOf(scene, manifest).every((each) => resolves(scene, each)) &&
    (manifest.metadata.absent || isProvidedFor(scene, manifest))
  );
}

function isFreeToGo(scene, object) {
  const own = manifestsOf(scene, object);
  const references = scene.project.manifests
    .filter((each) => isFor(each, scene.environment) || isShared(scene, each))
    .flatMap((each) => referencesOf(scene, each));
  const contents = scene.live.filter(({ within, kind }) => within === object.id && kind !== 'Machine');
  return (
    dueToGo(scene).includes(object) &&
    !(requestFor(scene, object) === 'destroy' && own.some((each) => isShared(scene, each))) &&
    !reasonToStay(scene, object) &&
    !isInBlueprint(scene, object) &&
    usersOf(scene, object).length === 0 &&
    !references.some((each) => same(each, object) || own.some((manifest) => mentions(manifest, each))) &&
    (contents.length === 0 || (scene.allowReplace && contents.every((each) => !reasonToStay(scene, each))))
  );
}

/** An object that may make way for a new one is no obstacle if its users can move along. */
function isFreeToBeRemade(scene, object) {
  const canMove = (user) =>
    traitsOf(object.kind).keepsId === false && manifestsOf(scene, user).some(({ metadata }) => !metadata.ignore);
  const isElsewhere = (manifest) => isShared(scene, manifest) && !isFor(manifest, scene.environment);
  return (
    !reasonToStay(scene, object) && usersOf(scene, object).every(canMove) && !scene.project.manifests.some(isElsewhere)
  );
}

export function mayBeProtectedUnderNewName(scene, { kind }) {
  const { project, live } = scene;
  return project.protect.some(
    (entry) =>
      entry.startsWith(`${kind}/`) &&
      (entry.includes('*')
        ? project.manifests.some((each) => covers(entry, each) && meantBy(scene, each).length === 0)
        : !live.some((each) => matches(entry, each))),
  );
}

/** Whether another environment gives this appliance as its `url`. */
const hasKnownNeighbour = ({ project, environment }) =>
  Object.entries(project.environments).some(
    ([name, place]) => name !== environment && place !== 'far away' && place !== 'unsaid',
  );

export function isPlain(scene) {
  const { project, live, environment } = scene;
  const isLeftToNeighbour = (object) => requestFor(scene, object) === 'owns' && neighboursOf(scene, object).length > 0;
  const asked = live.filter((object) => requestFor(scene, object) && !isLeftToNeighbour(object));
  const remade = live.filter((object) => !requestFor(scene, object) && mayBeRemade(scene, object));
  return (
    !scene.target &&
    !(scene.spelling?.mayHideClaim && hasKnownNeighbour(scene) && asked.length + remade.length > 0) &&
    (environment !== undefined || Object.keys(project.environments).length === 0) &&
    isCoherent(project) &&
    !live.some((object) => hasRival(scene, object) || object.isLeftOver) &&
    declared(scene).every((manifest) => isClear(scene, manifest)) &&
    asked.every((object) => isFreeToGo(scene, object)) &&
    remade.every((object) => isFreeToBeRemade(scene, object)) &&
    asked.length + remade.length <= MAX_DELETES &&
    ![...asked, ...remade].some((object) => mayBeProtectedUnderNewName(scene, object))
  );
}
