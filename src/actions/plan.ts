import type { Plan } from '../core/plan.js';
import { runChecks } from '../engine/plan/checks.js';
import { findIntents } from '../engine/plan/intents.js';
import { makePlan } from '../engine/plan/planner.js';
import { withSuccessors } from '../engine/plan/successors.js';
import type { Survey } from '../engine/read/pairs.js';
import { takeSurvey } from '../engine/read/survey.js';
import { kinds } from '../kinds/index.js';
import type { PlanOptions } from './options.js';
import { interruptible } from './run/appliance.js';
import { type GateRun, gateFacts } from './run/gate-facts.js';
import { toldOnce } from './run/generated.js';
import { refuseMasks, withMaskedAsNotChecked } from './run/masked-values.js';
import { withPlacementNotes } from './run/placement-notes.js';
import { type ProjectRun, withProject } from './run/project.js';
import { checkSecrets } from './run/secrets.js';
import { selectorOf } from './run/settings.js';
import { snapshotNoteOf } from './run/snapshot-file.js';
import { checkTargets } from './run/targets.js';

/** Compares a project with its appliance. It only reads, and throws a `VraformError` if the plan must not run. */
export function plan(options: PlanOptions = {}): Promise<Plan> {
  return withProject(options, (run) => interruptible(planProject(run, options), options.signal));
}

export async function planProject(run: ProjectRun, options: PlanOptions): Promise<Plan> {
  const { reader, objects } = run;
  const scope = { ...run.scope, destroy: options.destroy, mayWrite: true };
  const survey = withSuccessors(withMaskedAsNotChecked(reader.vra, await takeSurvey(reader, kinds, objects, scope)));
  const idleTargets = checkTargets(
    run,
    survey.undeclared.filter((extra) => extra.owned || extra.claim).map((extra) => extra.object),
  );
  const made = await planSurvey({ ...run, warnings: [...run.warnings, ...idleTargets] }, survey, options);
  refuseMasks(made);
  return withPlacementNotes(made, reader);
}

/** From what was read to the plan, by way of the checks and the delete gate. */
export async function planSurvey(
  run: GateRun & Pick<ProjectRun, 'warnings'>,
  survey: Survey,
  options: PlanOptions,
): Promise<Plan> {
  const { reader, settings, objects, warnings } = run;
  const rotate = selectorOf(options.rotate, '--rotate');
  const intents = findIntents(survey, rotate);
  const checks = await runChecks(reader, kinds, objects, survey, intents);
  const { facts, warnings: notes } = await gateFacts(run, { survey, intents, losses: checks.losses }, options);
  const made = makePlan({ survey, intents, checks, facts, rotate, warnings: [...warnings, ...notes] });
  checkSecrets(made, settings.root, options);
  return { ...made, warnings: toldOnce(made.warnings, run), snapshot: snapshotNoteOf(reader.vra) };
}
