import { describe, expect, test } from 'vitest';
import { outcomeOf } from './toy-world.js';

export const GONE = { absent: true };
export const refused = (pattern) => ({ refused: expect.stringMatching(pattern) });
export const runs = (steps, more = {}) => ({ steps, takesAway: [], warnings: '', ...more });
export const warns = (steps, pattern) => runs(steps, { warnings: expect.stringMatching(pattern) });

/** Each row is a name, what differs from `base`, and the outcome. */
export function table(title, base, rows) {
  describe(title, () => {
    test.each(rows)('%s', async (_, world, outcome) => {
      expect(await outcomeOf({ ...base, ...world })).toEqual(outcome);
    });
  });
}
