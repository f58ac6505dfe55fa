import type { Path } from '../../core/changes.js';
import type { Json, JsonObject } from '../../core/json.js';
import type { FieldChange, Step } from '../../core/plan.js';
import type { VraClient } from '../../vra/client.js';
import type { Live, Wanted } from './api.js';
import type { Problem } from './preflight.js';

/** For a kind whose manifest points to files. */
export interface Files<S extends JsonObject, R> {
  /** The spec field that holds the path. */
  readonly field: string;
  /** The field in which `attach` puts what the files hold. Plans and `metadata.ignore` go by this one. */
  readonly comparedAs: string;
  /** The folder below which `import` gives each object one for its files. */
  readonly importTo: string;
  attach(spec: S, files: ProjectFiles, manifest: ManifestContext): Attached<S>;
  /** Where `metadata.ignore` can reach inside the files: the entries that would cover a change. */
  ignorePaths?(change: FieldChange): string[];
  /** For `import`: the files, by their path below one folder, and the spec that goes with them. */
  download(vra: VraClient, live: Live<S, R>): Promise<Download<S>>;
  /** For `pull`: the new content of the file behind a changed field. Throws a `VraformError` to say why not. */
  revise(
    vra: VraClient,
    wanted: Wanted<S>,
    live: Live<S, R>,
    path: Path,
  ): Promise<{ file: string; content: FileContent }>;
  /** For `undo`: reads the files that a step is about to overwrite or delete. They must hold no secret. */
  keep?(vra: VraClient, step: Step, live: Live<S, R> | undefined): Promise<Overwritten | undefined>;
  /** For `undo`: as much of the attachment as `comparison` needs, without any secret. Default: none of it. */
  withoutSecrets?(wanted: Wanted<S>): JsonObject;
}

/** The fields to lay over the old spec, and the attachment, with which a step would bring old files back. */
export interface Overwritten {
  readonly spec: JsonObject;
  readonly attachment: JsonObject;
}

export type FileContent = string | Uint8Array;

export interface Download<S> {
  readonly spec: S;
  readonly files?: Readonly<Record<string, FileContent>>;
  /** The one of `files` that the manifest points to. Default: their folder. */
  readonly entry?: string;
  /** What the files lack, as noun phrases for `import` to name. */
  readonly leftOut?: readonly string[];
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
  /** `metadata.ignore`, as compared. */
  readonly ignore: readonly Path[];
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
