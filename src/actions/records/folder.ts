// A project's history is one folder, with a file for each run that wrote something.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../core/atomic-write.js';
import type { RecordHeading } from '../../core/record.js';
import { statOf, withFile } from '../../manifest/files.js';
import { headingOf } from './heading.js';

export const FOLDER = '.vraform/applied';
const FILE_NAME = /^\d{8}T\d{9}Z-[\da-f]{8}\.(json|note)$/;
const LAST_RUN_NAME = /^\.last-[\da-f]{8}$/;
const MOST_KEPT = 20;

export interface Entry {
  readonly path: string;
  /** Undefined if the file cannot be read. */
  readonly heading: RecordHeading | undefined;
}

export function hasHistory(root: string): boolean {
  return statOf(join(root, FOLDER))?.isDirectory() ?? false;
}

/** The names sort by time. */
export function pathInHistory(root: string, { id, appliedAt, unrecorded }: RecordHeading): string {
  return join(root, FOLDER, `${appliedAt.replace(/[-:.]/g, '')}-${id.slice(0, 8)}.${unrecorded ? 'note' : 'json'}`);
}

/** Newest first. */
export function entriesOf(root: string): Entry[] {
  return entriesNamed(root, FILE_NAME);
}

/**
 * Keeps a second copy of the heading of the last run for each appliance, tenant and environment. Without it, a deleted
 * record would make the run before it look like the last, and an undo would reverse that one.
 */
export function noteLastRun(root: string, run: RecordHeading): void {
  const place = JSON.stringify([run.url, run.tenant.toLowerCase(), run.environment]);
  const name = `.last-${createHash('sha256').update(place).digest('hex').slice(0, 8)}`;
  writeAtomically(join(root, FOLDER, name), JSON.stringify(run));
}

/** The headings that `noteLastRun` has kept. */
export function notedLastRuns(root: string): Entry[] {
  return entriesNamed(root, LAST_RUN_NAME);
}

function entriesNamed(root: string, pattern: RegExp): Entry[] {
  const folder = join(root, FOLDER);
  const names = hasHistory(root) ? withFile('read', folder, () => readdirSync(folder)) : [];
  return names
    .filter((name) => pattern.test(name))
    .sort()
    .reverse()
    .map((name) => join(folder, name))
    .map((path) => ({ path, heading: headingOf(path) }));
}

export function isSameTenant(a: RecordHeading, b: RecordHeading): boolean {
  return a.url === b.url && a.tenant.toLowerCase() === b.tenant.toLowerCase();
}

export function makeFolder(root: string): void {
  mkdirSync(join(root, FOLDER), { recursive: true });
  writeFileSync(join(root, FOLDER, '.gitignore'), '*\n');
}

/** A run makes room only among the runs of its own appliance, tenant and environment, so dev never evicts prod. */
export function removeOldest(root: string, run: RecordHeading): void {
  const alike = entriesOf(root).filter(
    ({ heading }) => !heading || (isSameTenant(heading, run) && heading.environment === run.environment),
  );
  for (const { path } of alike.slice(MOST_KEPT)) removeFile(path);
}

/** Node tries again, while Windows holds the file, only with `recursive`. */
export function removeFile(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}
