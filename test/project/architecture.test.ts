import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { kinds } from '../../src/kinds/index.js';
import { REPO } from '../support/cli.js';

const LAYERS = ['core/', 'vra/', 'kinds/', 'manifest/', 'engine/'];

/** What each folder may import, beside itself. docs/architecture.md shows the same. */
const MAY_IMPORT = {
  core: [],
  sandbox: [],
  vra: ['core/'],
  report: ['core/'],
  kinds: ['core/', 'vra/'],
  manifest: ['core/', 'kinds/kind.js'],
  engine: ['core/', 'vra/', 'kinds/kind.js'],
  recording: ['core/', 'vra/', 'kinds/content-package/format/', '../package.json'],
  placement: ['core/', 'vra/', 'kinds/', 'engine/'],
  actions: [...LAYERS, 'placement/', 'recording/'],
  cli: [...LAYERS, 'actions/', 'report/', 'sandbox/index.js', '../package.json'],
  tooling: LAYERS,
  'index.ts': ['core/', 'actions/'],
};

const sources = readdirSync(join(REPO, 'src'), { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'))
  .map((file) => ({ file, folder: file.split('/')[0], text: readFileSync(join(REPO, 'src', file), 'utf8') }));

const withoutComments = (text) => text.replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, '');
const offenders = (folders, pattern) =>
  sources.filter(({ folder, text }) => folders(folder) && pattern.test(withoutComments(text))).map(({ file }) => file);

test('imports go one way', () => {
  const imports = sources.flatMap(({ file, folder, text }) =>
    [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, path]) => ({
      file,
      folder,
      target: posix.join(posix.dirname(file), path),
    })),
  );
  expect(imports.length).toBeGreaterThan(sources.length);
  const wrong = imports.filter(
    ({ folder, target }) => ![`${folder}/`, ...MAY_IMPORT[folder]].some((allowed) => target.startsWith(allowed)),
  );
  expect(wrong.map(({ file, target }) => `${file} imports ${target}`)).toEqual([]);
});

test('only the CLI prints, prompts or exits', () => {
  const quiet = (folder) => folder !== 'cli' && folder !== 'tooling';
  expect(offenders(quiet, /\bconsole\.(log|error|warn|info)|process\.(stdout|stderr|stdin|exit)/)).toEqual([]);
});

test('the engine names no kind and no URL', () => {
  const forbidden = new RegExp(`\\b(${kinds.map(({ name }) => name).join('|')})\\b|/api/`);
  expect(offenders((folder) => folder === 'engine', forbidden)).toEqual([]);
});

test('the library exports what is promised, and no more', async () => {
  expect(Object.keys(await import('../../src/index.js')).sort()).toEqual([
    'VraformError',
    'apply',
    'drift',
    'plan',
    'validate',
  ]);
});
