import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    name: 'gitlab-ci-local',
    root: fileURLToPath(new URL('../../..', import.meta.url)),
    include: ['test/ci/gitlab/*.test.ts'],
    globalSetup: ['test/support/setup.ts', 'test/ci/gitlab/setup.ts'],
    testTimeout: 300_000,
  },
});
