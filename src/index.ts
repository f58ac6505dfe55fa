// Everything here is supported for good, so the list is short. docs/library.md describes it.
import { apply as runApply } from './actions/apply.js';
import { drift as runDrift } from './actions/drift.js';
import type { ApplyOptions, DriftOptions, PlanOptions, ProjectOptions } from './actions/options.js';
import { plan as runPlan } from './actions/plan.js';
import { validate as runValidate } from './actions/validate.js';
import type { Plan } from './core/plan.js';
import type { ApplyResult, DriftReport, ValidationResult } from './core/results.js';

export type { ApplyOptions, DriftOptions, PlanOptions, ProjectOptions } from './actions/options.js';
export { type Diagnostic, VraformError } from './core/errors.js';
export type { Plan, Step } from './core/plan.js';
export type { ApplyResult, DriftReport, RunEvent, ValidationResult } from './core/results.js';

// The signatures are spelt out, so that a user's compiler need not open the modules behind them, which need Node's types.

/** Checks a project, offline. Errors in its files are in the result. */
export const validate: (options?: ProjectOptions) => Promise<ValidationResult> = runValidate;
/** Compares a project with its appliance. It only reads, and throws a `VraformError` if the plan must not run. */
export const plan: (options?: PlanOptions) => Promise<Plan> = runPlan;
/** Plans and runs, or runs `options.plan`. It throws only before the first write; after that, the result tells. */
export const apply: (options?: ApplyOptions) => Promise<ApplyResult> = runApply;
/** Reports how the appliance differs from the project. It only reads. */
export const drift: (options?: DriftOptions) => Promise<DriftReport> = runDrift;
