import type { Path } from './changes.js';
import type { Diagnostic, SourceLocation } from './errors.js';
import { isRecord, type Json, type JsonObject } from './json.js';
import type { SecretSource } from './schema.js';
import { quote, unseenEdge } from './text.js';
import type { DataPath } from './yaml-nodes.js';

/** Text to read in place of files on disk, by their path in the project: edits that are being tried out. */
export type Drafts = ReadonlyMap<string, string>;

/** The project file, with the chosen environment and `--var` applied. */
export interface ProjectSettings {
  /** The project folder, absolute and with links resolved. */
  readonly root: string;
  readonly drafts?: Drafts;
  readonly manifests?: readonly string[];
  readonly vars: Readonly<Record<string, Json>>;
  /** Where each variable is written. One from `--var` is not. */
  readonly varOrigins: Readonly<Record<string, Origin>>;
  /** The names that each data file, each `vars` and `--var` set. A later one wins. */
  readonly varLayers: readonly (readonly string[])[];
  /** The variables that the project file itself reads. */
  readonly varsInRules: readonly string[];
  /** The `varFiles` of the project and of all its environments, relative to the project. None is a manifest. */
  readonly dataFiles: readonly string[];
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
  /** What is wrong with the data files, or with variables in the rules above. The connection works; manifests do not load. */
  readonly unresolved: readonly Diagnostic[];
}

/** Where a value is written: at `path` in the document from `start` to `end` of a file's `text`. */
export interface Origin {
  readonly file: string;
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly path: DataPath;
  /** For a CSV or TSV file, which holds one list: where each entry stands. */
  readonly rows?: readonly RowPlace[];
}

export interface RowPlace {
  readonly line: number;
  /** As a spreadsheet numbers it. That differs from the line once a cell holds a line break. */
  readonly row: number;
}

/** One list of a manifest's `forEach`. */
export interface EntryList {
  readonly name: string;
  readonly values: readonly Json[];
  readonly origin: Origin | undefined;
  /** Where an entry stands, or with no index the list. */
  locate(index?: number): SourceLocation;
  /** Where a key of an entry is written, if the entry gets it through `<<`, and whether that is in another entry. */
  inherited(index: number, keys: readonly string[]): { location: SourceLocation; isFromEntry: boolean } | undefined;
}

export interface Entry {
  readonly list: EntryList;
  readonly index: number;
  readonly value: Json;
}

/** An object as a run is to leave it. It comes from a manifest, or in an undo from the record of an apply. */
export interface Desired<S extends JsonObject = JsonObject> {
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
  /** What generated it: one entry of each list of `forEach`. */
  readonly entries?: readonly Entry[];
  /** For a generated object. See `renameHint`. */
  readonly howToRename?: (oldName: string) => string;
  /** Only an object from a manifest has a place in a file. */
  locate?(path?: Path): SourceLocation;
}

/** A valid manifest, or one of the objects that it generates. */
export interface Declared<S extends JsonObject = JsonObject> extends Desired<S> {
  /** Where a field of the spec stands, or the nearest thing above it. With no path: where the name stands. */
  locate(path?: Path): SourceLocation;
  /** Its manifest with variables and entries filled in, before it is sorted and given defaults. */
  expanded(): JsonObject;
  /** Its document, and where that lies in the file's text. */
  source(): { readonly start: number; readonly end: number; readonly text: string };
}

/** What to write so that a desired object takes over the live object called `oldName`, as the end of a sentence. */
export function renameHint({ howToRename, previousNames }: Desired, oldName: string): string {
  if (howToRename) return howToRename(oldName);
  return previousNames.length > 0
    ? `add ${quote(oldName)} to metadata.previousNames`
    : `add \`previousNames: [${quote(oldName)}]\` under metadata`;
}

/** Its name holds a value of its entry, such as "web ", whose space the loader warns of. Renaming is then bad advice. */
export function hasStraySpace({ name, entries = [] }: Desired): boolean {
  return entries
    .flatMap(({ value }) => (isRecord(value) ? Object.values(value) : value))
    .some((value) => typeof value === 'string' && value.trim() !== '' && !!unseenEdge(value) && name.includes(value));
}
