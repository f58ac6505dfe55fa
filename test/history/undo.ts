import { existsSync, rmSync } from 'node:fs';
import { isCoherent, same } from './model.js';
import { check } from './promises.js';
import { announce, execute, planFileIn, prepare, someFolder } from './runs.js';
import { checkRestored, checkUndo, isPlainUndo, touchedBy } from './undo-promises.js';
import * as vraform from './vraform.js';

/**
 * The runs that `undo` may take for the last one: the newest, and the one before any that changed nothing.
 * An undo that has not finished stands for the run that it reverses.
 */
function lastRuns(runs) {
  const last = runs.at(-1);
  if (!last) return [];
  if (last.reverses && last.result.outcome !== 'done') return [last.reverses, last];
  return touchedBy(last).length > 0 ? [last] : [last, ...lastRuns(runs.slice(0, -1))];
}

/** Whether the appliance is as `target` left it: it succeeded, and each later run has been undone. */
function isUndisturbed(world, target) {
  const later = world.runs.slice(world.runs.indexOf(target) + 1);
  const cancelsOut = (run) =>
    run.reverses
      ? later.includes(run.reverses) && !run.reverses.reverses
      : later.filter(({ reverses }) => reverses === run).length === 1;
  return (
    target.meddlings === world.meddlings &&
    [target, ...later].every(({ result }) => result.outcome === 'done') &&
    later.every(cancelsOut)
  );
}

/** One undo, at once or by way of a saved plan. It names the record of `named`, or else means the last run. */
async function undoOnce(world, named) {
  const { dice, runs } = world;
  const run = { ...prepare(world, { careful: true }), allowReplace: dice.chance(0.8) || undefined };
  if (named || dice.chance(0.6)) run.environment = undefined;
  const reversible = named
    ? [named]
    : lastRuns(runs.filter((each) => !run.environment || each.environment === run.environment));
  const [target] = reversible;
  if (!named && target?.recordFile && dice.chance(0.08)) {
    rmSync(target.recordFile, { force: true });
    run.said = 'while the record of the last run is missing';
    world.figures.losses++;
  }
  run.undoes = named?.recordFile;
  const scene = world.scene(run);
  const isQuiet = target && isUndisturbed(world, target);
  const isAtHand = named || (!target?.record && target?.recordFile?.startsWith?.(`${run.home}/.vraform`));
  const mustRun =
    isQuiet &&
    isAtHand &&
    existsSync(target.recordFile) &&
    isCoherent(world.project) &&
    isPlainUndo(world, scene, target);

  const words = named ? `undo <the record of run ${runs.indexOf(named) + 1}>` : 'undo';
  const saves = dice.chance(0.35);
  announce(world, saves ? `${words} --out saved.plan` : words, run);
  // `undo` prints no JSON of its plan, so even a direct one is looked at first.
  const plan = await vraform.planUndo(run, planFileIn(world));
  let command = () => (saves ? plan : vraform.undo(run));
  if (saves && !plan.refusal) {
    const folder = someFolder(world, run);
    announce(world, 'apply saved.plan', folder);
    command = () => vraform.applySaved({ ...run, ...folder }, planFileIn(world));
  }

  const originOf = (object) => target?.before.find((each) => same(each, object))?.origin;
  const done = await execute(
    world,
    { ...run, plan, environment: target?.environment, reverses: target },
    command,
    originOf,
  );
  // Of several that it may mean, an undo that changes something has meant one that changed something.
  if (touchedBy(done).length > 0) done.reverses = reversible.find((each) => touchedBy(each).length > 0) ?? target;
  checkUndo(world, scene, done, reversible);
  const hasSucceeded = done.result.outcome === 'done';
  if (mustRun) {
    check(hasSucceeded, 'an undo that left no room for doubt did not go through');
    world.figures.plainUndos++;
  }
  if (isQuiet && hasSucceeded && reversible.length === 1) checkRestored(world, done, target);
  return done;
}

/** `undo`, and at times a second one that goes further back. Resolves to whether the first was refused. */
export async function undoCommand(world) {
  const first = await undoOnce(world, undefined);
  if (first.result.outcome !== 'done' || !first.reverses) return Boolean(first.result.refusal);
  const earlier = world.runs[world.runs.indexOf(first.reverses) - 1];
  const canGoBack =
    earlier?.recordFile && existsSync(earlier.recordFile) && !earlier.reverses && !first.reverses.reverses;
  if (canGoBack && world.dice.chance(0.5)) await undoOnce(world, earlier);
  else if (earlier?.project && world.dice.chance(0.6)) world.revertTo(earlier.project, 'what was undone');
  return false;
}
