import pLimit from 'p-limit';
import { afterAll, expect, inject, test } from 'vitest';
import { RELEASES } from '../support/rig.js';
import { FAULT_RATE, trial } from './trial.js';

// `npm run chaos` asks for 1,000 seeds. CHAOS_SEED=n runs just that one. Odd seeds meet 7.6 and even ones 7.0.
const only = process.env.CHAOS_SEED;
const seeds = only ? [Number(only)] : Array.from({ length: inject('chaosSeeds') ?? 4 }, (_, index) => index + 1);
const BATCH = 50;
const batches = Array.from({ length: Math.ceil(seeds.length / BATCH) }, (_, index) =>
  seeds.slice(index * BATCH, (index + 1) * BATCH),
);
const results = [];

// Trials spend most of their time waiting out stalls and Retry-After, so several run side by side.
const slots = pLimit(10);

test.each(batches.map((batch) => [batch[0], batch.at(-1), batch]))(
  'seeds %i to %i converge, with no duplicate, no wrong delete and no unmanaged object changed',
  { timeout: 1_800_000 },
  async (_first, _last, batch) => {
    const failures = [];
    const run = (seed) =>
      trial(seed, RELEASES[seed % 2]).then(
        (figures) => results.push(figures),
        (error) => failures.push(`seed ${seed}: ${error.stack}\n${JSON.stringify(error.diagnostics ?? [])}`),
      );
    await Promise.all(batch.map((seed) => slots(run, seed)));
    expect(failures).toEqual([]);
    expect(total('faults')).toBeGreaterThan(batch.length);
  },
);

function total(figure) {
  return results.reduce((sum, each) => sum + each[figure], 0);
}

afterAll(() => {
  const mostRuns = Math.max(...results.map((each) => each.mostRuns));
  console.log(
    `${results.length} of ${seeds.length} seeds converged at a fault rate of ${FAULT_RATE}: ${total('runs')} applies, ` +
      `${total('kills')} killed, ${total('faults')} faults, at most ${mostRuns} runs to converge.`,
  );
});
