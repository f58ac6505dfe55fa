// A saved plan and its project: the way back that is saved with it, and the second look at `protect` before it runs.
import { join } from 'node:path';
import { type Diagnostic, isError, VraformError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { ProjectSettings } from '../../core/project.js';
import { quote } from '../../core/text.js';
import { protectedSteps } from '../../engine/gate/protection.js';
import { isDestructive } from '../../engine/plan/intents.js';
import { kinds } from '../../kinds/index.js';
import { projectFileIn } from '../../manifest/load/project-folders.js';
import type { RunOptions } from '../options.js';
import { selectorOf } from '../run/settings.js';
import { isAt, settingsFor } from './environment.js';
import { protectedByOthers } from './others.js';
import { findProject, folderOf, foldersAround, type Home, holdsAll, placeOf } from './place.js';
import { readProtect, widest } from './protect.js';

/** The plan as `file` is to hold it. */
export function withProjectPlace(plan: Plan, file: string, dir: string): Plan {
  const settings = settingsFor(plan.environment, { dir });
  const { patterns, unresolved } = readProtect(settings, plan.environment);
  return {
    ...plan,
    project: placeOf({ root: settings.root, hasProtect: patterns.length + unresolved.length > 0 }, file),
    passedProtect: unresolved.length > 0 ? unresolved : undefined,
  };
}

/**
 * Finds the project of a saved plan, and throws if an object that the plan destroys has become protected since it was
 * made. `given` are the settings in `--dir`, or else in the current folder.
 */
export function checkSavedPlan(
  plan: Plan,
  file: string | undefined,
  given: ProjectSettings,
  options: RunOptions,
): Home {
  const manifests = [...new Set(plan.steps.flatMap(({ location }) => location?.file ?? []))];
  const named = options.dir === undefined ? undefined : given.root;
  const origin = plan.project && findProject(plan.project, file, manifests);
  const found = named && projectFileIn(named) ? named : origin;
  const root = found ?? named;
  const planFolder = file === undefined ? undefined : folderOf(file);
  const projects = [given];
  if (plan.steps.some((step) => isDestructive(step) || step.takesAway)) {
    const guessed = (): string[] => (planFolder ? likelyProjects([given.root, planFolder], manifests) : []);
    const others = (found ? [origin ?? found] : guessed()).filter((folder) => folder !== given.root);
    projects.push(...others.flatMap((dir) => (found ? settingsFor(plan.environment, { dir }) : ifItFits(dir, plan))));
    const own = projects.flatMap((settings) => protectedNow(plan, settings));
    const diagnostics =
      own.length > 0
        ? own
        : projects.flatMap((each) => protectedByOthers(plan, each.root, each.root === (origin ?? found)));
    if (diagnostics.some(isError))
      throw new VraformError('refused', 'The plan cannot run. Nothing was changed.', { diagnostics });
    for (const diagnostic of diagnostics) options.onEvent?.({ type: 'warning', diagnostic });
    if ((plan.project?.hasProjectFile ?? !root) && !projects.some((each) => projectFileIn(each.root)))
      options.onEvent?.({ type: 'warning', diagnostic: NO_PROJECT_FILE });
  }
  const hasProtect =
    plan.project?.hasProtect ||
    projects.some((settings) => Object.values(readProtect(settings, plan.environment)).flat().length > 0);
  return { root: root ?? given.root, isProject: root !== undefined, hasProtect, planFolder, origin };
}

const NO_PROJECT_FILE: Diagnostic = {
  severity: 'warning',
  message: 'No vraform.yaml was found for this plan, so only what was protected when it was made is safe from it.',
  hint: 'Give the project folder with --dir, to check the plan against `protect` as it is now.',
};

/** For a plan that does not lead to its project: the projects nearby that have its manifests. */
function likelyProjects(starts: readonly string[], manifests: readonly string[]): string[] {
  return [...new Set([...new Set(starts)].flatMap(foldersAround))].filter(
    (folder) => projectFileIn(folder) && (manifests.length === 0 || holdsAll(folder, manifests)),
  );
}

/** The settings of a project nearby, unless they show that the plan is not from there. */
function ifItFits(dir: string, { environment, url }: Plan): ProjectSettings[] {
  try {
    const settings = settingsFor(environment, { dir });
    const chosen = settings.environment;
    return chosen?.name === environment && (!chosen?.url || isAt(chosen.url, url)) ? [settings] : [];
  } catch (error) {
    // A stranger's broken file must not stop the plan. If no project fits, a warning says so.
    if (error instanceof VraformError) return [];
    throw error;
  }
}

function protectedNow(plan: Plan, settings: ProjectSettings): Diagnostic[] {
  const { root } = settings;
  const { patterns, unresolved } = readProtect(settings, plan.environment);
  const file = join(root, projectFileIn(root) ?? '');
  const certain = protectedSteps(kinds, plan.steps, selectorOf(patterns, 'protect')).map((each) => ({
    ...each,
    hint: `Make a new plan. The rule is in ${file}.`,
  }));
  if (certain.length > 0) return certain;

  const cause =
    settings.environment?.name === plan.environment
      ? 'a saved plan does not know its variables'
      : `the file has no environment ${plan.environment} to give its variables`;
  return unresolved
    .filter((entry) => !plan.passedProtect?.includes(entry))
    .flatMap((entry) =>
      protectedSteps(kinds, plan.steps, selectorOf([widest(entry)], 'protect')).map((each) => ({
        ...each,
        message: `It may be protected by ${quote(entry)} in ${file}: ${cause}.`,
        hint: 'Make a new plan with --out, which is then checked against that entry.',
      })),
    );
}
