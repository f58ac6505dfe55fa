import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findings, projectOf, typed } from '../support/project.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

async function descriptionOf(description, files, options = {}) {
  const rig = await startRig();
  rig.write(files);
  rig.declare(manifest('ReservationPolicy', 'gold', { description }));
  await rig.converge(options);
  return (await rig.raw.list(PATHS.ReservationPolicy))[0].description;
}

test('later files win, vars over files, the environment over the project, and --var over all', async () => {
  const from = (source, names) => JSON.stringify(Object.fromEntries([...names].map((name) => [name, source])));
  const files = {
    'vraform.yaml': `varFiles: [first.yaml, ./data\\second.json]
vars: ${from('project', 'cdef')}
environments:
  dev: { varFiles: [missing.yaml] }
  prod: { varFiles: [prod.yaml], vars: ${from('prod', 'ef')} }`,
    'first.yaml': from('first', 'abcdef'),
    'data/second.json': from('second', 'bcdef'),
    'prod.yaml': from('prod-file', 'def'),
  };
  const text = [...'abcdef'].map((name) => `\${var.${name}}`).join(' ');
  expect(await descriptionOf(text, files, { environment: 'prod', vars: { f: 'flag' } })).toBe(
    'first second project prod-file prod flag',
  );
});

test('a path reads into a mapping, unless a variable or a key has that very name', async () => {
  const vars = 'vars: { a: { b: inner, c: { d.e: deep } }, a.b: dotted, x.y: { z: below } }';
  expect(await descriptionOf('${var.a.b} ${var.a.c.d.e} ${var.x.y.z}', { 'vraform.yaml': vars })).toBe(
    'dotted deep below',
  );
});

test.each([
  ['${var.site.nmae}', /"site.nmae" is not set. Nearest: "site.name"/],
  ['${var.site.name.first}', /"site.name" is not a mapping/],
  ['${var.site.constructor}', /is not set/],
  ['${var.list.0}', /"list" is not a mapping/],
  ['${var..}', /is not set/],
])('%s is an error', async (reference, expected) => {
  const files = {
    'vraform.yaml': 'vars: { site: { name: x }, list: [a] }',
    'a.yaml': typed('ReservationPolicy', 'a', `  description: ${reference}`),
  };
  expect(await findings(files)).toEqual([expect.stringMatching(expected)]);
});

const DATA = 'code: 007\nversion: 1.10\ncity: Zu\u0308rich\n';
test.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${DATA}`)],
  ['UTF-16 with CRLF', Buffer.from(`\uFEFF${DATA.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['CR', DATA.replaceAll('\n', '\r')],
  ['JSON', '{ "code": "007", "version": 1.10, "city": "Zürich" }'],
])('a data file in %s gives its values as typed', async (_form, data) => {
  const files = { 'vraform.yaml': 'varFiles: [data.yaml]', 'data.yaml': data };
  expect(await descriptionOf('${var.code} ${var.version} ${var.city}', files)).toBe('007 1.10 Zürich');
});

test.each([
  ['is missing', 'gone.yaml', '', /^error vraform.yaml:1:12 Cannot read gone.yaml: it does not exist/],
  ['is empty', 'data.yaml', '# teams:\n', /^error data.yaml:1:1 This data file is empty/],
  ['holds nothing', 'data.yaml', '{}', /is empty/],
  ['is a list', 'data.yaml', '- web\n', /^error data.yaml:1:1 .* this is a list/],
  ['is text', 'data.yaml', 'version https://git-lfs.github.com/spec/v1\n', /this is text/],
  ['is cut off', 'data.yaml', 'teams: [web, da', /^error data.yaml:1:\d+ This is not valid YAML/],
  ['has a key twice', 'data.yaml', 'a: 1\na: 2\n', /^error data.yaml:2:1 The key "a" appears twice/],
  ['has two documents', 'data.yaml', 'a: 1\n---\nb: 2\n', /^error data.yaml:2:1 .* a second one/],
  ['is in a code page', 'data.yaml', Buffer.from('a: Zürich', 'latin1'), /data.yaml: Line 1 is not UTF-8/],
  ['is a manifest', 'a.yaml', '', /^error a.yaml:1:1 This is a manifest/],
  ['is of another type', 'data.ini', '', /"data.ini" is not a data file/],
  ['is a workbook', 'data.xlsx', '', /is not a data file. In Excel, save it as "CSV UTF-8"/],
  ['is above the project', '../data.yaml', '', /leads outside the project/],
])('a data file that %s is the one error', async (_fault, path, data, expected) => {
  const files = {
    'vraform.yaml': `varFiles: [${path}]\nowns: ["Reservation/\${var.a}"]`,
    'data.yaml': data,
    'a.yaml': typed('ReservationPolicy', 'a', '  description: ${var.a}'),
  };
  expect(await findings(files)).toEqual([expect.stringMatching(expected)]);
});

test('a data file cannot leave the project by a link', async () => {
  const dir = projectOf({ 'vraform.yaml': 'varFiles: [data.yaml]' });
  symlinkSync(join(projectOf({ 'data.yaml': 'a: 1' }), 'data.yaml'), join(dir, 'data.yaml'));
  expect(await findings(dir)).toEqual([expect.stringMatching(/data.yaml leads outside the project/)]);
});
