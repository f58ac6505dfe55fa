import { lstatSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { withFile, within } from '../files.js';

/** Where `init` puts the editor schemas. A dot-folder is never searched for manifests. */
export const SCHEMA_FOLDER = '.vraform';

/** True of a broken link too, through which a write would land elsewhere. */
export function isTaken(root: string, path: string): boolean {
  return withFile('write', path, () => lstatSync(join(root, path), { throwIfNoEntry: false }) !== undefined);
}

/** It never overwrites. */
export function createFile(root: string, path: string, content: string | Uint8Array): void {
  withFile('write', path, () => {
    const target = within(root, path);
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, content, { flag: 'wx' });
  });
}

/** The file is whole at every moment, whatever happens to the process or the disk. */
export function replaceFile(root: string, path: string, bytes: Uint8Array): void {
  withFile('write', path, () => {
    const target = within(root, path);
    const draft = join(dirname(target), `.${basename(target)}.${process.pid}`);
    writeFileSync(draft, bytes, { flag: 'wx', mode: statSync(target).mode });
    renameSync(draft, target);
  });
}
