import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REPO, scratchFolder } from '../support/cli.js';
import { writeFiles } from '../support/project.js';

const BIOME = join(REPO, 'node_modules/@biomejs/biome/bin/biome');
const { linter } = JSON.parse(readFileSync(join(REPO, 'biome.json'), 'utf8'));

/** Lints a.ts -> b.ts -> c.ts, where c.ts is `last`, with this project's rules. */
function lint(last) {
  const cwd = scratchFolder();
  writeFiles(cwd, {
    'biome.json': JSON.stringify({ linter }),
    'src/a.ts': "import { b } from './b.js';\nexport const a = b;\nexport type A = number;\n",
    'src/b.ts': "import { c } from './c.js';\nexport const b = c;\n",
    'src/c.ts': last,
  });
  return spawnSync(process.execPath, [BIOME, 'lint', '.'], { cwd, encoding: 'utf8' });
}

test('the linter accepts a chain of imports', () => {
  expect(lint('export const c = 1;\n').status).toBe(0);
});

test.each([
  ['a value', "import { a } from './a.js';\nexport const c = () => a;\n"],
  ['a type', "import type { A } from './a.js';\nexport const c: A = 1;\n"],
  ['a type that is passed on', "export type { A } from './a.js';\nexport const c = 1;\n"],
  ['a lazy import', "export const c = () => import('./a.js');\n"],
])('the linter refuses a circle that is closed by %s', (_how, last) => {
  expect(lint(last)).toMatchObject({ status: 1, stderr: expect.stringContaining('noImportCycles') });
});
