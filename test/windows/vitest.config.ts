import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    name: process.platform === 'win32' ? 'on Windows' : 'under Wine',
    root: fileURLToPath(new URL('../..', import.meta.url)),
    include: ['test/windows/*.test.ts'],
    globalSetup: ['test/support/setup.ts', 'test/windows/setup.ts'],
    reporters: 'verbose',
    maxWorkers: 1,
    testTimeout: 300_000,
  },
});
