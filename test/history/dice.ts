import { createHash } from 'node:crypto';

/** Seeded choices. A history is drawn move by move, because each depends on what the last command left behind. */
export function diceFor(seed) {
  let throws = 0;
  const next = () => createHash('sha1').update(`${seed}/${throws++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (limit) => Math.floor(next() * limit);
  return {
    below,
    chance: (probability) => next() < probability,
    /** Undefined for an empty list. */
    pick: (items) => items[below(items.length)],
  };
}
