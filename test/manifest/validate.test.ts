import { describe, expect, test } from 'vitest';
import { validate } from '../../src/index.js';
import { runCli } from '../support/cli.js';
import { findings, projectOf, typed } from '../support/project.js';

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const GOLD = typed('ReservationPolicy', 'gold');
const profile = (name, ranges, gateway = '10.0.0.1') =>
  typed(
    'NetworkProfile',
    name,
    `  type: external\n  subnetMask: 255.255.255.0\n  gateway: ${gateway}\n  ranges:\n${ranges}`,
  );
const range = (name, start, end) => `    - { name: ${name}, start: 10.0.0.${start}, end: 10.0.0.${end} }\n`;

test('every error is reported at once, with file, line and column', async () => {
  const reservation =
    '  type: vsphere\n  businessGroup: Web\n  computeResource: A\n  memoryMb: 4096\n  priority: high\n  storage:\n    - { path: a }';
  expect(
    await findings({
      'a.yaml': `${GOLD}---\n${GOLD}`,
      'b.yaml': typed('Reservation', 'web', reservation),
      'c.yaml': profile('net', range('a', 10, 30) + range('b', 20, 40)),
      'd.yaml': typed('Reservaton', 'x'),
      'e.yaml': typed('ReservationPolicy', 'x', '  type: fast'),
    }),
  ).toEqual(
    matching(
      /^error a.yaml:9:13 .*declared twice: also at a.yaml:3/,
      /^error b.yaml:8:3 .*memoryMb.*memoryMB/,
      /^error b.yaml:9:3 .*priority.*whole number/,
      /^error b.yaml:11:7 .*sizeGB/,
      /^error c.yaml:10:7 .*overlap/,
      /^error d.yaml:2:1 .*not a kind.*"Reservation"/,
      /^error e.yaml:5:3 .*compute.*storage/,
    ),
  );
});

test('the command shows the line with a caret, on standard error, and no stack', async () => {
  const cwd = projectOf({ 'a.yaml': typed('ReservationPolicy', 'gold', '  descripton: x') });
  const { code, stdout, stderr } = await runCli(['validate'], { cwd });
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toContain('  at a.yaml:5:3\n    5 |   descripton: x\n      |   ^\n');
  expect(stderr).not.toMatch(/\.js:\d+/);
});

test('what a real appliance may hold is a warning', async () => {
  const files = { 'a.yaml': profile('a', range('r', 10, 30), '10.9.9.9'), 'b.yaml': profile('b', range('r', 20, 40)) };
  expect(await findings(files)).toEqual(
    matching(/^warning a.yaml:7:3 .*not in one .* subnet/, /^warning b.yaml.*overlap/),
  );
});

describe('which files are manifests', () => {
  const objectsIn = async (files) => {
    const { objects, diagnostics } = await validate({ dir: projectOf(files) });
    expect(diagnostics).toEqual([]);
    return objects;
  };

  test("other tools' files, dot-files and node_modules are passed over", async () => {
    const broken = 'kind: [';
    const files = {
      'pipeline.yml': 'jobs: {}',
      'package.json': '{}',
      '.a.yaml': broken,
      '.git/a.yaml': broken,
      'node_modules/a.yaml': broken,
    };
    expect(await objectsIn({ ...files, 'deep/er/gold.yaml': GOLD })).toBe(1);
  });

  test('`manifests` takes folders and globs', async () => {
    const files = { 'a/x.yaml': GOLD, 'b/one.prod.yaml': typed('ReservationPolicy', 'one'), 'b/two.yaml': 'kind: [' };
    expect(await objectsIn({ ...files, 'vraform.yaml': 'manifests: [a, "b/*.prod.yaml"]' })).toBe(2);
  });

  test.each([
    ['no apiVersion', GOLD.replace('apiVersion: vraform/v1\n', ''), /apiVersion/],
    ['a later apiVersion', GOLD.replace('v1', 'v2'), /upgrade vraform/],
    ['a syntax error', `${GOLD}  x: [`, /a.yaml:\d+/],
    ['a stray document', `${GOLD}---\nname: silver\n`, /kind is missing/],
    ['a list of manifests', '- apiVersion: vraform/v1\n  kind: ReservationPolicy\n', /this is a list/],
  ])('a file with %s is an error, never skipped', async (_what, text, reason) => {
    expect(await findings({ 'a.yaml': text })).toEqual(matching(new RegExp(`^error .*${reason.source}`)));
  });
});

describe('the project file', () => {
  test.each([
    ['own: [Reservation/*]', /vraform.yaml:1:1 .*owns/],
    ['protect: [Reservations/web]', /vraform.yaml:1:11 .*Reservation/],
    ['maxDeletes: many', /whole number/],
    ['manifests: [nowhere]', /"nowhere" matches nothing/],
    ['environments: { prod: { password: x } }', /password/],
    ['vars: {}\n---\nvars: {}', /one document/],
  ])('%j is refused', async (text, reason) => {
    expect(await findings({ 'vraform.yaml': text, 'a.yaml': GOLD })).toEqual(
      matching(new RegExp(`^error .*${reason.source}`)),
    );
  });

  test('owning objects with no manifests is refused', async () => {
    expect(await findings({ 'vraform.yaml': 'owns: [Reservation/*]' })).toEqual(
      matching(/^error .*all of which would be deleted/),
    );
  });

  test('with no environment chosen, each one is checked', async () => {
    const files = {
      'vraform.yaml': 'environments: { dev: { vars: { text: a } }, prod: {} }',
      'a.yaml': typed('ReservationPolicy', 'gold', '  description: ${var.text}'),
    };
    expect(await findings(files, { environment: 'dev' })).toEqual([]);
    expect(await findings(files)).toEqual(matching(/^error a.yaml:5:16 The variable "text" is not set/));
  });
});

test.each([
  ['environments: [prd]', /no environment "prd"/],
  ['ignore: [descripton]', /descripton.*description/],
  ['previousNames: [gold]', /previous name "gold" is claimed/],
])('metadata with %s is refused', async (line, reason) => {
  const other = `apiVersion: vraform/v1\nkind: ReservationPolicy\nmetadata:\n  name: silver\n  ${line}\n`;
  expect(await findings({ 'a.yaml': GOLD, 'b.yaml': other })).toEqual(
    matching(new RegExp(`^error b.yaml.*${reason.source}`)),
  );
});
