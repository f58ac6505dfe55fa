import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '../../core/atomic-write.js';
import { type Diagnostic, messageOf, VraformError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { Mark, RecordBody, RecordHeading } from '../../core/record.js';
import { foldersAround, type Home, placeOf } from '../saved/place.js';
import { hasHistory, makeFolder, noteLastRun, pathInHistory, removeFile, removeOldest } from './folder.js';
import { tryRecord } from './read.js';
import { RecordFile } from './record-file.js';

const WAY_OUT = 'Give --record a writable file, or pass --no-record.';

export interface Recording {
  /** From `--record`: a file that gets the record, as the project's history does. */
  readonly file?: string;
  /** From `--no-record`: the history learns only that the run took place. */
  readonly isOff?: boolean;
}

/** Writes a run into its project's history, and into the file that `--record` names. */
export class Recorder {
  readonly #heading: RecordHeading;
  readonly #warn: (diagnostic: Diagnostic) => void;
  readonly #files: RecordFile[] = [];
  readonly #histories: string[] = [];
  #hasMarks = false;

  /** Throws if the named file cannot be written. For the history it only warns. */
  constructor(
    { file, isOff }: Recording,
    home: Home,
    { url, tenant, environment, undo }: Plan,
    body: RecordBody,
    warn: (diagnostic: Diagnostic) => void,
  ) {
    this.#warn = warn;
    this.#heading = {
      formatVersion: 1,
      url,
      tenant,
      environment,
      id: randomUUID(),
      appliedAt: new Date().toISOString(),
      undoes: undo?.record,
      hasProtect: home.hasProtect,
      project: home.isProject ? placeOf(home, file) : undefined,
      unrecorded: isOff,
    };
    const json = JSON.stringify({ ...this.#heading, ...body, journal: [] }, null, 2);
    if (file !== undefined) this.#openNamed(file, home.root, json);
    if (body.steps.length === 0) return;
    const fate =
      file !== undefined || isOff ? '`vraform undo` will not know that it was the last run' : 'cannot be undone';
    for (const root of historiesFor(home, isOff)) {
      const path = pathInHistory(root, this.#heading);
      try {
        makeFolder(root);
        this.#files.push(new RecordFile(path, json, warn));
        this.#histories.push(root);
      } catch (error) {
        const message = `${cannotWrite(path, error)} The run goes on, and ${fate}.`;
        warn({ severity: 'warning', message, hint: file !== undefined || isOff ? undefined : WAY_OUT });
      }
    }
  }

  note(mark: Mark): void {
    this.#hasMarks = true;
    // `found` holds live values.
    for (const file of this.#files) file.note(this.#heading.unrecorded ? { ...mark, found: undefined } : mark);
  }

  /** A run that wrote nothing leaves nothing in the history, where it would hide the last run that did. */
  close(): void {
    for (const file of this.#files) file.close();
    try {
      for (const root of this.#histories) {
        if (this.#hasMarks) {
          noteLastRun(root, this.#heading);
          removeOldest(root, this.#heading);
        } else removeFile(pathInHistory(root, this.#heading));
      }
    } catch (error) {
      this.#warn({ severity: 'warning', message: `Cannot tidy up the project's history: ${messageOf(error)}` });
    }
  }

  #openNamed(file: string, root: string, json: string): void {
    try {
      const moved = setAside(file, root);
      const message = `${file} held the record of an earlier run, which is now ${moved}.`;
      if (moved) this.#warn({ severity: 'warning', message });
      mkdirSync(dirname(file), { recursive: true });
      this.#files.push(new RecordFile(file, json, this.#warn));
    } catch (error) {
      const hint = (error instanceof VraformError && error.hint) || WAY_OUT;
      throw new VraformError('usage', `${cannotWrite(file, error)} Nothing was changed.`, { hint });
    }
  }
}

/**
 * The folders whose history gets the run. A run that cannot be undone matters only where it would hide older records.
 * A run that does not know its project is also entered beside its plan, since an undo looks around its own project.
 */
function historiesFor({ root, isProject, planFolder = root, origin = root }: Home, isOff = false): string[] {
  if (isProject)
    return [...new Set([root, origin])].filter((folder) => (folder === root && !isOff) || hasHistory(folder));
  return [...new Set([root, planFolder])].filter(
    (folder) => (folder === root && !isOff) || foldersAround(folder).some(hasHistory),
  );
}

function cannotWrite(path: string, error: unknown): string {
  return error instanceof VraformError ? error.message : `Cannot write the record ${path}: ${messageOf(error)}`;
}

/** A command that is run again must not lose the way back from its first run. Gives that record's path in the history. */
function setAside(file: string, root: string): string | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats || (stats.isFile() && stats.size === 0)) return undefined;
  const earlier = tryRecord(file);
  if (!earlier) throw new Error('it exists and is not a record.');
  if (earlier.journal.length === 0) return undefined;
  const copy = pathInHistory(root, earlier);
  makeFolder(root);
  writeAtomically(copy, readFileSync(file), { mode: 0o600 });
  return copy;
}
