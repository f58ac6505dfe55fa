import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { totalsReporter } from '../history/totals.js';

const { CHAOS_SEED, CHAOS_SEEDS = 1000, HISTORY_SEED } = process.env;
const root = fileURLToPath(new URL('../..', import.meta.url));
const project = (name, file, groupOrder, provide) => ({
  test: { name, root, include: [file], globalSetup: 'test/support/setup.ts', sequence: { groupOrder }, provide },
});

// One for each of two cores. They leave out the first seeds, which `npm test` and the sweeps play.
const histories = [101, 1101].map((first) =>
  project(`histories from ${first}`, 'test/history/history.test.ts', 1, { histories: { first, last: first + 999 } }),
);
// Chaos trials have short time-outs, so they do not share the cores with the histories.
const chaos = project('chaos', 'test/chaos/chaos.test.ts', 2, { chaosSeeds: Number(CHAOS_SEEDS) });

export default defineConfig({
  test: {
    root,
    reporters: ['verbose', totalsReporter],
    maxWorkers: 2,
    projects: CHAOS_SEED ? [chaos] : HISTORY_SEED ? [histories[0]] : [...histories, chaos],
  },
});
