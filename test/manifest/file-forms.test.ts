import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { REPO } from '../support/cli.js';
import { filesBelow } from '../support/files.js';
import { findings, projectOf, typed } from '../support/project.js';
import { entry, PATHS } from '../support/raw.js';
import { startRig } from '../support/rig.js';

const EXAMPLE = filesBelow(join(REPO, 'examples/quick-start'));
const crlf = (text) => text.replaceAll('\n', '\r\n');
const documentsOf = (text) => parseAllDocuments(text).map((document) => document.toJS());
const inManifests = (change) => (text, path) => (path.startsWith('manifests/') ? change(text) : text);

/** Each turns one file of the example into another form of the same. */
const FORMS = {
  'UTF-8 with a BOM': (text) => `\uFEFF${text}`,
  "UTF-16, as PowerShell's > writes it": (text) => Buffer.from(`\uFEFF${crlf(text)}`, 'utf16le'),
  'UTF-16, big-endian': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  CRLF: crlf,
  'no last line end': (text) => text.trimEnd(),
  'blanks at line ends': (text) => text.replaceAll('\n', '  \n'),
  'empty documents': inManifests((text) => `---\n# nothing\n---\n${text}---\n...\n`),
  'an anchor and a merge key': inManifests((text) =>
    text.replaceAll(/^ {2}name: (.*)$/gm, '  <<: &shared { name: &name $1 }\n  previousNames: [*name]'),
  ),
  JSON: inManifests((text) =>
    documentsOf(text)
      .map((each) => JSON.stringify(each, null, '\t'))
      .join('\n---\n'),
  ),
};

test('the example means the same in every ordinary form', async () => {
  const rig = await startRig();
  rig.write(EXAMPLE);
  await rig.converge({ env: { ...rig.env, DEPLOY_KEY: 'key' } });
  const rewritten = (change, rename = (path) => path) =>
    projectOf(Object.fromEntries(Object.entries(EXAMPLE).map(([path, text]) => [rename(path), change(text, path)])));
  const projects = [
    ...Object.entries(FORMS).map(([form, change]) => [form, rewritten(change)]),
    [
      '.YML',
      rewritten(
        (text) => text,
        (path) => path.replace(/yaml$/, 'YML'),
      ),
    ],
  ];
  for (const [form, dir] of projects) {
    expect(await rig.plan({ dir }), form).toMatchObject({ summary: { unchanged: 8 }, steps: [], warnings: [] });
  }
});

test('text stays as typed, and other values mean what they say', async () => {
  const rig = await startRig();
  const spec = `  type: vSphere
  businessGroup: Development
  computeResource: Cluster-A
  policy: 007
  enabled: no
  memoryMB: "4096"
  storage: [{ path: datastore-1, sizeGB: 010, enabled: yes }]
  networks: [{ path: DMZ }]
  properties: { CostCenter: 0123, Version: 1.10, Big: 1e3, Hex: 0x1F, Answer: no, Day: 2020-01-02, Long: 12345678901234567890 }`;
  rig.write({ 'a.yaml': typed('Reservation', '1.10', spec), 'b.yaml': typed('ReservationPolicy', '007') });
  await rig.converge();
  const live = await rig.raw.named(PATHS.Reservation, '1.10');
  expect(live).toMatchObject({
    enabled: false,
    reservationPolicyId: (await rig.raw.named(PATHS.ReservationPolicy, '007')).id,
  });
  expect(entry(entry(live, 'reservationMemory'), 'memoryReservedSizeMb').value).toBe(4096);
  expect(entry(entry(live, 'reservationStorages').items[0], 'storageReservedSizeGB').value).toBe(10);
  expect(['CostCenter', 'Version', 'Big', 'Hex', 'Answer', 'Day', 'Long'].map((key) => entry(live, key).value)).toEqual(
    ['0123', '1.10', '1e3', '0x1F', 'no', '2020-01-02', '12345678901234567890'],
  );
});

describe('what cannot be read for sure gets a message that names the cause', () => {
  const policy = (spec) => typed('ReservationPolicy', 'gold', spec);
  test.each([
    [
      'a legacy code page',
      Buffer.from(policy('  description: Café'), 'latin1'),
      /Line 5 is not UTF-8.*Save it as UTF-8/,
    ],
    ['tabs', policy('\tdescription: x'), /a.yaml:5:1 .*[Tt]ab/],
    ['a duplicate key', policy('  description: a\n  description: b'), /a.yaml:6:3 .*"description" appears twice/],
    ['two manifests with no line between', policy('  {}').repeat(2), /appears twice.*---/],
    ['cut-off UTF-16', Buffer.from(`\uFEFF${policy('  {}')}`, 'utf16le').subarray(0, -1), /UTF-16.*cut off/],
    ['a no-break space', policy('  {}').replace('kind: ', 'kind:\u00a0'), /a.yaml:2:1 .*no-break space/],
    ['a tag', policy('  description: !vault secret'), /YAML tag/],
    ['a bare variable in braces', policy('  { description: ${var.x} }'), /put a variable in quotes/],
  ])('%s', async (_form, content, reason) => {
    expect((await findings({ 'a.yaml': content })).join('\n')).toMatch(reason);
  });
});
