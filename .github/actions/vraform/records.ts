import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { statOf } from '../../../src/manifest/files.js';
import { setOutput, valuesOf } from './runner.js';

/**
 * Tells the later steps where the apply will save its record, and gives the flags that make it do so.
 *
 * The action names a file instead of searching the project's history, because a saved plan finds its own project,
 * which need not be the input `dir`.
 */
export function prepareRecord(args: readonly string[]): string[] {
  const named = valuesOf('record', args).at(-1);
  if (named === undefined && args.includes('--no-record')) return [];
  const file = named === undefined ? join(newTemporaryFolder(), 'record.json') : resolve(named);
  setOutput('record-file', file);
  setOutput('fingerprint-before', fingerprintOf(file) ?? '');
  return named === undefined ? ['--record', file] : [];
}

/** A hash of the file's content, if there is a file. It tells this apply's record from an earlier one of the same name. */
export function fingerprintOf(file: string): string | undefined {
  return statOf(file)?.isFile() ? createHash('sha256').update(readFileSync(file)).digest('hex') : undefined;
}

/** The runner empties RUNNER_TEMP after each job. */
export function newTemporaryFolder(): string {
  return mkdtempSync(join(process.env.RUNNER_TEMP ?? tmpdir(), 'vraform-'));
}
