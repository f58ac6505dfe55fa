// This file loads no schema, because every command that has `--out` imports it.
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import type { RecordHeading } from '../../core/record.js';

const HEADING_BYTES = 16_384;
/** In a record as vraform writes it, the heading is all that comes before this. */
const START_OF_STEPS = ',\n  "steps": [';

/** The heading of a record, even if the rest is damaged or from a later vraform. Undefined for any other file. */
export function headingOf(path: string): RecordHeading | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
    const start = firstBytes(path);
    if (!start.trimStart().startsWith('{')) return undefined;
    const end = start.indexOf(START_OF_STEPS);
    const text = end < 0 ? readFileSync(path, 'utf8').trimStart() : `${start.slice(0, end).trimStart()}}`;
    const heading: Record<string, unknown> = JSON.parse(text);
    const isRecord = ['id', 'appliedAt', 'url', 'tenant'].every((field) => typeof heading[field] === 'string');
    return isRecord ? (heading as unknown as RecordHeading) : undefined;
  } catch {
    // `readRecord` says what is wrong with a file, where that matters.
    return undefined;
  }
}

function firstBytes(path: string): string {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(HEADING_BYTES);
    return bytes.toString('utf8', 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}
