import { join } from 'node:path';
import { decodeText } from '../../core/decode.js';
import { failureOf } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { PassedOver } from '../../core/surroundings.js';
import { readLimited, statOf } from '../files.js';
import { roughText } from './documents.js';
import { contentsOf } from './project-folders.js';

const PROSE_OR_SWAP_FILE = /\.(md|rst|adoc|sw[a-p])$/i;
const MANIFEST_LINE = /^[^#\n]*\bapiVersion["']?\s*:\s*["']?vraform\//im;
const NAMED_LIKE_A_MANIFEST = /\.(ya?ml|json)\b[^/]*$/i;
const BACKUP = /(~|\.(bak|orig|old|save))$/;

/**
 * The files with a manifest that no run reads: misnamed, hidden, outside `manifests`, or wrapped in other YAML.
 * It looks into every file of the project, so it is asked only before a sweep.
 */
export function findPassedOver(root: string, read: ReadonlySet<string>): PassedOver[] {
  const found: PassedOver[] = [];
  const lookInto = (file: string): void => {
    const bytes = readLimited(join(root, file), file, LIMITS.manifestBytes);
    const rough = roughText(bytes);
    if (!rough.includes('vraform/') || !MANIFEST_LINE.test(rough.replaceAll('\r', '\n'))) return;
    if (failureOf(() => found.push({ file, text: decodeText(bytes) })).length > 0) found.push({ file, text: rough });
  };
  for (const file of contentsOf(root).files) {
    // The backup of a file that is read holds what was taken out of it on purpose.
    if (read.has(file) || read.has(file.replace(BACKUP, '')) || PROSE_OR_SWAP_FILE.test(file)) continue;
    // No run can have read a larger file as a manifest.
    if ((statOf(join(root, file))?.size ?? 0) > LIMITS.manifestBytes) continue;
    const [failure] = failureOf(() => lookInto(file));
    if (failure && NAMED_LIKE_A_MANIFEST.test(file)) found.push({ file, text: '', unreadable: failure.message });
  }
  return found;
}
