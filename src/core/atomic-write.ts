import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
// Not its wrapper `atomically`, which installs signal handlers that would turn one Ctrl-C into two.
import stubborn from 'stubborn-fs';
import { VraformError } from './errors.js';

/** Long enough for a virus scanner or an indexer to let go of a file. */
const RETRY_MS = 2000;
/** What Windows answers while another program has the file open. */
const HELD_CODES: readonly string[] = ['EPERM', 'EBUSY', 'EACCES'];

/**
 * Creates or replaces a file so that it is whole at every moment, and leaves no temporary file. The folder must exist.
 *
 * If the file stays held, this throws a `VraformError` that calls the file `name`. Other failures are Node's own errors.
 */
export function writeAtomically(
  path: string,
  content: string | Uint8Array,
  { mode, name = path }: { readonly mode?: number; readonly name?: string } = {},
): void {
  // A dot-file, so that one left by a killed process is never taken for a manifest or a record.
  const draft = join(dirname(path), `.vraform-${randomBytes(6).toString('hex')}.tmp`);
  try {
    writeFileSync(draft, content, { flag: 'wx', mode });
    stubborn.retry.renameSync({ timeout: RETRY_MS })(draft, path);
  } catch (error) {
    stubborn.attempt.unlinkSync(draft);
    const { code = '', syscall } = error as NodeJS.ErrnoException;
    if (syscall !== 'rename' || !HELD_CODES.includes(code)) throw error;
    throw new VraformError('invalid', `Cannot write ${name}: another program may hold the file open (${code}).`, {
      hint: 'Close the file in your editor or viewer, check that it is not read-only, and run the command again.',
    });
  }
}
