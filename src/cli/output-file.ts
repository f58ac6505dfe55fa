import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { messageOf, VraformError } from '../core/errors.js';

/** Writes what `--out` asks for. It may hold content with secure values, so only its owner can read it. */
export function writeOutput(path: string, text: string): void {
  try {
    if (isProjectsOwn(path)) throw new Error('it is a manifest or a project file, and would be lost.');
    if (isRecordFile(path)) throw new Error('it is the record of an apply, and would be lost.');
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode: 0o600 });
  } catch (error) {
    throw new VraformError('usage', `Cannot write ${path}: ${messageOf(error)}`, {
      hint: 'Give --out a writable file.',
    });
  }
}

function isProjectsOwn(path: string): boolean {
  if (/^vraform\.ya?ml$/i.test(basename(path))) return true;
  if (!/\.(ya?ml|json)$/i.test(path) || !statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  return /^[\s{\x80-\xff]*"?apiVersion"?\s*:/m.test(readFileSync(path, 'latin1').replaceAll('\0', ''));
}

function isRecordFile(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  return /^ {2}"appliedAt": /m.test(readFileSync(path, 'latin1'));
}
