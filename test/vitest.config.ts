import { readdirSync, readFileSync } from 'node:fs';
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

// These need the samples, a registry, a container engine and an appliance, in that order. `npm test` needs nothing.
const APART = ['conformance', 'package', 'container', 'lab'];
const WITH_THEIR_OWN_CONFIG = ['windows', 'ci/gitlab'];

// A module that is loaded already cannot be mocked, and a mock would reach the worker's later files.
const MOCKING = readdirSync(join(root, 'test'), { recursive: true })
  .map((file) => `test/${file.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts') && /\bvi\.(mock|doMock)\(/.test(readFileSync(join(root, file), 'utf8')));

export default defineConfig({
  test: {
    root,
    // Most tests wait on sockets and child processes, so even two cores are worth two workers.
    maxWorkers: '100%',
    // Prints a line for each file. A test below this time gets no line of its own.
    slowTestThreshold: 60_000,
    projects: [
      project('main', {
        include: ['test/**/*.test.ts'],
        exclude: [...[...APART, ...WITH_THEIR_OWN_CONFIG].map((name) => `test/${name}/**`), ...MOCKING],
      }),
      project('mocking', { include: MOCKING, isolate: true }),
      ...APART.map((name) => project(name)),
    ],
  },
});
