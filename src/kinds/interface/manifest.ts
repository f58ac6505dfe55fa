import type { JsonObject } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import type { VraClient } from '../../vra/client.js';
import type { Live } from './api.js';
import type { Problem } from './preflight.js';

/** How a manifest is read and written, where the schema cannot say it all. */
export interface ManifestRules<S extends JsonObject, R> {
  /** Turns aliases and other spellings into one form. It gets a declared spec in the schema's normal form. */
  normalize?(spec: S): S;
  check?(spec: S, name: string): Problem[];
  /** Rules across all declared objects of the kind. */
  checkTogether?(objects: readonly Declared<S>[]): (Problem & { readonly object: Declared<S> })[];
  /** What `import` writes, where that is not just `live.spec`. */
  describe?(vra: VraClient, live: Live<S, R>): Promise<Description<S>>;
}

export type FileContent = string | Uint8Array;

export interface Description<S> {
  readonly spec: S;
  /** The secret fields that a write would need. */
  readonly secrets?: readonly string[];
  /** For a kind with `files`: their content, by path below one folder. */
  readonly files?: Readonly<Record<string, FileContent>>;
  /** The key in `files` that the manifest points to. Default: the manifest points to their folder. */
  readonly entry?: string;
  /** What the files lack, as noun phrases for `import` to name. */
  readonly leftOut?: readonly string[];
}
