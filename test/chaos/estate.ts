import { randomEstate } from '../support/estate.js';
import { FIXTURES, writableOn } from '../support/fixtures.js';

/** What the project owns is named `own-...`; the other kinds go by `absent`. */
export const OWNS = FIXTURES.filter(({ owned }) => owned !== false).map(({ kind }) => `${kind}/own-*`);

/** Two random estates of all kinds. Going from the first to the second creates, updates, renames, replaces and deletes. */
export const estatesFor = (seed, release) => [0, 1].map((phase) => randomEstate('chaos', { seed, release, phase }));

/** Objects that the project neither declares nor owns. */
export const unmanagedOn = (release) => writableOn(release).flatMap(({ unmanaged }) => unmanaged);
