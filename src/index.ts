// Everything here is supported for good, so the list is short. docs/library.md describes it.
export { apply } from './actions/apply.js';
export { drift } from './actions/drift.js';
export type { ApplyOptions, DriftOptions, PlanOptions, ProjectOptions } from './actions/options.js';
export { plan } from './actions/plan.js';
export { validate } from './actions/validate.js';
export { type Diagnostic, VraformError } from './core/errors.js';
export type { Plan, Step } from './core/plan.js';
export type { ApplyResult, DriftReport, RunEvent, ValidationResult } from './core/results.js';
