import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generatedFiles } from '../../src/tooling/generated.js';
import { REPO } from '../support/cli.js';

test.each(Object.entries(generatedFiles()))('%s is what `npm run schemas` writes', (path, text) => {
  expect(readFileSync(join(REPO, path), 'utf8')).toBe(text);
});
