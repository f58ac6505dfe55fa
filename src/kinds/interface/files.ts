import type { Path } from '../../core/changes.js';
import type { Json, JsonObject } from '../../core/json.js';
import type { Step } from '../../core/plan.js';
import type { VraClient } from '../../vra/client.js';
import type { Live, Wanted } from './api.js';
import type { FileContent } from './manifest.js';
import type { Problem } from './preflight.js';

/** For a kind whose manifest points to files. */
export interface Files<S extends JsonObject, R> {
  /** The spec field that holds the path. */
  readonly field: string;
  /**
   * The field that `attach` fills with the files' content, and that plans show. If it differs from `field`, its value
   * maps each file's key to the file's YAML text, and `metadata.ignore` can name paths inside those texts.
   */
  readonly comparedAs: string;
  /** The folder in which `import` makes one folder for each object's files. */
  readonly importTo: string;
  /** Reads the files that a manifest points to. */
  attach(spec: S, files: ProjectFiles, manifest: ManifestContext): Attached<S>;
  /** For `pull`: the new content of the file behind a changed field. Throws a `VraformError` to say why not. */
  revise(
    vra: VraClient,
    wanted: Wanted<S>,
    live: Live<S, R>,
    path: Path,
  ): Promise<{ file: string; content: FileContent }>;
  /** For `undo`: what the apply's record must store about a step's files. Called before the first write. */
  keep(vra: VraClient, step: Step, live: Live<S, R> | undefined): Promise<Kept>;
}

/** None of this may hold a secret. */
export interface Kept {
  /** As much of the step's attachment as `comparison` needs. */
  readonly attachment?: JsonObject;
  /** The live files that the step overwrites or deletes, as the fields and attachment that would upload them again. */
  readonly overwritten?: { readonly spec: JsonObject; readonly attachment: JsonObject };
  /** The files that the step overwrites or deletes could not be downloaded. */
  readonly isUnread?: boolean;
}

/** Reads below the project folder only, never through a link that leaves it. Methods throw a `VraformError`. */
export interface ProjectFiles {
  /** Turns a path relative to the manifest into one relative to the project, which the other methods take. */
  resolve(path: string): string;
  isFolder(path: string): boolean;
  /** The files below a folder, relative to it, sorted, with forward slashes and without dot-files. */
  list(folder: string): string[];
  read(path: string, maxBytes: number): Uint8Array;
}

export interface ManifestContext {
  /** `metadata.ignore`, as paths into the spec that is compared. */
  readonly ignore: readonly Path[];
  /** The manifest has `forEach`. */
  readonly isGenerated: boolean;
  /** Replaces `${var...}` as in a manifest's value. Throws a `VraformError`. */
  expand(text: string): Json;
}

export interface Attached<S> {
  /** The spec to compare: without the fields that only say where files are, and with what the files hold. */
  readonly spec: S;
  readonly attachment?: JsonObject;
  /** The files and folders that belong to this object and so are not manifests, relative to the project. */
  readonly sources: readonly string[];
  readonly problems: readonly Problem[];
}
