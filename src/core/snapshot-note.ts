import type { Static } from '@sinclair/typebox';
import { amount, shape, text } from './output-schema.js';
import { count } from './text.js';

/** Part of every result that was worked out from a snapshot. `ageSeconds` is its age at that time. */
export const snapshotNote = shape({ takenAt: text, ageSeconds: amount });
export type SnapshotNote = Static<typeof snapshotNote>;

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** "from a snapshot of 2025-03-01 06:00 UTC, 3 hours old" */
export function snapshotText({ takenAt, ageSeconds }: SnapshotNote): string {
  // From two units on, so that 47 hours are not called one day.
  const [unit, seconds] = UNITS.find(([, length]) => ageSeconds >= 2 * length) ?? ['second', 1];
  const time = takenAt.slice(0, 16).replace('T', ' ');
  return `from a snapshot of ${time} UTC, ${count(Math.floor(ageSeconds / seconds), unit)} old`;
}
