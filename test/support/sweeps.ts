// `npm run test:sweeps` runs every test file that imports this module, with all of its seeds and cases.
import { inject } from 'vitest';

/** The first value under `npm test`, and the second under `npm run test:sweeps`. */
export function quickOrFull(quick, full) {
  return inject('sweeping') ? full : quick;
}
