import { lstatSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { writeAtomically } from '../../core/atomic-write.js';
import { messageOf, VraformError } from '../../core/errors.js';
import { headingOf } from '../records/heading.js';

/** Writes the file that `flag` asks for. It may hold content with secure values, so only its owner can read it. */
export function writeOutput(path: string, content: string | Uint8Array, flag = '--out'): void {
  try {
    if (isProjectsOwn(path)) throw new Error('it is a manifest or a project file, and would be lost.');
    if (headingOf(path)) throw new Error('it is the record of an apply, and would be lost.');
    mkdirSync(dirname(path), { recursive: true });
    // A link, a pipe or a device such as /dev/stdout must be written through, not replaced.
    if (lstatSync(path, { throwIfNoEntry: false })?.isFile() === false) writeFileSync(path, content, { mode: 0o600 });
    else writeAtomically(path, content, { mode: 0o600 });
  } catch (error) {
    if (error instanceof VraformError) throw error;
    throw new VraformError('usage', `Cannot write ${path}: ${messageOf(error)}`, {
      hint: `Give ${flag} a writable file.`,
    });
  }
}

function isProjectsOwn(path: string): boolean {
  if (/^vraform\.ya?ml$/i.test(basename(path))) return true;
  if (!/\.(ya?ml|json)$/i.test(path) || !statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  return /^[\s{\x80-\xff]*"?apiVersion"?\s*:/m.test(readFileSync(path, 'latin1').replaceAll('\0', ''));
}
