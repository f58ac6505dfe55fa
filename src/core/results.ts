import type { Static } from '@sinclair/typebox';
import { type Diagnostic, diagnosticSchema, locationSchema } from './diagnostic.js';
import { amount, anything, flag, formatVersion, list, optional, shape, text } from './output-schema.js';
import { type Action, action, named, note, type ObjectName, objectName, origin } from './plan.js';
import { choice } from './schema.js';
import { type SnapshotNote, snapshotNote } from './snapshot-note.js';

/**
 * - `done`: written and read back.
 * - `failed`: refused, or written with fields that did not stick.
 * - `skipped`: not started.
 * - `unknown`: sent, but it could not be found out whether it took effect.
 * - `pending`: accepted, and waiting for an approval or still running.
 */
const stepStatus = choice(['done', 'failed', 'skipped', 'unknown', 'pending']);
export type StepStatus = Static<typeof stepStatus>;

const instead = choice(['detach', 'deactivate']);
export type Instead = Static<typeof instead>;

const stepResult = shape({
  action,
  ...named,
  status: stepStatus,
  /** On a replace that is not done: the old object is gone. */
  deleted: optional(flag),
  /** For a delete that leaves the object there. */
  instead: optional(instead),
  message: optional(text),
  hint: optional(text),
  location: optional(locationSchema),
});
export type StepResult = Static<typeof stepResult>;

export const applySchema = shape(
  {
    formatVersion,
    /** `pending`: nothing went wrong, but something still waits on the appliance. */
    outcome: choice(['done', 'pending', 'failed', 'interrupted', 'declined']),
    summary: shape({ done: amount, failed: amount, skipped: amount, unknown: amount, pending: amount }),
    steps: list(stepResult),
    /** Objects that were already waiting when the plan was made. */
    pending: list(note),
  },
  'What `apply --format json` prints.',
);
export type ApplyResult = Static<typeof applySchema>;

/** What happens during a run. New types may be added. */
export type RunEvent =
  | { readonly type: 'warning'; readonly diagnostic: Diagnostic }
  | { readonly type: 'request'; readonly message: string }
  | { readonly type: 'read-started' | 'read-finished'; readonly subject: string }
  | { readonly type: 'apply-started'; readonly steps: number }
  | {
      readonly type: 'step-started';
      readonly step: ObjectName & { readonly action: Action; readonly instead?: Instead };
    }
  | { readonly type: 'step-progress'; readonly step: ObjectName; readonly message: string }
  | { readonly type: 'step-finished'; readonly result: StepResult };

/** `field` is `name` when the live object still has one of its previous names. */
const driftField = shape({ field: text, declared: optional(anything), live: optional(anything) });
export type DriftField = Static<typeof driftField>;

const driftFinding = shape({
  /** Only `changed`, `missing` and `unexpected` are drift. */
  status: choice(['changed', 'missing', 'unexpected', 'unmanaged', 'notChecked']),
  ...named,
  fields: optional(list(driftField)),
  modifiedAt: optional(text),
  /** On a missing object: the address of an undeclared one that looks like it under a new name. */
  possibleRename: optional(text),
  detail: optional(text),
  location: optional(locationSchema),
});
export type DriftFinding = Static<typeof driftFinding>;
export type DriftStatus = DriftFinding['status'];

export const driftSchema = shape(
  {
    ...origin,
    checkedAt: text,
    snapshot: optional(snapshotNote),
    drifted: flag,
    summary: shape({
      changed: amount,
      missing: amount,
      unexpected: amount,
      unmanaged: amount,
      notChecked: amount,
      inSync: amount,
    }),
    findings: list(driftFinding),
    inSync: list(objectName),
  },
  'What `drift --format json` prints.',
);
export type DriftReport = Static<typeof driftSchema>;

export const validationSchema = shape(
  { formatVersion, valid: flag, objects: amount, diagnostics: list(diagnosticSchema) },
  'What `validate --format json` prints.',
);
export type ValidationResult = Static<typeof validationSchema>;

export interface Adoption extends ObjectName {
  /** The new manifest, relative to the project. */
  readonly file: string;
  /** The environment variables that it names for its secrets. Only a write needs them. */
  readonly secrets: readonly string[];
  /** What the live object has and the manifest cannot hold, as noun phrases. Absent when there is nothing. */
  readonly leftOut?: readonly string[];
}

export interface ImportResult {
  readonly formatVersion: 1;
  readonly snapshot?: SnapshotNote;
  readonly imported: readonly Adoption[];
  readonly skipped: readonly Diagnostic[];
}

export interface SnapshotResult extends Pick<DriftReport, 'formatVersion' | 'url' | 'tenant' | 'environment'> {
  readonly takenAt: string;
  readonly file: string;
  readonly bytes: number;
  /** For each kind, the number of its objects, or why they could not be listed. */
  readonly kinds: readonly {
    readonly kind: string;
    readonly objects?: number;
    readonly unread?: string;
    readonly hint?: string;
  }[];
}

export interface PullResult {
  readonly formatVersion: 1;
  readonly pulled: readonly (ObjectName & { readonly fields: readonly DriftField[] })[];
  /** The differences that remain, each with its reason. */
  readonly skipped: readonly Diagnostic[];
  /** The files that were edited, relative to the project. */
  readonly files: readonly string[];
  /** The environments that share what was edited, with the objects that their next apply will change. */
  readonly otherEnvironments: readonly { readonly name: string; readonly addresses: readonly string[] }[];
}
