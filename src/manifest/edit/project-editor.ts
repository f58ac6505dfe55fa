import { decodeText, encodeLike } from '../../core/decode.js';
import { failureOf, isError, VraformError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { FieldChange } from '../../core/plan.js';
import type { Declared, ProjectSettings } from '../../core/project.js';
import type { FileContent, Kind } from '../../kinds/kind.js';
import { projectFiles } from '../files.js';
import { readDocuments } from '../load/documents.js';
import { SourceFile, type Span } from '../load/source-file.js';
import { Variables } from '../load/variables.js';
import { amendManifest } from './amend.js';
import { type EntryEdit, editedDocuments } from './entries.js';
import type { FileChanges } from './file-changes.js';

interface OpenFile {
  readonly bytes: Uint8Array;
  readonly text: string;
  readonly edits: Map<number, Span & { readonly text: string }>;
}

/** Collects edits to a project's files, and writes them all at the end. */
export class ProjectEditor {
  readonly #settings: ProjectSettings;
  readonly #variables: Variables;
  readonly #files = new Map<string, OpenFile>();
  readonly #binaries = new Map<string, Uint8Array>();

  constructor(settings: ProjectSettings) {
    this.#settings = settings;
    this.#variables = new Variables(settings.vars);
  }

  /** Gives each changed field its `before` value. Returns the changes that could not be made, and why. */
  amend(kind: Kind, declared: Declared, changes: readonly FieldChange[]): Map<FieldChange, VraformError> {
    const refused = new Map<FieldChange, VraformError>();
    if (changes.length === 0) return refused;
    const path = declared.locate().file;
    const { text: whole, edits } = this.#open(path);
    const { start, end, text: loaded } = declared.source();
    if (whole.slice(start, end) !== loaded) throw changedMeanwhile(path);
    let text = loaded;
    // What is added comes first, so that a list is not emptied, and its comments lost, on the way.
    for (const change of changes.toSorted((a, b) => Number(a.before === undefined) - Number(b.before === undefined))) {
      const [error] = failureOf(() => {
        text = amendManifest(kind, text, this.#variables, change.path, change.before);
      });
      if (error) refused.set(change, error);
    }
    const context = {
      file: new SourceFile(path, text),
      files: projectFiles(this.#settings.root, path),
      variables: this.#variables,
      environments: this.#settings.environments,
    };
    const [reading] = readDocuments([kind], context);
    const flaw = reading?.diagnostics.find(isError);
    if (flaw) {
      const error = new VraformError('refused', `the manifest would not be valid (${flaw.message})`, {
        hint: flaw.hint,
      });
      return new Map(changes.map((change) => [change, refused.get(change) ?? error]));
    }
    if (text !== loaded) edits.set(start, { start, end, text });
    return refused;
  }

  amendEntries(edits: readonly EntryEdit[]): void {
    for (const { origin, text } of editedDocuments(edits)) {
      const file = this.#open(origin.file);
      if (file.text !== origin.text) throw changedMeanwhile(origin.file);
      file.edits.set(origin.start, { start: origin.start, end: origin.end, text });
    }
  }

  rewrite(path: string, content: FileContent): void {
    if (typeof content !== 'string') {
      this.#binaries.set(path, content);
      return;
    }
    const file = this.#open(path);
    file.edits.set(0, { start: 0, end: file.text.length, text: content });
  }

  /** Returns the files that it changed. Each keeps its encoding and line ends. */
  save(changes: FileChanges): string[] {
    const edited = [...this.#files].filter(([, { edits }]) => edits.size > 0);
    for (const [path, { bytes }] of edited)
      if (Buffer.compare(this.#read(path), bytes) !== 0) throw changedMeanwhile(path);
    for (const [path, { bytes, text, edits }] of edited) {
      const lastFirst = [...edits.values()].sort((a, b) => b.start - a.start);
      const result = lastFirst.reduce((all, edit) => all.slice(0, edit.start) + edit.text + all.slice(edit.end), text);
      changes.replace(path, encodeLike(bytes, result));
    }
    for (const [path, bytes] of this.#binaries) changes.replace(path, bytes);
    return [...edited, ...this.#binaries].map(([path]) => path).sort();
  }

  #open(path: string): OpenFile {
    const known = this.#files.get(path);
    if (known) return known;
    const bytes = this.#read(path);
    const file = { bytes, text: decodeText(bytes), edits: new Map() };
    this.#files.set(path, file);
    return file;
  }

  #read(path: string): Uint8Array {
    return projectFiles(this.#settings.root, path).read(path, LIMITS.manifestBytes);
  }
}

function changedMeanwhile(path: string): VraformError {
  return new VraformError('stale', `${path} was edited during the run. Nothing was pulled.`, { hint: 'Run it again.' });
}
