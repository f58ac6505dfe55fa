import type { Diagnostic, SourceLocation } from './errors.js';
import type { Json, JsonObject } from './json.js';

export interface ObjectName {
  readonly kind: string;
  readonly name: string;
  /** `Kind/name`, followed by the rest of the identity where a kind has more: `ReservationPolicy/gold (storage)`. */
  readonly address: string;
}

export interface FieldChange {
  /** For people: `storage[datastore-1].sizeGB`. */
  readonly field: string;
  /** For programs: `['storage', 'datastore-1', 'sizeGB']`. */
  readonly path: readonly string[];
  /** Absent when the field is added. */
  readonly before?: Json;
  /** Absent when the field is removed. */
  readonly after?: Json;
}

/** One operation of an RFC 6902 patch. */
export interface PatchOperation {
  readonly op: 'add' | 'remove' | 'replace';
  readonly path: string;
  readonly value?: Json;
}

export type Action = 'create' | 'update' | 'replace' | 'delete';

export interface Step extends ObjectName {
  readonly action: Action;
  /** The live object's id. A create has none. */
  readonly id?: string;
  /** The live name, when the step renames the object. */
  readonly previousName?: string;
  /** Why a delete is planned. */
  readonly reason?: 'absent' | 'owned' | 'destroy';
  /** The fields that cannot change in place, and so force a replace. */
  readonly replacedFor?: readonly string[];
  /** Turns `before` into `after`. Empty for a delete. */
  readonly patch: readonly PatchOperation[];
  /** The same difference, field by field. A create lists what is not a default; a delete lists nothing. */
  readonly changes: readonly FieldChange[];
  /** The live spec in normal form. A create has one only when it overwrites something, such as existing content. */
  readonly before?: JsonObject;
  /** The spec to reach, in normal form. */
  readonly after?: JsonObject;
  /** Paths that stay as they are live. */
  readonly ignore?: readonly (readonly string[])[];
  /** Where each secret that this step sends comes from. Never the value. */
  readonly secrets?: Readonly<Record<string, { readonly fromEnv?: string; readonly fromFile?: string }>>;
  /** The secrets are sent even if nothing else differs. */
  readonly rotate?: boolean;
  /** Files that the step uploads. Opaque to everything but the kind. */
  readonly attachment?: JsonObject;
  /** Addresses of the steps that must succeed first. */
  readonly dependsOn: readonly string[];
  /** When the appliance last saw the object change, where it says so. */
  readonly modifiedAt?: string;
  readonly location?: SourceLocation;
}

/** An object that gets no step and yet cannot be called unchanged. */
export interface Note extends ObjectName {
  readonly detail: string;
}

export interface PlanSummary extends Readonly<Record<Action, number>> {
  readonly unchanged: number;
  readonly notChecked: number;
  readonly pending: number;
  readonly undeclared: number;
}

/** Plain JSON: what `plan --format json` prints and `plan --out` saves. */
export interface Plan {
  readonly formatVersion: 1;
  readonly url: string;
  readonly tenant: string;
  readonly environment?: string;
  readonly summary: PlanSummary;
  /** In an order in which they could run one by one. */
  readonly steps: readonly Step[];
  readonly warnings: readonly Diagnostic[];
  /** Declared objects of which a part could not be read. Such an object may have a step for the rest. */
  readonly notChecked: readonly Note[];
  /** Declared objects for which the appliance is still working or waiting for an approval. */
  readonly pending: readonly Note[];
  /** Live objects, of the kinds that the project uses, that are left alone. */
  readonly undeclared: readonly ObjectName[];
}
