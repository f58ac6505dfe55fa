import { afterAll, expect, inject, onTestFinished, test } from 'vitest';
import { startSandbox } from '../../src/sandbox/index.js';
import { playHistory } from './history.js';

// `npm run chaos` asks for the 2,000 seeds after these. HISTORY_SEED=n plays just that one, and prints it.
const only = process.env.HISTORY_SEED;
const { first, last } = only
  ? { first: Number(only), last: Number(only) }
  : (inject('histories') ?? { first: 1, last: 25 });
const BATCH = 100;
const batches = Array.from({ length: Math.ceil((last - first + 1) / BATCH) }, (_, index) => [
  first + index * BATCH,
  Math.min(first + (index + 1) * BATCH - 1, last),
]);
const played = [];
const total = (histories, figure) => histories.reduce((sum, { figures }) => sum + figures[figure], 0);

test.each(batches)(
  'in histories %i to %i, only what the files ask for goes, applies converge, and the project stays valid',
  { timeout: 1_800_000 },
  async (from, to) => {
    const farAway = await startSandbox();
    onTestFinished(() => farAway.close());
    const histories = [];
    for (let seed = from; seed <= to; seed++) histories.push(await playHistory(seed, farAway));
    played.push(...histories);
    if (only) console.log(histories[0].story);
    const broken = histories.filter(({ failure }) => failure).map(({ story }) => story);
    expect(broken.length, `Replay one with HISTORY_SEED.\n\n${broken.join('\n\n')}\n\n`).toBe(0);
    expect(farAway.requests).toEqual([]);
    if (histories.length >= 25) expect(total(histories, 'plainSweeps')).toBeGreaterThan(0);
  },
);

afterAll(() => {
  console.log(
    `${played.filter(({ failure }) => !failure).length} of ${played.length} histories kept every promise: ` +
      `${total(played, 'commands')} commands, ${total(played, 'refusals')} refused, ${total(played, 'removals')} ` +
      `objects removed, ${total(played, 'plainSweeps')} of them by owned deletes that had to go through.`,
  );
});
