import type { Path } from './changes.js';
import type { Diagnostic, SourceLocation } from './errors.js';
import type { Json, JsonObject } from './json.js';
import type { SecretSource } from './schema.js';

/** The project file, with the chosen environment and `--var` applied. */
export interface ProjectSettings {
  /** The project folder, absolute and with links resolved. */
  readonly root: string;
  readonly manifests?: readonly string[];
  readonly vars: Readonly<Record<string, Json>>;
  /** The names given with `--var` that the project file neither sets nor uses. */
  readonly unknownVars: readonly string[];
  /** The names of all environments in the project file. */
  readonly environments: readonly string[];
  readonly environment?: {
    readonly name: string;
    readonly url?: string;
    readonly tenant?: string;
    /** Absolute. */
    readonly caFile?: string;
  };
  readonly owns: readonly string[];
  readonly protect: readonly string[];
  readonly maxDeletes: number;
  /** Variables that the rules above need and that are not set. The connection works without them; manifests do not load. */
  readonly unresolved: readonly Diagnostic[];
}

/** A valid manifest. */
export interface Declared<S extends JsonObject = JsonObject> {
  readonly kind: string;
  readonly name: string;
  readonly previousNames: readonly string[];
  readonly ignore: readonly Path[];
  readonly absent: boolean;
  /** In normal form, without its secrets. An absent object's spec may hold no more than its identity. */
  readonly spec: S;
  /** By field name. `fromFile` is relative to the project folder. */
  readonly secrets: Readonly<Record<string, SecretSource>>;
  readonly attachment?: JsonObject;
  /** Where a field of the spec stands, or the nearest thing above it. With no path: where the name stands. */
  locate(path?: Path): SourceLocation;
  /** Its document, and where that lies in the file's text. */
  source(): { readonly start: number; readonly end: number; readonly text: string };
}
