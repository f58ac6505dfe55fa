import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('..', import.meta.url));
const project = (name, include, exclude = []) => ({
  test: { name, root, include, exclude, testTimeout: 120_000, hookTimeout: 120_000 },
});

export default defineConfig({
  test: {
    root,
    projects: [
      project('main', ['test/**/*.test.ts'], ['test/conformance/**', 'test/container/**']),
      project('conformance', ['test/conformance/**/*.test.ts']),
    ],
  },
});
