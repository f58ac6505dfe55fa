import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: fileURLToPath(new URL('../..', import.meta.url)),
    include: ['test/chaos/chaos.test.ts'],
    globalSetup: 'test/support/setup.ts',
    reporters: 'verbose',
    provide: { chaosSeeds: Number(process.env.CHAOS_SEEDS ?? 1000) },
  },
});
