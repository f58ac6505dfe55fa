import { randomUUID } from 'node:crypto';
import {
  closeSync,
  copyFileSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { type Diagnostic, failureOf, messageOf, VraformError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { ProjectSettings } from '../../core/project.js';
import type { ApplyRecord, Mark, RecordedStep } from '../../core/record.js';
import { defaultPath, FOLDER, recordsOf } from './folder.js';
import { readRecord } from './read.js';

const MOST_KEPT = 20;
const END = '\n]}\n';

/** Where a run saves its record. Without `file`, that is the project's folder for them. */
export interface Recording {
  readonly file?: string;
  /** The id of the record that the run reverses. */
  readonly undoes?: string;
  /** For an undo: the ids that its objects had before that run, by address. */
  readonly formerIds?: ReadonlyMap<string, string | undefined>;
  /** For an undo: once its steps are done, nothing of that record is left to reverse. */
  readonly isWhole?: boolean;
}

/** A record that is being written. It is whole JSON after every mark, so a killed run leaves one that opens. */
export class RecordFile {
  readonly path: string;
  /** The project, unless the file is a named one. */
  readonly #root: string | undefined;
  readonly #warn: (diagnostic: Diagnostic) => void;
  #descriptor: number | undefined;
  #size = 0;
  #marks = 0;

  /** Throws if a named file cannot be written. For the default one it warns, and then notes nothing. */
  constructor(
    { root, protect }: Pick<ProjectSettings, 'root' | 'protect'>,
    { file, undoes, formerIds }: Recording,
    plan: Plan,
    steps: readonly RecordedStep[],
    warn: (diagnostic: Diagnostic) => void,
  ) {
    const { url, tenant, environment } = plan;
    const [id, appliedAt] = [randomUUID(), new Date().toISOString()];
    this.#root = file === undefined ? root : undefined;
    this.#warn = warn;
    const record: ApplyRecord = {
      formatVersion: 1,
      url,
      tenant,
      environment,
      id,
      appliedAt,
      undoes,
      hasProtect: protect.length > 0,
      steps: steps.map((step) =>
        step.action === 'create' ? { ...step, formerId: formerIds?.get(step.address) } : step,
      ),
      journal: [],
    };
    this.path = file ?? defaultPath(root, record);
    const start = JSON.stringify(record, null, 2).replace(/\]\n\}$/, '');
    try {
      if (file === undefined) makeFolder(root);
      else {
        const moved = setAside(file, root);
        if (moved)
          warn({ severity: 'warning', message: `${file} held the record of an earlier run, which is now ${moved}.` });
        mkdirSync(dirname(file), { recursive: true });
      }
      writeFileSync(`${this.path}.tmp`, start + END, { mode: 0o600 });
      renameSync(`${this.path}.tmp`, this.path);
      this.#descriptor = openSync(this.path, 'r+');
      this.#size = Buffer.byteLength(start);
    } catch (error) {
      const message = `Cannot write the record ${this.path}: ${messageOf(error)}`;
      const hint = 'Give --record a writable file, or pass --no-record.';
      if (file !== undefined) throw new VraformError('usage', `${message} Nothing was changed.`, { hint });
      warn({ severity: 'warning', message: `${message} The run goes on, and cannot be undone.`, hint });
    }
  }

  /** One write, over the closing brackets. */
  note(mark: Mark): void {
    if (this.#descriptor === undefined) return;
    const entry = `${this.#marks++ > 0 ? ',' : ''}\n    ${JSON.stringify(mark)}`;
    const bytes = Buffer.from(entry + END);
    try {
      if (writeSync(this.#descriptor, bytes, 0, bytes.length, this.#size) < bytes.length)
        throw new Error('the disk is full.');
      this.#size += Buffer.byteLength(entry);
    } catch (error) {
      this.#giveUp(this.#descriptor, error);
    }
  }

  /** A run that wrote nothing leaves no record in the folder, where it would hide the last one that did. */
  close(): void {
    if (this.#descriptor === undefined) return;
    closeSync(this.#descriptor);
    if (this.#root === undefined) return;
    try {
      if (this.#marks === 0) rmSync(this.path);
      for (const old of recordsOf(this.#root).slice(MOST_KEPT)) rmSync(old);
    } catch (error) {
      this.#warn({ severity: 'warning', message: `Cannot remove an old record: ${messageOf(error)}` });
    }
  }

  #giveUp(descriptor: number, error: unknown): void {
    this.#descriptor = undefined;
    let fate = 'An undo will not reverse the steps from here on.';
    try {
      ftruncateSync(descriptor, this.#size + END.length);
      writeSync(descriptor, END, this.#size);
      closeSync(descriptor);
    } catch {
      fate = 'This run cannot be undone.';
    }
    this.#warn({ severity: 'warning', message: `Cannot write the record ${this.path}: ${messageOf(error)} ${fate}` });
  }
}

function makeFolder(root: string): void {
  mkdirSync(join(root, FOLDER), { recursive: true });
  writeFileSync(join(root, FOLDER, '.gitignore'), '*\n');
}

/** A command that is run again must not lose the way back from its first run. Gives the path of the copy. */
function setAside(file: string, root: string): string | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats || (stats.isFile() && stats.size === 0)) return undefined;
  let earlier: ApplyRecord | undefined;
  failureOf(() => {
    earlier = stats.isFile() ? readRecord(file) : undefined;
  });
  if (!earlier) throw new Error('it exists and is not a record.');
  if (earlier.journal.length === 0) return undefined;
  const copy = defaultPath(root, earlier);
  makeFolder(root);
  copyFileSync(file, copy);
  return copy;
}
