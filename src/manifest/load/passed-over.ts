import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { decodeText } from '../../core/decode.js';
import { failureOf } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { PassedOver } from '../../core/surroundings.js';
import { readLimited, withFile } from '../files.js';
import { roughText } from './documents.js';
import { PROJECT_FILE } from './settings.js';

const NOT_THE_USERS = /^(\.git|\.vraform|node_modules)$|\.(md|rst|adoc)$/i;
const MANIFEST_LINE = /^[^#\n]*\bapiVersion["']?\s*:\s*["']?vraform\//im;
const BACKUP = /(~|\.(bak|orig|old|save))$/;

/**
 * The files with a manifest that no run reads: misnamed, hidden, outside `manifests`, or wrapped in other YAML.
 * It looks into every file of the project, so it is asked only before a sweep.
 */
export function findPassedOver(root: string, read: ReadonlySet<string>): PassedOver[] {
  const found: PassedOver[] = [];
  const lookInto = (file: string): void => {
    // The backup of a file that is read holds what was taken out of it on purpose.
    if (read.has(file) || read.has(file.replace(BACKUP, '')) || /\.sw[a-p]$/.test(file)) return;
    const bytes = readLimited(join(root, file), file, LIMITS.manifestBytes);
    const rough = roughText(bytes);
    if (!rough.includes('vraform/') || !MANIFEST_LINE.test(rough.replaceAll('\r', '\n'))) return;
    if (failureOf(() => found.push({ file, text: decodeText(bytes) })).length > 0) found.push({ file, text: rough });
  };
  const visit = (folder: string): void => {
    const entries = withFile('read', folder, () => readdirSync(join(root, folder), { withFileTypes: true }));
    // Another project answers for its own files.
    if (folder !== '.' && entries.some(({ name }) => PROJECT_FILE.test(name))) return;
    for (const entry of entries.filter(({ name }) => !NOT_THE_USERS.test(name))) {
      const path = posix.join(folder, entry.name);
      // What cannot be read where manifests belong is an error of the loader. Elsewhere it is no manifest of this user.
      failureOf(() => (entry.isDirectory() ? visit(path) : entry.isFile() && lookInto(path)));
    }
  };
  visit('.');
  return found;
}
