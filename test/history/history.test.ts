import { expect, inject, onTestFinished, test } from 'vitest';
import { startSandbox } from '../../src/sandbox/index.js';
import { quickOrFull } from '../support/sweeps.js';
import { playHistory } from './history.js';
import { total } from './totals.js';
import { KINDS, PUBLISHED_KINDS } from './traits.js';

const BATCH = 100;
const range = (first, last = first) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

// `npm run chaos` asks for 2,000 other seeds. HISTORY_SEED=7 or HISTORY_SEED=7,20-30 plays just those.
const asked = process.env.HISTORY_SEED?.split(',').flatMap((part) => range(...part.split('-').map(Number)));
const { first, last } = inject('histories') ?? { first: 1, last: quickOrFull(6, 2 * KINDS.length) };
const seeds = asked ?? range(first, last);
const batches = range(0, Math.ceil(seeds.length / BATCH) - 1)
  .map((index) => seeds.slice(index * BATCH, (index + 1) * BATCH))
  .map((batch) => [batch[0], batch.at(-1), batch]);

test.for(batches)(
  'in histories %i to %i, only what the files ask for goes, applies converge, and the project stays valid',
  { timeout: 1_800_000 },
  async ([_from, _to, batch], { task }) => {
    const farAway = await startSandbox();
    onTestFinished(() => farAway.close());
    const histories = [];
    for (const seed of batch) histories.push(await playHistory(seed, farAway));
    task.meta.histories = histories.map(({ failure, figures }) => ({ failure, figures }));
    if (asked) console.log(histories.map(({ story }) => story).join('\n\n'));
    const broken = histories.filter(({ failure }) => failure).map(({ story }) => story);
    expect(broken.length, `Replay one with HISTORY_SEED.\n\n${broken.join('\n\n')}\n\n`).toBe(0);
    expect(farAway.requests).toEqual([]);
    // A few seeds cannot be expected to meet everything.
    if (asked || batch.length < KINDS.length) return;
    const created = new Set(histories.flatMap(({ figures }) => [...figures.created]));
    const idle = PUBLISHED_KINDS.filter((kind) => !created.has(kind));
    expect(idle, 'kinds that never took part').toEqual([]);
    for (const figure of ['plainSweeps', 'plainUndos', 'losses'])
      expect(total(histories, figure), figure).toBeGreaterThan(0);
  },
);
