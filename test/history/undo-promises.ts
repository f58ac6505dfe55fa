// What an undo may and must do, judged by what raw requests saw before and after the run that it is to reverse.
import { familyOf } from './families.js';
import { addressOf, isInBlueprint, matches, same, withId } from './model.js';
import { MAX_DELETES } from './plain.js';
import { check, checkRemovals, isReset } from './promises.js';
import { traitsOf } from './traits.js';

const objectsIn = (live) => live.filter(({ kind }) => kind !== 'Machine');
/** An object's row, with the machines in it and their disks. */
const stateOf = (live, id) =>
  JSON.stringify([
    withId(live, id)?.row,
    live.flatMap((each) => (each.disks && each.within === id ? [each.disks] : [])),
  ]);
const differing = (some, others) => objectsIn(some).filter(({ id }) => stateOf(some, id) !== stateOf(others, id));

/** The objects that a run has made, changed or removed, as they were before it and after it. */
export const touchedBy = ({ before, after }) => [...differing(before, after), ...differing(after, before)];

function portraitOf(object, live) {
  const uses = object.uses.map((id) => addressOf(withId(live, id))).sort();
  return [addressOf(object), object.note, uses.length > 0 && `using ${uses.join(' and ')}`].filter(Boolean).join(', ');
}

/** Holds for every undo. `reversible` are the runs that it may take for the last one. */
export function checkUndo(world, scene, run, reversible) {
  const touched = reversible.flatMap(touchedBy);
  const isTouched = (object) => touched.some((each) => each.id === object.id || same(each, object));
  const stranger = 'the run to undo did not touch it';
  checkRemovals(world, run, (object) => {
    const guarded = (object.kind === 'Machine' && withId(run.before, object.within)) || object;
    const entry = scene.project.protect.find((each) => matches(each, guarded));
    if (entry) return `it is protected by ${entry}`;
    if (object.within && !withId(world.live, object.within)) return undefined;
    if (guarded !== object && !scene.allowReplace) return 'a scale-in takes --allow-replace';
    if (!guarded.origin?.run) return 'vraform did not make it';
    return isTouched(guarded) ? undefined : stranger;
  });
  for (const now of objectsIn(world.live).filter((each) => !isReset(world, each, run.plan))) {
    const then = withId(run.before, now.id);
    const isUnchanged = then?.name === now.name && then.note === now.note;
    check(isUnchanged || isTouched(now), `the undo made or changed ${addressOf(now)}, although ${stranger}`);
    const [former, twin] = then ? [] : reversible[0].before.filter((each) => same(each, now));
    if (!former || twin || withId(reversible[0].after, former.id)) continue;
    const lost = former.uses.map((id) => withId(world.live, id)).find((each) => each && !now.uses.includes(each.id));
    check(!lost, `${addressOf(now)} is back, and no longer uses what is now ${lost && addressOf(lost)}`);
  }
}

/** Holds for a successful undo if nothing else has happened since its run. What cannot come back is left out. */
export function checkRestored(world, { plan }, target) {
  // The appliance came with some objects, which are first seen when the project declares their kind.
  const wasUnseen = ({ id, kind, origin }) => !origin && !target.kinds.includes(kind) && !withId(target.before, id);
  const canComeBack = (object, live) =>
    !wasUnseen(object) &&
    !isReset(world, object, plan) &&
    !isReset(world, object, target.plan) &&
    !(object.within && !withId(target.after, object.within) && withId(live, object.within));
  const portraits = (live) =>
    objectsIn(live)
      .filter((each) => canComeBack(each, live))
      .map((each) => portraitOf(each, live));
  const [then, now] = [portraits(target.before), portraits(world.live)];
  const [missing, extra] = [then.find((each) => !now.includes(each)), now.find((each) => !then.includes(each))];
  check(!missing, `the undo succeeded, and did not bring back ${missing}`);
  check(!extra, `the undo succeeded, and left ${extra}`);
}

/** Whether a later undo has requested this deployment anew on 7.0, where its machines do not get their old size. */
function hasLostItsSizes({ sandbox, live }, target, { id, origin }) {
  return sandbox.release === '7.0' && origin?.spec?.machines && withId(target.after, id) && !withId(live, id);
}

/** Whether an undo of `target`, after which nothing else has happened, leaves no room for doubt. */
export function isPlainUndo(world, scene, target) {
  const { project } = scene;
  const touched = touchedBy(target);
  const hasTwin = (object, live) => live.filter((each) => same(each, object)).length > 1;
  // To take back an update may destroy a part, such as a machine, in the kinds whose replace takes a flag.
  const mayGo = ({ id, kind }) => !withId(target.before, id) || traitsOf(kind).replaceTakesFlag;
  const others = Object.entries(project.environments).filter(
    ([name, place]) => name !== target.environment && place !== 'far away',
  );
  return (
    scene.allowReplace &&
    (others.length === 0 || target.environment !== undefined) &&
    others.every(([name]) => !world.commandedFor.has(name)) &&
    target.result.steps.length <= MAX_DELETES &&
    touched.every(
      (object) =>
        familyOf(world.families, object) &&
        !object.origin?.isImprovised &&
        !hasLostItsSizes(world, target, object) &&
        !hasTwin(object, target.before) &&
        !hasTwin(object, target.after) &&
        !isInBlueprint(scene, object) &&
        !(mayGo(object) && project.protect.some((entry) => entry.startsWith(`${object.kind}/`))),
    )
  );
}
