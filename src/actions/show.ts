import type { Plan } from '../core/plan.js';
import { restorePlan } from '../engine/plan/patch.js';
import { kinds } from '../kinds/index.js';
import { readPlanFile } from '../manifest/load/plan-file.js';

/** A saved plan, exactly as an apply would run it. */
export function openPlan(file: string): Plan {
  return restorePlan(kinds, readPlanFile(file));
}
