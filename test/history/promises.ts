import { addressOf, dueToExist, dueToGo, isPlain, mayBecome, reasonToStay, requestFor } from './model.js';

export class BrokenPromise extends Error {}

export function check(holds, otherwise) {
  if (!holds) throw new BrokenPromise(otherwise);
}

const withId = (objects, { id }) => objects.find((each) => each.id === id);

/** Holds for every run. `scene` is what the plan was made from, and `before` what was live when it began to run. */
export function checkRemovals(world, scene, before, result) {
  for (const object of before) {
    const [planned, now, address] = [withId(scene.live, object), withId(world.live, object), addressOf(object)];
    if (now) {
      const isUntouched = now.name === object.name && now.note === object.note;
      const isAskedFor =
        planned && mayBecome(scene, planned, { ...now, note: now.note === object.note ? planned.note : now.note });
      const isAsDeclared = planned && mayBecome(scene, planned, now);
      check(isUntouched || isAskedFor || isAsDeclared, `${address} became ${now.name} with ${now.note}, unasked`);
      continue;
    }
    world.figures.removals++;
    const user = world.live.find(({ uses }) => uses.includes(object.id));
    const reason =
      (planned?.name === object.name ? reasonToStay(scene, planned, scene.lastCovered) : 'the plan never saw it so') ??
      (user && `${addressOf(user)} uses it`) ??
      (scene.wrongFolder ? 'the run went around the project file' : undefined) ??
      (result.refusal && 'the run was refused');
    check(!reason, `${address} is gone, although ${reason}`);
    const failed = result.steps.find(
      ({ action, status, kind, name }) =>
        action === 'replace' && status === 'failed' && kind === object.kind && name === object.name,
    );
    const isTold = !failed || requestFor(scene, planned) !== 'replace' || /gone|deleted/i.test(JSON.stringify(failed));
    check(isTold, `${address} is gone after a failed replace, and the result does not say so`);
  }
}

/** Holds for a run that met no slip and no mishap. Without it, refusing everything would pass. */
export function checkSuccess(world, scene, result) {
  const due = dueToGo(scene);
  if (isPlain(scene)) {
    check(result.outcome === 'done', 'a run that left no room for doubt did not go through');
    world.figures.plainSweeps += due.filter((object) => requestFor(scene, object) === 'owns').length;
  }
  if (result.outcome !== 'done') return;
  for (const object of due)
    check(!withId(world.live, object), `${addressOf(object)} was to go, and is live after a successful run`);
  for (const address of dueToExist(scene).map(addressOf))
    check(world.live.map(addressOf).includes(address), `${address} is declared, and not live after a successful run`);
}

export function checkConverged({ refusal, steps }) {
  const rest = refusal ?? steps.map(({ action, address }) => `${action} ${address}`).join(', ');
  check(rest === '', `the plan after a successful apply is not empty: ${rest}`);
}
