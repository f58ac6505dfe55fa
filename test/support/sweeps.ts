// `npm run test:sweeps` runs every test file that imports this module, with all of its seeds and cases.
import { inject } from 'vitest';

/** A test that takes seconds is written as `test.runIf(SWEEPING)`. */
export const SWEEPING = inject('sweeping') === true;

/** The first value under `npm test`, and the second under `npm run test:sweeps`. */
export function quickOrFull(quick, full) {
  return SWEEPING ? full : quick;
}
