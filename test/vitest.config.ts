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
    ...more,
  },
});

// These need the samples, a registry, a container engine and an appliance, in that order. `npm test` needs nothing.
const APART = ['conformance', 'package', 'container', 'lab'];

export default defineConfig({
  test: {
    root,
    // Most tests wait on sockets and child processes, so even two cores are worth two workers.
    maxWorkers: '100%',
    projects: [
      project('main', { include: ['test/**/*.test.ts'], exclude: APART.map((name) => `test/${name}/**`) }),
      ...APART.map((name) => project(name)),
    ],
  },
});
