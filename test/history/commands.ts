import { dirname, join } from 'node:path';
import { importObjects } from '../../src/actions/import.js';
import { pull } from '../../src/actions/pull.js';
import { apply, plan, VraformError, validate } from '../../src/index.js';
import { filesBelow } from '../support/files.js';
import { isWrite } from '../support/rig.js';
import { KINDS } from './appliance.js';
import { checkOut, DAMAGE, DAMAGE_TO_LISTED, manifestsIn } from './checkout.js';
import { CONSOLE_EDITS, editNote } from './edits.js';
import { MISHAPS } from './mishaps.js';
import { addressOf, identitiesOf, isFor } from './model.js';
import { check, checkConverged, checkRemovals, checkSuccess } from './promises.js';

const REACHABLE = ['here', 'console address', 'unsaid'];

/** A refusal is an answer like any other. Anything else that is thrown is a bug. */
function refused(error) {
  if (!(error instanceof VraformError)) throw error;
  const [first] = error.diagnostics.filter(({ severity }) => severity === 'error');
  return { refusal: first ? `${first.address ?? ''} ${first.message}`.trim() : error.message };
}

/** Checks the project out and chooses where and how to run, now and then with a slip. */
function prepare(world, { careful }) {
  const { dice, project, repository, sandbox } = world;
  const files = checkOut(world);
  const home = join(repository, 'infra');
  const file = dice.pick(Object.keys(files));
  const reachable = Object.keys(project.environments).filter((name) => REACHABLE.includes(project.environments[name]));
  const run = { dir: home, environment: careful || dice.chance(0.93) ? dice.pick(reachable) : undefined };
  if (file && !careful && dice.chance(0.1)) {
    const above = dice.chance(0.6);
    Object.assign(run, { dir: above ? repository : dirname(join(home, file)), environment: undefined });
    Object.assign(run, { wrongFolder: true, slip: `in the folder ${above ? 'above' : 'below'}` });
  } else if (file && !careful && dice.chance(0.15)) {
    const [what, damage] = dice.pick(Object.entries({ ...DAMAGE, ...(project.listsFolders && DAMAGE_TO_LISTED) }));
    damage(home, file, files[file]);
    run.slip = `while ${file} ${what}`;
  }
  world.figures.commands++;
  return { ...run, options: { dir: run.dir, environment: run.environment, env: sandbox.env, retryDelayMs: 1 } };
}

function announce(world, command, { environment, target, destroy, slip, mishap }) {
  const flags = [environment && `--env ${environment}`, target && `--target "${target}"`, destroy && '--destroy'];
  const asides = [slip, mishap].filter(Boolean).map((each) => `(${each})`);
  world.log(['$ vraform', command, ...flags, ...asides].filter(Boolean).join(' '));
}

function chooseTarget({ dice, project, live }) {
  const declared = project.manifests.flatMap(identitiesOf);
  const identity = dice.pick([...declared, ...live]);
  if (!identity) return {};
  if (dice.chance(0.2)) return { target: `${identity.kind}/${identity.name.replace(/(.)(.)$/, '$2$1')}x`, typo: true };
  return { target: dice.chance(0.3) ? `${identity.kind}/web-*` : addressOf(identity) };
}

/** `apply`, at once or by way of a saved plan. Resolves to whether it was refused. */
export async function applyCommand(world, { careful = false } = {}) {
  const { dice } = world;
  const run = prepare(world, { careful });
  if (!careful) {
    Object.assign(run, dice.chance(0.2) && chooseTarget(world), { destroy: dice.chance(0.08) || undefined });
    if (dice.chance(0.25)) run.mishap = dice.pick(Object.keys(MISHAPS));
  }
  const scene = { ...run, project: world.project, live: world.live, lastCovered: new Map(world.lastCovered) };
  const shaped = { ...run.options, targets: run.target && [run.target], destroy: run.destroy };
  const saves = !careful && dice.chance(0.2);
  announce(world, saves ? 'plan --out saved.plan' : 'apply', run);

  let shown = saves ? await plan(shaped).catch(refused) : undefined;
  if (saves && !shown.refusal) {
    if (dice.chance(0.6)) await world.edit('console', CONSOLE_EDITS);
    announce(world, 'apply saved.plan', {});
  }
  const before = world.live;
  const confirm = (made) => {
    shown = made;
    return true;
  };
  const options = saves ? { ...run.options, plan: JSON.parse(JSON.stringify(shown)) } : { ...shaped, confirm };
  const mishap = MISHAPS[run.mishap]?.(world);
  // One step at a time, so that "before" and "after" a mishap have a meaning.
  const result = shown?.refusal ? shown : await apply({ ...options, parallelism: mishap && 1 }).catch(refused);
  mishap?.stop();
  const steps = result.steps?.map(({ action, address, status }) => `${action} ${address}: ${status}`);
  world.log(`  ${result.refusal ? `refused: ${result.refusal}` : steps.join('; ') || 'no changes'}`);

  if (world.sandbox.requests.splice(0).some(isWrite)) await world.look();
  const warnings = JSON.stringify(shown?.warnings ?? []);
  checkRemovals(world, { ...scene, warnings, release: world.sandbox.release }, before, result);
  mishap?.check?.();
  if (run.typo && !result.refusal) check(warnings.includes(run.target), 'a target that matches nothing got no warning');
  const undisturbed = before === scene.live && !mishap?.happened();
  if (undisturbed && !run.slip) checkSuccess(world, scene, result);
  if (undisturbed && result.outcome === 'done' && result.steps.length > 0)
    checkConverged(await plan(shaped).catch(refused));
  return Boolean(result.refusal);
}

/** `import` and `pull` write files and nothing else. `filesOf` names the files that a result says were written. */
async function adopt(world, command, action, filesOf) {
  const run = prepare(world, { careful: world.dice.chance(0.7) });
  announce(world, command, run);
  const [wasValid, before] = [(await validate({ dir: run.dir })).valid, filesBelow(run.dir)];
  world.sandbox.requests.length = 0;
  const result = await action(run.options).catch(refused);
  const written = result.refusal ? [] : filesOf(result);
  world.log(`  ${result.refusal ? `refused: ${result.refusal}` : `wrote ${written.join(', ') || 'nothing'}`}`);

  const after = filesBelow(run.dir);
  const changed = Object.keys({ ...before, ...after }).filter((file) => before[file] !== after[file]);
  check(!world.sandbox.requests.some(isWrite), `${command} wrote to the appliance`);
  check(String(changed.sort()) === String(written.toSorted()), `${command} changed ${changed.join(', ') || 'no file'}`);
  if (wasValid && written.length > 0) {
    const [error] = (await validate({ dir: run.dir })).diagnostics.filter(({ severity }) => severity === 'error');
    check(!error, `${command} left a valid project invalid: ${error?.message}`);
  }
  // What was written after a slip is not committed.
  if (run.slip) return { result, environment: run.environment, edited: [] };
  const { project } = world;
  const saved = written.flatMap((file) => manifestsIn(file, after[file]));
  const known = written.flatMap((file) => manifestsIn(file, before[file] ?? '')).map((each) => JSON.stringify(each));
  project.manifests = [...project.manifests.filter(({ file }) => !written.includes(file)), ...saved];
  world.noteProtection();
  const edited = saved.filter((each) => !known.includes(JSON.stringify(each)));
  return { result, environment: run.environment, edited };
}

export async function importCommand(world) {
  const targets = KINDS.filter((kind) => world.live.some((each) => each.kind === kind)).map((kind) => `${kind}/*`);
  if (targets.length === 0) return false;
  const action = (options) => importObjects({ ...options, targets });
  const { result } = await adopt(world, 'import', action, ({ imported }) => imported.map(({ file }) => file));
  return Boolean(result.refusal);
}

export async function pullCommand(world) {
  await world.edit('console', [editNote]);
  const { result, environment, edited } = await adopt(world, 'pull', pull, ({ files }) => files);
  for (const other of Object.keys(world.project.environments).filter((name) => name !== environment)) {
    const isSilent = edited.some((each) => isFor(each, other)) && !JSON.stringify(result).includes(other);
    check(!isSilent, `pull changed a manifest of the environment ${other} and did not say so`);
  }
  return Boolean(result.refusal);
}
