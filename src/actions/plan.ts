import { type Diagnostic, VraformError } from '../core/errors.js';
import type { Plan } from '../core/plan.js';
import { runChecks } from '../engine/plan/checks.js';
import { findIntents, isDestructive } from '../engine/plan/intents.js';
import { makePlan } from '../engine/plan/planner.js';
import { survey } from '../engine/read/survey.js';
import { kinds } from '../kinds/index.js';
import { loadManifests } from '../manifest/load/manifests.js';
import { projectFileAbove } from '../manifest/load/settings.js';
import type { PlanOptions } from './options.js';
import { interruptible } from './run/appliance.js';
import { type ProjectRun, withProject } from './run/project.js';
import { checkSecrets } from './run/secrets.js';
import { selectorOf, settingsOf } from './run/settings.js';
import { checkTargets } from './run/targets.js';

/** Compares a project with its appliance. It only reads, and throws a `VraformError` if the plan must not run. */
export function plan(options: PlanOptions = {}): Promise<Plan> {
  return withProject(options, (run) => interruptible(planProject(run, options), options.signal));
}

/** @internal */
export async function planProject(run: ProjectRun, options: PlanOptions): Promise<Plan> {
  const { reader, settings, objects } = run;
  const rules = {
    protect: selectorOf(settings.protect, 'protect'),
    rotate: selectorOf(options.rotate, '--rotate'),
    maxDeletes: options.maxDeletes ?? settings.maxDeletes,
    allowReplace: options.allowReplace ?? false,
  };
  const snapshot = await survey(reader, kinds, objects, { ...run.scope, destroy: options.destroy });
  const idleTargets = checkTargets(
    run,
    snapshot.undeclared.filter((extra) => extra.owned).map((extra) => extra.object),
  );
  const intents = findIntents(snapshot, rules.rotate);
  const checks = await runChecks(reader, kinds, snapshot, intents);
  const environment = settings.environment?.name;
  const warnings = [
    ...run.warnings,
    ...idleTargets,
    ...(intents.some(isDestructive) ? bypassedProject(settings.root) : []),
  ];
  const made = makePlan({ kinds, snapshot, intents, checks, rules, environment, warnings });
  checkSecrets(made, settings.root, options);
  if (environment === undefined) await checkOtherEnvironments(made, run, options);
  return made;
}

function bypassedProject(root: string): Diagnostic[] {
  const file = projectFileAbove(root);
  if (file === undefined) return [];
  const message = `This plan deletes, and this folder has no project file, so \`protect\` in ${file} does not apply.`;
  return [{ severity: 'warning', message, hint: 'If this folder is a part of that project, run vraform there.' }];
}

/** With no environment chosen, an object that belongs to one looks undeclared, and `owns` would delete it. */
async function checkOtherEnvironments({ steps }: Plan, { settings }: ProjectRun, options: PlanOptions): Promise<void> {
  const swept = new Set(steps.filter((step) => step.reason === 'owned').map(({ kind, name }) => `${kind}/${name}`));
  for (const environment of swept.size > 0 ? settings.environments : []) {
    const { objects } = await loadManifests(settingsOf({ ...options, environment }), kinds);
    const kept = objects.find(({ kind, name, absent }) => !absent && swept.has(`${kind}/${name}`));
    if (!kept) continue;
    const message = `${kept.kind}/${kept.name} is declared for the environment ${environment}, and with no environment chosen it would be deleted.`;
    throw new VraformError('refused', message, { hint: 'Choose the environment of this appliance with --env.' });
  }
}
