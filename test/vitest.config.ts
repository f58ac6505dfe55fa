import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('..', import.meta.url));
const project = (name, more = {}) => ({
  test: {
    name,
    root,
    include: [`test/${name}/**/*.test.ts`],
    globalSetup: 'test/support/setup.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Loading the source takes longer than most files' tests, so a worker loads it once for all its files.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    // Keeps compiled modules in node_modules for the next run.
    experimental: { fsModuleCache: true },
    ...more,
  },
});

// These need the samples, a registry, a browser, a container engine and an appliance, in that order. `npm test` needs nothing.
const APART = ['conformance', 'package', 'browser', 'container', 'lab'];
const WITH_THEIR_OWN_CONFIG = ['windows', 'ci/gitlab'];

const TEST_FILES = readdirSync(join(root, 'test'), { recursive: true })
  .map((file) => `test/${file.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts'));
const filesWith = (pattern) => TEST_FILES.filter((file) => pattern.test(readFileSync(join(root, file), 'utf8')));

// A module that is loaded already cannot be mocked, and a mock would reach the worker's later files.
const MOCKING = filesWith(/\bvi\.(mock|doMock)\(/);

// `npm test` tries some of the seeds and cases of these files, and `npm run test:sweeps` tries all.
const SAMPLED = filesWith(/support\/sweeps\.js/);
// Only `npm run test:sweeps` runs these. They wait out stalls, start a process for every step, or compile
// the source once more.
const SLOW = [
  'chaos/chaos',
  'ci/action',
  'ci/records',
  'cli/failures',
  'project/demo',
  'project/getting-started',
  'project/new-kind',
].map((name) => `test/${name}.test.ts`);

export default defineConfig({
  test: {
    root,
    // The extra worker uses a core while another worker waits for a time-out. Each worker loads the source anew.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    // Prints a line for each file. A test below this time gets no line of its own.
    slowTestThreshold: 60_000,
    projects: [
      project('main', {
        include: ['test/**/*.test.ts'],
        exclude: [...[...APART, ...WITH_THEIR_OWN_CONFIG].map((name) => `test/${name}/**`), ...MOCKING, ...SLOW],
      }),
      project('mocking', { include: MOCKING, isolate: true }),
      project('sweeps', { include: [...SAMPLED, ...SLOW], provide: { sweeping: true } }),
      ...APART.map((name) => project(name)),
    ],
  },
});
