import { createHash } from 'node:crypto';

const RESERVED = /^(con|prn|aux|nul|com\d|lpt\d|node_modules)(\.|$)/i;
const LONGEST_STEM = 50;

/** A file name without its extension that every system allows, in one letter case, and that is no dot-file. */
export function stemOf(name: string): string {
  // Upper-casing first folds the letters that have two lower-case forms.
  const letters = name
    .toUpperCase()
    .toLowerCase()
    .normalize('NFC')
    .replace(/[^\p{L}\p{M}\p{N}._]+/gu, '-');
  const stem =
    [...letters]
      .slice(0, LONGEST_STEM)
      .join('')
      .replace(/^[.-]+|[.-]+$/g, '') || 'unnamed';
  return RESERVED.test(stem) ? `_${stem}` : stem;
}

/** Tells apart objects whose names give one stem, the same way on every run. */
export function distinctStem(stem: string, address: string): string {
  return `${stem}-${createHash('sha256').update(address).digest('hex').slice(0, 8)}`;
}
