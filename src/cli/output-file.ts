import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, VraformError } from '../core/errors.js';

/** Writes what `--out` asks for. It may hold content with secure values, so only its owner can read it. */
export function writeOutput(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode: 0o600 });
  } catch (error) {
    throw new VraformError('usage', `Cannot write ${path}: ${messageOf(error)}`, {
      hint: 'Give --out a writable file.',
    });
  }
}
