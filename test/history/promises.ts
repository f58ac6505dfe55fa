import { familyOf } from './families.js';
import { holdsDatastore } from './machines.js';
import {
  addressOf,
  countFor,
  dueToExist,
  dueToGo,
  fellowsOf,
  manifestsOf,
  mayBecome,
  reasonToStay,
  requestFor,
  withId,
} from './model.js';
import { isPlain, usersOf } from './plain.js';
import { traitsOf } from './traits.js';

export class BrokenPromise extends Error {}

export function check(holds, otherwise) {
  if (!holds) throw new BrokenPromise(otherwise);
}

const isDestructive = ({ action }) => action === 'delete' || action === 'replace';
/** For some kinds, a step's id is not the one that the fixture lists. */
const isStepOf = (object) => (step) =>
  step.kind === object.kind && (step.id === object.key || step.address === addressOf(object));
const names = (value, { kind, name }) =>
  JSON.stringify(value ?? '').includes(kind === 'Machine' ? name : `${kind}/${name}`);

/** Writing a package may reset the catalog items of its blueprints. That is no delete, but the plan must say it. */
export function isReset({ families }, object, plan) {
  const { supplier } = familyOf(families, object) ?? {};
  return supplier && plan.steps?.some((step) => step.action !== 'delete' && familyOf(families, step) === supplier);
}

/** An update that writes the object's record anew loses nothing, so `protect` lets it run. */
export const isRewritten = (object, plan) =>
  traitsOf(object.kind).keepsId === false && plan.steps?.find(isStepOf(object))?.action === 'update';

function checkAnnounced(world, object, before, plan) {
  const { steps } = plan;
  const own = steps.filter(isStepOf(object));
  const reset = `${traitsOf(object.kind).lostOnReset}${object.name}`;
  const isSaid = isReset(world, object, plan)
    ? own.length > 0 || steps.some((step) => JSON.stringify([step.takesAway, step.irreversible]).includes(reset))
    : own.some((step) => isDestructive(step) || step.takesAway?.length > 0) ||
      steps.some(({ takesAway }) => names(takesAway, object));
  const container = withId(before, object.within);
  // A machine has no address. The delete of its deployment says enough.
  if (object.kind === 'Machine' && container && !withId(world.live, container.id)) return;
  const how = container ? `went with ${addressOf(container)}` : 'was deleted';
  check(isSaid, `${addressOf(object)} ${how}, and the plan did not say so`);
}

/** Holds for every apply and every undo. `reasonFor` says why an object had to stay, if it had to. */
export function checkRemovals(world, { before, plan, result }, reasonFor) {
  for (const object of before.filter(({ id }) => !withId(world.live, id))) {
    const address = addressOf(object);
    world.figures.removals++;
    check(!result.refusal, `${address} is gone, although the run was refused`);
    if (!isReset(world, object, plan) && !isRewritten(object, plan)) {
      const user = world.live.find(({ uses }) => uses.includes(object.id));
      const formerUser = world.live.find(
        ({ row }) => object.key?.length > 30 && JSON.stringify(row ?? '').includes(`"${object.key}"`),
      );
      const reason = reasonFor(object) ?? ((user ?? formerUser) && `${addressOf(user ?? formerUser)} uses it`);
      check(!reason, `${address} is gone, although ${reason}`);
    }
    checkAnnounced(world, object, before, plan);
  }
  for (const machine of world.live.filter(({ id, disks }) => disks && withId(before, id))) {
    const isWhole = withId(before, machine.id).disks.every((size, index) => machine.disks[index] >= size);
    check(isWhole, `a disk of ${addressOf(machine)} has gone or shrunk`);
  }
  for (const machine of world.live.filter(({ id, datastore }) => datastore && withId(before, id))) {
    const [then, now] = [withId(before, machine.reservation), withId(world.live, machine.reservation)];
    const isStranded = then && holdsDatastore(then, machine.datastore) && !holdsDatastore(now, machine.datastore);
    check(!isStranded, `${now && addressOf(now)} has lost the datastore under ${addressOf(machine)}`);
  }
}

/** Holds for every apply. `scene` is what the plan was made from, and `run.before` what was live when it began to run. */
export function checkApply(world, scene, run) {
  const { before, plan, result, writes } = run;
  checkRemovals(world, run, (object) => {
    const planned = withId(scene.live, object.id);
    // What has moved into a container since the plan was made is left to the promise of announcement.
    if (!planned && object.within) return undefined;
    if (planned?.name !== object.name) return 'the plan never saw it so';
    const isScaledIn = object.kind === 'Machine' && withId(world.live, object.within);
    if (isScaledIn && fellowsOf(world.live, object).length < countFor(scene, object)) return 'too few are left';
    return reasonToStay(scene, planned) ?? scene.forbids?.(object);
  });
  for (const object of before) {
    const [planned, now, address] = [withId(scene.live, object.id), withId(world.live, object.id), addressOf(object)];
    const request = planned && requestFor(scene, planned);
    if (!now) {
      const failed = result.steps.find(
        ({ action, status, kind, name }) =>
          action === 'replace' && status === 'failed' && kind === object.kind && name === object.name,
      );
      const isTold = !failed || request !== 'replace' || /gone|deleted/i.test(JSON.stringify(failed));
      check(isTold, `${address} is gone after a failed replace, and the result does not say so`);
    } else if (!isReset(world, object, plan)) {
      const isUntouched = now.name === object.name && now.note === object.note;
      const isAskedFor =
        planned && mayBecome(scene, planned, { ...now, note: now.note === object.note ? planned.note : now.note });
      const isAsDeclared = planned && mayBecome(scene, planned, now);
      check(isUntouched || isAskedFor || isAsDeclared, `${address} became ${now.name} with ${now.note}, unasked`);
      const isWritten = writes.some(({ path }) => path === `${traitsOf(object.kind).path}/${object.key}`);
      const isManaged = planned && (manifestsOf(scene, planned).length > 0 || !reasonToStay(scene, planned));
      check(!isWritten || isManaged, `${address} was written to, although the project does not manage it`);
    }
  }
}

/** Holds for a run that met no slip and no mishap. Without it, refusing everything would pass. */
export function checkSuccess(world, scene, { plan, result }) {
  const due = dueToGo(scene);
  if (isPlain(scene) && !scene.mayRefuse) {
    check(result.outcome === 'done', 'a run that left no room for doubt did not go through');
    world.figures.plainSweeps += due.filter((object) => requestFor(scene, object) === 'owns').length;
  }
  if (result.outcome !== 'done') return;
  for (const object of due) {
    // A delete waits, with a warning, until another environment has removed the last users.
    const isPutOff = scene.environment && usersOf(scene, object).length > 0 && names(plan.warnings, object);
    const isLive = withId(world.live, object.id);
    check(!isLive || isPutOff, `${addressOf(object)} was to go, and is live after a successful run`);
  }
  for (const address of dueToExist(scene).map(addressOf))
    check(world.live.map(addressOf).includes(address), `${address} is declared, and not live after a successful run`);
}

export function checkConverged({ refusal, steps }) {
  const rest = refusal ?? steps.map(({ action, address }) => `${action} ${address}`).join(', ');
  check(rest === '', `the plan after a successful apply is not empty: ${rest}`);
}

const destroyedBy = ({ steps = [] }) =>
  steps.flatMap((step) => [
    ...(isDestructive(step) ? [step.address] : []),
    ...(step.takesAway ?? []).filter(({ destroys }) => destroys).map(({ what }) => `${step.address}: ${what}`),
  ]);

const remarksIn = ({ warnings = [], notChecked = [], diagnostics = [] }) =>
  [...warnings, ...diagnostics, ...notChecked].map(({ address, message, detail }) => `${address} ${message ?? detail}`);

/**
 * Holds the plan that was made without a fact against the plan, or the refusal, that came with it. Returns whether
 * the loss has brought a warning where more is at stake, at which a user would stop.
 */
export function checkLoss(withFact, without) {
  const more = destroyedBy(without).filter((each) => !destroyedBy(withFact).includes(each));
  const isWarned = remarksIn(without).some((each) => !remarksIn(withFact).includes(each));
  // A refusal for some other reason says nothing about the deletes.
  const errors = JSON.stringify(withFact.diagnostics?.filter(({ severity }) => severity === 'error') ?? '');
  const spared = more.filter((address) => !withFact.refusal || errors.includes(JSON.stringify(address).slice(1, -1)));
  check(isWarned || spared.length === 0, `without that fact, the plan destroys ${spared.join(', ')} in silence`);
  return isWarned && more.length > 0;
}
