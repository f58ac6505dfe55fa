import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { writeAtomically } from '../../core/atomic-write.js';
import { type Diagnostic, messageOf } from '../../core/errors.js';
import type { Mark } from '../../core/record.js';

const END = '\n]}\n';

/** A record that is being written. It is whole JSON after every mark, so a killed run leaves one that opens. */
export class RecordFile {
  readonly path: string;
  readonly #warn: (diagnostic: Diagnostic) => void;
  #descriptor: number | undefined;
  #size: number;
  #marks = 0;

  /** `json` is the record as indented JSON, with its empty journal last. Throws if the file cannot be written. */
  constructor(path: string, json: string, warn: (diagnostic: Diagnostic) => void) {
    const start = json.slice(0, json.lastIndexOf(']'));
    writeAtomically(path, start + END, { mode: 0o600 });
    this.path = path;
    this.#warn = warn;
    this.#descriptor = openSync(path, 'r+');
    this.#size = Buffer.byteLength(start);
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

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }

  #giveUp(descriptor: number, error: unknown): void {
    this.#descriptor = undefined;
    let fate = 'An undo from it will not reverse the steps from here on.';
    try {
      ftruncateSync(descriptor, this.#size + END.length);
      writeSync(descriptor, END, this.#size);
      closeSync(descriptor);
    } catch {
      fate = 'This run cannot be undone from it.';
    }
    this.#warn({ severity: 'warning', message: `Cannot write the record ${this.path}: ${messageOf(error)} ${fate}` });
  }
}
