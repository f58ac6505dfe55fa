// The `protect` lists that bind a saved plan besides its own: those of other environments and neighbouring projects.
import { join } from 'node:path';
import { type Diagnostic, failureOf } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { ProjectSettings } from '../../core/project.js';
import { protectedSteps } from '../../engine/gate/protection.js';
import { OtherEnvironments } from '../../engine/read/environments.js';
import { kindNamed } from '../../engine/read/identity.js';
import { kinds } from '../../kinds/index.js';
import { contentsOf, projectFileIn, projectsAbove, projectsBeside } from '../../manifest/load/project-folders.js';
import { environmentsOf, placeOfSettings } from '../run/environments.js';
import { selectorOf } from '../run/settings.js';
import { readProtect } from './protect.js';

/** An error for each step that they forbid, and a warning for each neighbour whose project file cannot be read. */
export function protectedByOthers(plan: Plan, root: string, withNeighbours: boolean): Diagnostic[] {
  const siblings = environmentsOf(root).filter(({ environment }) => environment?.name !== plan.environment);
  const found = siblings.flatMap((settings) => protectedBy(settings, plan, false));
  if (!withNeighbours || !projectFileIn(root)) return found;
  for (const folder of [...projectsAbove(root), ...contentsOf(root).projects.map((each) => join(root, each))]) {
    const [failure] = failureOf(() => {
      found.push(...environmentsOf(folder).flatMap((settings) => protectedBy(settings, plan, true)));
    });
    if (!failure) continue;
    const message = `The project in ${folder} does not load, so only what it protected when the plan was made is safe: ${failure.message}`;
    found.push({ severity: 'warning', message });
  }
  for (const folder of projectsBeside(root))
    failureOf(() => found.push(...environmentsOf(folder).flatMap((settings) => protectedBy(settings, plan, false))));
  return found;
}

/** As in the gate, a list binds if it is on this appliance. A project above or below that only may be here stops `owns` alone. */
function protectedBy(settings: ProjectSettings, plan: Plan, isNested: boolean): Diagnostic[] {
  const { root, environment } = settings;
  const other = { ...placeOfSettings(settings), name: '', owns: [], protect: [], objects: [], doubts: [] };
  const others = new OtherEnvironments([other], plan);
  const steps = plan.steps.filter(({ kind, reason }) => {
    const place = others.placeOf(other, kindNamed(kinds, kind));
    return place === 'here' || (place === 'maybe' && isNested && reason === 'owned');
  });
  const protect = selectorOf(readProtect(settings, environment?.name).patterns, 'protect');
  const hint = `Make a new plan. The rule is in ${join(root, projectFileIn(root) ?? '')}.`;
  return protectedSteps(kinds, steps, protect).map((each) => ({ ...each, hint }));
}
