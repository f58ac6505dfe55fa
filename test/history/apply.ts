import { join } from 'node:path';
import { scratchFolder } from '../support/cli.js';
import { isWrite } from '../support/rig.js';
import { checkOut } from './checkout.js';
import { CONSOLE_EDITS } from './console-edits.js';
import { familyOf } from './families.js';
import { MISHAPS } from './mishaps.js';
import { addressOf, declared, identitiesOf, identityOf, manifestsOf, matches, same } from './model.js';
import { check, checkApply, checkConverged, checkLoss, checkSuccess } from './promises.js';
import { announce, execute, planFileIn, prepare, report, someFolder } from './runs.js';
import * as vraform from './vraform.js';

function chooseTarget({ dice, project, live, families }) {
  const identity = dice.pick([
    ...project.manifests.flatMap(identitiesOf),
    ...live.filter((each) => familyOf(families, each)),
  ]);
  if (!identity) return {};
  if (dice.chance(0.2)) return { target: `${identity.kind}/${identity.name.replace(/(.)(.)$/, '$2$1')}q`, typo: true };
  return { target: dice.chance(0.3) ? `${identity.kind}/own-*` : addressOf(identity) };
}

function chooseFlags(world) {
  const { dice } = world;
  return {
    ...(dice.chance(0.15) && chooseTarget(world)),
    destroy: dice.chance(0.08) || undefined,
    allowReplace: dice.chance(0.5) || undefined,
    record: dice.chance(0.12) ? dice.pick([false, join(scratchFolder(), 'run.record')]) : undefined,
    mishap: dice.chance(0.2) ? dice.pick(Object.keys(MISHAPS)) : undefined,
  };
}

/** Plans with every fact, and then takes one source of facts away from `run`. */
async function loseFact(world, run, loss) {
  const withFact = await vraform.plan(run);
  const lost = loss.lose(world, run);
  if (!lost) return;
  Object.assign(run, lost, { withFact, hasSlipped: !lost.isHarmless });
  world.figures.losses++;
}

/** Between the review of a saved plan and its apply, the console may be used, or a commit may protect an object. */
async function letTimePass(world, run, scene, plan) {
  const { dice, project } = world;
  const folder = someFolder(world, run);
  if (dice.chance(0.3)) await world.edit('console', CONSOLE_EDITS);
  const doomed = dice.pick(plan.steps.filter(({ action }) => action === 'delete'));
  if (doomed && !run.hasSlipped && dice.chance(run.vars ? 0.7 : 0.2)) {
    const entry = `${doomed.kind}/${doomed.name}`;
    await world.edit('files', [() => project.protect.push(entry) && `protect ${entry}`]);
    checkOut(world, run.spelling);
    scene.mayRefuse = true;
    if (folder.seesProject)
      scene.forbids = (object) => (matches(entry, object) ? `${entry} is protected now` : undefined);
  }
  // A saved plan takes no --var, so the project file may be unreadable to it.
  if (run.vars) scene.mayRefuse = true;
  return folder;
}

/** An object is made from its manifest. One that an improvised manifest is applied to may be odd from then on. */
function trackOrigins(scene) {
  for (const object of scene.live)
    if (object.origin && manifestsOf(scene, object).some(({ isImprovised }) => isImprovised))
      object.origin.isImprovised = true;
  return (object) => {
    const { spec, isImprovised } = declared(scene).find((each) => same(identityOf(each), object)) ?? {};
    return { spec, isImprovised };
  };
}

/**
 * `apply`, at once or by way of a plan that it `saves`. The run may have random flags and mishaps (`withFlags`), suffer
 * one `loss`, and `spell` the project in other words. Resolves to whether it was refused.
 */
export async function applyCommand(world, options = {}) {
  const { withFlags, loss, spell, allowReplace } = options;
  const spelling = (loss ? loss.spell : spell)?.(world);
  const flags = withFlags ? chooseFlags(world) : { allowReplace };
  const run = { ...prepare(world, { careful: !withFlags, spelling }), ...flags };
  if (loss && run.file && (spelling || !loss.spell)) await loseFact(world, run, loss);
  const scene = world.scene(run);
  // A source that comes back is lost to the plan alone.
  const saves = Boolean(options.saves || run.restore);
  announce(world, saves ? 'plan --out saved.plan' : 'apply', saves ? { ...run, record: undefined } : run);

  // `apply` prints no JSON of its plan, so `plan` shows what it is about to do.
  const plan = await vraform.plan(run, saves && planFileIn(world)).finally(run.restore);
  scene.warnings = JSON.stringify(plan.warnings);
  const isWarned = !plan.refusal && run.withFact && checkLoss(run.withFact, plan);
  // `apply` plans first, so asking it after a refusal mostly takes time for the same answer.
  const givesUp = plan.refusal && (saves || world.dice.chance(0.7));
  if ((isWarned && run.mayWarn) || givesUp) {
    const result = plan.refusal ? plan : { outcome: 'declined' };
    report(world, result);
    check(!world.sandbox.requests.some(isWrite), 'a plan wrote to the appliance');
    if (!run.hasSlipped) checkSuccess(world, scene, { result });
    return true;
  }

  const folder = saves ? await letTimePass(world, run, scene, plan) : undefined;
  if (folder) announce(world, 'apply saved.plan', { said: folder.said, record: run.record });
  const mishap = MISHAPS[run.mishap]?.(world, scene);
  // One step at a time, so that "before" and "after" a mishap have a meaning.
  const applied = { ...run, ...folder, parallelism: mishap && 1 };
  const command = () =>
    (saves ? vraform.applySaved(applied, planFileIn(world)) : vraform.apply(applied)).finally(mishap?.stop);
  const done = await execute(world, { ...run, plan, project: scene.project }, command, trackOrigins(scene));
  const { result } = done;

  checkApply(world, scene, done);
  mishap?.check?.();
  if (run.typo && run.target && !result.refusal)
    check(scene.warnings.includes(run.target), 'a target that matches nothing got no warning');
  const undisturbed = done.before === scene.live && !mishap?.happened();
  if (undisturbed && !run.hasSlipped) checkSuccess(world, scene, done);
  // A plan that was made without some read has left out what it could not compare.
  if (undisturbed && result.outcome === 'done' && result.steps.length > 0 && !run.mayWarn && !scene.mayRefuse)
    checkConverged(await vraform.plan(run));
  return Boolean(result.refusal);
}
