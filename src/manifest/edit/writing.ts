import { lstatSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../../core/atomic-write.js';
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

/** Replaces a file of the project, keeping its permissions. */
export function replaceFile(root: string, path: string, bytes: Uint8Array): void {
  withFile('write', path, () => {
    const target = within(root, path);
    writeAtomically(target, bytes, { mode: statSync(target).mode, name: path });
  });
}
