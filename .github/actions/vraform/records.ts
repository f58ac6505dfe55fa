import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { statOf } from '../../../src/manifest/files.js';
import { argumentsOf, valuesOf } from './runner.js';

export interface RecordFile {
  readonly path: string;
  /** A hash of the content. It tells this apply's record from an earlier one, even under the same name. */
  readonly fingerprint: string;
}

/** The files that now lie where the apply saves its record: the file that `--record` names, or the project's folder. */
export function recordFiles({ INPUT_DIR: dir = '.', INPUT_ARGS }: NodeJS.ProcessEnv): RecordFile[] {
  const args = argumentsOf(INPUT_ARGS);
  const named = valuesOf('record', args).at(-1);
  const folder = resolve(valuesOf('dir', args).at(-1) ?? dir, '.vraform/applied');
  return (named === undefined ? jsonFilesIn(folder) : [resolve(named)])
    .filter((path) => statOf(path)?.isFile())
    .map((path) => ({ path, fingerprint: createHash('sha256').update(readFileSync(path)).digest('hex') }));
}

/** Oldest first, since a record's name starts with its time. */
function jsonFilesIn(folder: string): string[] {
  const names = statOf(folder)?.isDirectory() ? readdirSync(folder) : [];
  return names
    .filter((name) => name.endsWith('.json'))
    .sort()
    .map((name) => resolve(folder, name));
}
