import { symlinkSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { validate } from '../../src/index.js';
import { blueprint, zipOf } from '../support/content.js';
import { findings, projectOf, typed } from '../support/project.js';
import { quickOrFull, SWEEPING } from '../support/sweeps.js';

const MB = 1024 * 1024;
const ITEM = 'composite-blueprint/Web.yaml';
const from = (source) => ({ 'a.yaml': typed('ContentPackage', 'web', `  source: ${JSON.stringify(source)}`) });
const errorsIn = async (project) => (await findings(project)).filter((line) => line.startsWith('error')).join('\n');

describe('nothing outside the project is read', () => {
  const outside = () => projectOf({ [ITEM]: blueprint('Web'), 'gold.yaml': typed('ReservationPolicy', 'gold') });

  test('by .. or by an absolute path', async () => {
    const elsewhere = outside();
    for (const source of [`../${basename(elsewhere)}`, `..\\${basename(elsewhere)}`, elsewhere]) {
      expect(await errorsIn(from(source))).toMatch(/a.yaml:5:3 .*leads outside the project/);
    }
    expect(await errorsIn({ 'vraform.yaml': `manifests: [../${basename(elsewhere)}]` })).toMatch(/leads outside/);
  });

  test.skipIf(process.platform === 'win32').each([
    ['a source', 'linked', '', from('linked')],
    [
      'a file in a source',
      'web/composite-blueprint/Other.yaml',
      ITEM,
      { ...from('web'), [`web/${ITEM}`]: blueprint('Own') },
    ],
    ['a manifest', 'gold.yaml', 'gold.yaml', {}],
  ])('by a link as %s', async (_what, link, target, files) => {
    const dir = projectOf(files);
    symlinkSync(join(outside(), target), join(dir, link));
    expect(await errorsIn(dir)).toMatch(/leads outside the project/);
  });

  test.each(['../evil.yaml', 'a\\..\\..\\evil.yaml', '/etc/evil.yaml', 'C:\\evil.yaml'])(
    'by the zip entry %s',
    async (entry) => {
      const zip = zipOf({ [ITEM]: blueprint('Web'), [entry]: 'id: evil' });
      expect(await errorsIn({ ...from('web.zip'), 'web.zip': zip })).toMatch(/entry that leads outside/);
    },
  );

  test.each(['VRA_PASSWORD', 'vra_token'])('by fromEnv: %s', async (name) => {
    const text = typed('KeyPair', 'key', `  computeResource: east\n  secretKey: { fromEnv: ${name} }`);
    expect(await errorsIn({ 'a.yaml': text })).toMatch(/fromEnv cannot name/);
  });
});

describe('a limit gives a clear refusal', () => {
  const extension = (yaml) => ({ 'a.yaml': typed('Reservation', 'web', `  extension:\n${yaml}`) });
  const laughs = Array.from(
    { length: 12 },
    (_, n) => `    k${n}: &k${n} [${Array(9).fill(n ? `*k${n - 1}` : 'x')}]`,
  ).join('\n');
  const deep = (levels) => `${'['.repeat(levels)}${']'.repeat(levels)}`;

  test('file size', async () => {
    const dir = projectOf({ 'a.yaml': typed('ReservationPolicy', 'gold') });
    truncateSync(join(dir, 'a.yaml'), 33 * MB);
    expect(await errorsIn(dir)).toMatch(/a.yaml has 33 MB, and the limit is 32 MB/);
  });

  test.each(quickOrFull([101], [101, 50_000]))('nesting of %i levels, in a manifest and in content', async (levels) => {
    expect(await errorsIn(extension(`    a: ${deep(levels)}`))).toMatch(/nested/);
    expect(await errorsIn({ ...from('web'), [`web/${ITEM}`]: `id: Web\na: ${deep(levels)}` })).toMatch(/nested/);
  });

  test('a very long line of content is not quoted', async () => {
    const dir = projectOf({ ...from('web'), [`web/${ITEM}`]: `id: Web\na: ${'x'.repeat(500)}: [` });
    const [{ location }] = (await validate({ dir })).diagnostics;
    expect([location.line, location.excerpt]).toEqual([2, undefined]);
  });

  test.runIf(SWEEPING)('aliases, in a manifest and in content', async () => {
    expect(await errorsIn(extension(laughs))).toMatch(/aliases/);
    expect(await errorsIn(extension('    a: &a [*a]'))).toMatch(/nested|aliases/);
    expect(await errorsIn({ ...from('web'), [`web/${ITEM}`]: `id: Web\na:\n${laughs}` })).toMatch(/aliases/);
  });

  test.runIf(SWEEPING)('what a zip unpacks to', async () => {
    const entries = (amount, text) =>
      zipOf(Object.fromEntries(Array.from({ length: amount }, (_, n) => [`property-group/${n}.yaml`, text])));
    const refusalOf = (zip) => errorsIn({ ...from('web.zip'), 'web.zip': zip });
    expect(await refusalOf(entries(1, ' '.repeat(17 * MB)))).toMatch(/above the limit of 16 MB/);
    expect(await refusalOf(entries(9, ' '.repeat(15 * MB)))).toMatch(/unpacks to more than 128 MB/);
    expect(await refusalOf(entries(10_001, ''))).toMatch(/more than 10000 entries/);
  });
});
