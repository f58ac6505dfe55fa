import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { decodeText } from '../../core/decode.js';
import { type Diagnostic, failureOf, messageOf, VraformError } from '../../core/errors.js';
import { isRecord, type Json } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import type { Plan } from '../../core/plan.js';
import { type ApplyRecord, type Mark, type RecordedStep, recordSchema } from '../../core/record.js';
import { readLimited } from '../../manifest/files.js';
import { schemaErrors } from '../../manifest/schema/errors.js';

const FOLDER = '.vraform/applied';
const RECORD_NAME = /^\d{8}T\d{9}Z-[\da-f]{8}\.json$/;
const MOST_KEPT = 20;
const END = '\n]}\n';
const NOT_A_RECORD = `Give a file from ${FOLDER}, or one that \`vraform apply --record\` saved.`;

/** Where a run saves its record. Without `file`, that is the project's folder for them. */
export interface Recording {
  readonly file?: string;
  /** The id of the record that the run reverses. */
  readonly undoes?: string;
  /** For an undo: once its steps are done, nothing of that record is left to reverse. */
  readonly isWhole?: boolean;
}

/** A record that is being written. It is whole JSON after every mark, so a killed run leaves one that opens. */
export class RecordFile {
  readonly path: string;
  readonly #isDefault: boolean;
  readonly #warn: (diagnostic: Diagnostic) => void;
  #descriptor: number | undefined;
  #size = 0;
  #marks = 0;

  /** Throws if a named file cannot be written. For the default one it warns, and then notes nothing. */
  constructor(
    root: string,
    { file, undoes }: Recording,
    plan: Plan,
    steps: readonly RecordedStep[],
    warn: (diagnostic: Diagnostic) => void,
  ) {
    const { url, tenant, environment } = plan;
    const [id, appliedAt] = [randomUUID(), new Date().toISOString()];
    this.path = file ?? join(root, FOLDER, `${appliedAt.replace(/[-:.]/g, '')}-${id.slice(0, 8)}.json`);
    this.#isDefault = file === undefined;
    this.#warn = warn;
    const record: ApplyRecord = {
      formatVersion: 1,
      url,
      tenant,
      environment,
      id,
      appliedAt,
      undoes,
      steps,
      journal: [],
    };
    const start = JSON.stringify(record, null, 2).replace(/\]\n\}$/, '');
    try {
      if (file !== undefined && !mayOverwrite(file)) throw new Error('it exists and is not a record.');
      mkdirSync(dirname(this.path), { recursive: true });
      if (this.#isDefault) writeFileSync(join(root, FOLDER, '.gitignore'), '*\n');
      writeFileSync(`${this.path}.tmp`, start + END, { mode: 0o600 });
      renameSync(`${this.path}.tmp`, this.path);
      this.#descriptor = openSync(this.path, 'r+');
      this.#size = Buffer.byteLength(start);
    } catch (error) {
      const message = `Cannot write the record ${this.path}: ${messageOf(error)}`;
      const hint = 'Give --record a writable file, or pass --no-record.';
      if (!this.#isDefault) throw new VraformError('usage', `${message} Nothing was changed.`, { hint });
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
    if (!this.#isDefault) return;
    try {
      if (this.#marks === 0) rmSync(this.path);
      for (const old of recordsIn(dirname(this.path)).slice(MOST_KEPT)) rmSync(old);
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

function mayOverwrite(file: string): boolean {
  return (
    !existsSync(file) ||
    (statSync(file).isFile() && (statSync(file).size === 0 || failureOf(() => readRecord(file)).length === 0))
  );
}

function recordsIn(folder: string): string[] {
  const names = existsSync(folder) && statSync(folder).isDirectory() ? readdirSync(folder) : [];
  return names
    .filter((name) => RECORD_NAME.test(name))
    .sort()
    .reverse()
    .map((name) => join(folder, name));
}

/** The paths of a project's records, newest first. */
export function recordsOf(root: string): string[] {
  return recordsIn(join(root, FOLDER));
}

export function readRecord(path: string): ApplyRecord {
  const bytes = readLimited(path, path, LIMITS.planFileBytes);
  let value: Json;
  try {
    value = JSON.parse(decodeText(bytes));
  } catch {
    throw new VraformError('invalid', `${path} is not a record: it is not JSON, or it is cut off.`, {
      hint: NOT_A_RECORD,
    });
  }
  if (isRecord(value) && Number(value.formatVersion) > 1) {
    const message = `${path} has format version ${value.formatVersion}, which a later vraform wrote.`;
    throw new VraformError('invalid', message, { hint: 'Upgrade vraform.' });
  }
  if (!isRecord(value) || value.journal === undefined)
    throw new VraformError('invalid', `${path} is not the record of an apply.`, { hint: NOT_A_RECORD });
  const [error] = schemaErrors('record', recordSchema, value);
  if (error) throw new VraformError('invalid', `${path} is damaged: ${error.message}`, { hint: NOT_A_RECORD });
  return value as unknown as ApplyRecord;
}
