import type { Diagnostic, SourceLocation } from './errors.js';
import type { Json } from './json.js';
import type { Action, Note, ObjectName } from './plan.js';

/**
 * - `done`: written and read back.
 * - `failed`: refused, or written with fields that did not stick.
 * - `skipped`: not started.
 * - `unknown`: sent, but it could not be found out whether it took effect.
 * - `pending`: accepted, and waiting for an approval or still running.
 */
export type StepStatus = 'done' | 'failed' | 'skipped' | 'unknown' | 'pending';

export interface StepResult extends ObjectName {
  readonly action: Action;
  readonly status: StepStatus;
  readonly message?: string;
  readonly hint?: string;
  readonly location?: SourceLocation;
}

export interface ApplyResult {
  readonly formatVersion: 1;
  /** `pending`: nothing went wrong, but something still waits on the appliance. */
  readonly outcome: 'done' | 'pending' | 'failed' | 'interrupted' | 'declined';
  readonly summary: Readonly<Record<StepStatus, number>>;
  readonly steps: readonly StepResult[];
  /** Objects that were already waiting when the plan was made. */
  readonly pending: readonly Note[];
}

/** What happens during a run. New types may be added. */
export type RunEvent =
  | { readonly type: 'warning'; readonly diagnostic: Diagnostic }
  | { readonly type: 'request'; readonly message: string }
  | { readonly type: 'step-started'; readonly step: ObjectName & { readonly action: Action } }
  | { readonly type: 'step-progress'; readonly step: ObjectName; readonly message: string }
  | { readonly type: 'step-finished'; readonly result: StepResult };

export interface DriftField {
  /** `name` when the live object still has one of its previous names. */
  readonly field: string;
  readonly declared?: Json;
  readonly live?: Json;
}

/** Only `changed`, `missing` and `unexpected` are drift. */
export type DriftStatus = 'changed' | 'missing' | 'unexpected' | 'unmanaged' | 'notChecked';

export interface DriftFinding extends ObjectName {
  readonly status: DriftStatus;
  readonly fields?: readonly DriftField[];
  readonly modifiedAt?: string;
  /** On a missing object: the address of an undeclared one that looks like it under a new name. */
  readonly possibleRename?: string;
  readonly detail?: string;
  readonly location?: SourceLocation;
}

export interface DriftReport {
  readonly formatVersion: 1;
  readonly url: string;
  readonly tenant: string;
  readonly environment?: string;
  readonly checkedAt: string;
  readonly drifted: boolean;
  readonly summary: Readonly<Record<DriftStatus | 'inSync', number>>;
  readonly findings: readonly DriftFinding[];
  readonly inSync: readonly ObjectName[];
}

export interface ValidationResult {
  readonly formatVersion: 1;
  readonly valid: boolean;
  /** How many objects are declared. */
  readonly objects: number;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Adoption extends ObjectName {
  /** The new manifest, relative to the project. */
  readonly file: string;
  /** The environment variables that it names for its secrets. Only a write needs them. */
  readonly secrets: readonly string[];
}

export interface ImportResult {
  readonly formatVersion: 1;
  readonly imported: readonly Adoption[];
  readonly skipped: readonly Diagnostic[];
}

export interface PullResult {
  readonly formatVersion: 1;
  readonly pulled: readonly (ObjectName & { readonly fields: readonly DriftField[] })[];
  /** The differences that remain, each with its reason. */
  readonly skipped: readonly Diagnostic[];
  /** The files that were edited, relative to the project. */
  readonly files: readonly string[];
}
