import type { ApplyRecord } from '../core/record.js';
import { terminalText } from './escape.js';

export function undoHeading(path: string, { appliedAt, undoes }: ApplyRecord): string {
  return terminalText(`Reversing the ${undoes === undefined ? 'apply' : 'undo'} of ${appliedAt}, from ${path}.`);
}

/** A second `vraform undo` would not go further back, and an apply that was run twice has two records. */
export function earlierAdvice(path: string, { appliedAt }: ApplyRecord): string {
  return terminalText(`The apply before it, of ${appliedAt}, stays. To reverse that too: vraform undo "${path}"`);
}

export const RESUME_ADVICE = 'The undo is not finished. Run the same command again, and it goes on from here.';

export const GIT_ADVICE = [
  'An undo changes no file. If git still declares the newer state, the next apply makes those changes again.',
  'Revert the commit, or write what is live into the manifests with `vraform pull` and `vraform import`.',
  '`vraform plan` shows what still differs.',
].join('\n');
