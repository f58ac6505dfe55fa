import { type UnzipFileInfo, unzipSync, zipSync } from 'fflate';
import { messageOf, VraformError } from '../../../core/errors.js';
import { LIMITS, megabytes } from '../../../core/limits.js';
import { quote } from '../../../core/text.js';

/** A zip's files, by their path with forward slashes. `name` is the zip's, for messages. */
export function unzip(bytes: Uint8Array, name: string): Map<string, Uint8Array> {
  const refuse = (why: string, hint = 'Export or pack it again.'): never => {
    throw new VraformError('invalid', `${name} ${why}.`, { hint });
  };
  const tooMuch = (why: string): never => refuse(why, 'Split it into several packages.');
  const paths = new Map<string, string>();
  let entries = 0;
  let unpacked = 0;
  // The sizes are checked as declared, before anything is unpacked; no entry is given more room than it declares.
  const filter = ({ name: entry, originalSize, size }: UnzipFileInfo): boolean => {
    const steps = entry.split(/[\\/]/);
    if (steps.includes('..') || /^([\\/]|[a-z]:)/i.test(entry))
      refuse(`has an entry that leads outside it: ${quote(entry)}`);
    if (++entries > LIMITS.zipEntries) tooMuch(`has more than ${LIMITS.zipEntries} entries`);
    const kept = steps.filter((step) => step !== '' && step !== '.');
    if (steps.at(-1) === '' || kept.some(isClutter)) return false;
    const bulk = Math.max(originalSize, size);
    unpacked += bulk;
    if (bulk > LIMITS.contentFileBytes) {
      refuse(`holds ${quote(entry)}, which is above the limit of ${megabytes(LIMITS.contentFileBytes)} for one file`);
    }
    if (unpacked > LIMITS.unpackedZipBytes) tooMuch(`unpacks to more than ${megabytes(LIMITS.unpackedZipBytes)}`);
    if (paths.has(kept.join('/'))) refuse(`holds ${quote(entry)} twice`);
    paths.set(kept.join('/'), entry);
    return true;
  };
  try {
    const files = unzipSync(bytes, { filter });
    return new Map([...paths.keys()].sort().map((path) => [path, files[paths.get(path) ?? ''] ?? new Uint8Array()]));
  } catch (error) {
    if (error instanceof VraformError) throw error;
    return refuse(`is not a readable zip (${messageOf(error)})`);
  }
}

export function zip(files: Iterable<readonly [string, string]>): Uint8Array {
  return zipSync(Object.fromEntries([...files].map(([path, text]) => [path, Buffer.from(text)])));
}

/** What file managers add by themselves. */
export function isClutter(name: string): boolean {
  return name.startsWith('.') || /^(__MACOSX|Thumbs\.db|desktop\.ini)$/i.test(name);
}
