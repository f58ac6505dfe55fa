import { describe, expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { blueprint, CONTENTS, liveItem, MACHINE, membersOf, saveInConsole, zipOf } from '../../support/content.js';
import { PATHS, RAW_HEADER } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';

const WEB = 'web/composite-blueprint/Web.yaml';
const pack = (name, spec = { source: name }, metadata = {}) => manifest('ContentPackage', name, spec, metadata);
const isImport = ({ method, path, body }) => method === 'POST' && path === PATHS.ContentPackage && body === undefined;
const warningsOf = ({ warnings }) => warnings.map(({ message }) => message).join('\n');

async function applied(options, text = blueprint('Web')) {
  const rig = await startRig(options);
  rig.write({ [WEB]: text });
  rig.declare(pack('web'));
  await rig.converge();
  return rig;
}

describe.each(RELEASES)('on %s', (release) => {
  test('the plan shows a line diff, and only the item that differs is imported', async () => {
    const rig = await applied({ release });
    rig.write({ 'web/composite-blueprint/Other.yaml': blueprint('Other') });
    await rig.converge();
    rig.write({ [WEB]: blueprint('Web', { cpu: 2 }) });
    const { stdout } = await rig.cli(['plan']);
    expect(stdout).toMatch(/composite-blueprint\/Web.*- +cpu: 1\n.*\+ +cpu: 2\n/s);
    expect(stdout).not.toContain('Other');

    const stamps = async () => (await rig.raw.list(CONTENTS)).filter(({ name }) => name === 'Other');
    const before = await stamps();
    expect((await rig.requestsOf(rig.converge)).filter(isWrite)).toEqual([expect.toSatisfy(isImport)]);
    expect(await stamps()).toEqual(before);
  });

  test('line ends, comments, key order, timestamps and server defaults are no difference', async () => {
    const rig = await applied({ release }, blueprint('Web', { cpu: 1, disks: [{ capacity: 8 }] }));
    const text = `# Ours\ncomponents:\n  vm:\n    data: { max_volumes: {}, disks: [{ capacity: 8 }], cpu: 1 }\n    type: "${MACHINE}"\nlastUpdated: 2001-01-01\nstatus: PUBLISHED\nname: Web\nid: Web\n`;
    rig.write({ [WEB]: text.replaceAll('\n', '\r\n') });
    expect((await rig.plan()).summary).toMatchObject({ update: 0, unchanged: 1 });
  });

  test.each([
    ['a property', blueprint('Web', { cpu: 1, 'Custom.Flag': {} })],
    [
      'a component',
      blueprint('Web', {}, { components: { vm: { type: MACHINE, data: { cpu: 1 } }, db: { type: MACHINE } } }),
    ],
  ])('%s added on either side is a difference', async (_what, text) => {
    const rig = await applied({ release });
    await saveInConsole(rig, { 'composite-blueprint/Web.yaml': text });
    expect(stepsOf(await rig.converge())).toEqual(['update ContentPackage/web']);
    rig.write({ [WEB]: text });
    expect(stepsOf(await rig.converge())).toEqual(['update ContentPackage/web']);
  });

  test('a package comes after the one that holds its dependency, and XaaS content goes like any other', async () => {
    const rig = await startRig({ release });
    const id = '11111111-2222-3333-4444-555555555555';
    const components = { app: { type: 'Software.App' }, hook: { type: id } };
    rig.write({
      'a/composite-blueprint/Web.yaml': blueprint('Web', {}, { components }),
      'y/xaas-blueprint/hook.yaml': `id: { id: ${id} }\nname: Hook\n`,
      'z/software-component/app.yaml': 'id: Software.App\nname: App\n',
    });
    rig.declare(pack('a'), pack('y'), pack('z'));
    const { steps } = await rig.converge();
    expect(steps.at(-1)).toMatchObject({ name: 'a', dependsOn: ['ContentPackage/y', 'ContentPackage/z'] });
    expect(await liveItem(rig, id)).toMatchObject({ name: 'Hook' });
  });

  test("the server's validation fails the plan, and nothing is written", async () => {
    const rig = await startRig({ release });
    rig.write({ [WEB]: blueprint('Web', {}, { components: { app: { type: 'Software.Missing' } } }) });
    rig.declare(pack('web'));
    expect(await refusal(rig.apply())).toMatch(/main\.yaml:\d+ .*validation failed.*Software\.Missing/);
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  });

  test('deleting a package leaves its content', async () => {
    const rig = await applied({ release });
    await rig.converge({ destroy: true });
    expect(await rig.raw.list(PATHS.ContentPackage)).toEqual([]);
    expect(await liveItem(rig, 'Web')).toBeDefined();
  });
});

test.each([
  {
    operationStatus: 'FAILED',
    operationResults: [{ contentId: 'Web', operationErrors: [{ errorMessage: 'No room' }] }],
  },
  { contentImportStatus: 'WARNING', contentImportResults: [{ contentImportStatus: 'FAILED', messages: ['No room'] }] },
])('FAILED inside an HTTP 200 fails the step: %j', async (body) => {
  const rig = await applied();
  rig.write({ [WEB]: blueprint('Web', { cpu: 2 }) });
  rig.sandbox.intercept((request) => (isImport(request) ? { status: 200, body } : undefined));
  expect((await rig.apply()).steps).toMatchObject([{ status: 'failed', message: expect.stringContaining('No room') }]);
});

test('a blanked secure value is no difference, and the plan warns before it overwrites a live one', async () => {
  const withPassword = (value, cpu) => blueprint('Web', { cpu, password: { default: value, secured: true } });
  const rig = await applied({}, withPassword('', 1));
  await saveInConsole(rig, { 'composite-blueprint/Web.yaml': withPassword('set-in-console', 1) });
  expect((await rig.plan()).steps).toEqual([]);
  rig.write({ [WEB]: withPassword('', 2) });
  const plan = await rig.plan();
  expect(warningsOf(plan)).toMatch(/overwrites live secure values with blanks: components\.vm\.data\.password/);
  expect(JSON.stringify(plan)).not.toContain('set-in-console');
});

test('content that can be read neither singly nor by export is not checked, never unchanged', async () => {
  const rig = await applied({ release: '7.0' });
  rig.sandbox.intercept(({ headers }) => (headers.accept === 'application/zip' ? { status: 403 } : undefined));
  expect(await rig.plan()).toMatchObject({ summary: { unchanged: 0, notChecked: 1 }, steps: [] });
  expect((await rig.drift()).findings).toMatchObject([
    { status: 'notChecked', detail: expect.stringContaining('403') },
  ]);
});

test('where content can be read only through a package, the plan says that it overwrites it unseen', async () => {
  const rig = await startRig({ release: '7.0' });
  rig.write({ 'web/composite-blueprint/centos.yaml': blueprint('centos') });
  rig.declare(pack('web'));
  expect(warningsOf(await rig.plan())).toMatch(/OVERWRITTEN UNSEEN: composite-blueprint\/centos/);
});

test("drift gives the time at which an item was edited, not that of the package's record", async () => {
  const rig = await applied();
  await saveInConsole(rig, { 'composite-blueprint/Web.yaml': blueprint('Web', { cpu: 2 }) });
  const { lastUpdated } = (await rig.raw.list(CONTENTS)).find(({ name }) => name === 'Web');
  expect((await rig.drift()).findings).toMatchObject([{ status: 'changed', modifiedAt: lastUpdated }]);
});

describe('a package whose content is gone', () => {
  const POLICY = manifest('ReservationPolicy', 'gold');
  async function dangling() {
    const rig = await applied();
    rig.sandbox.deleteContent('composite-blueprint', 'Web');
    return rig;
  }

  test('is never read as nothing there, and the other kinds are planned and applied', async () => {
    const rig = await dangling();
    rig.configure({ owns: ['ContentPackage/*'] });
    rig.declare(pack('web'), pack('old', {}, { absent: true }), POLICY);
    const plan = await rig.converge();
    expect(stepsOf(plan)).toEqual(['create ReservationPolicy/gold']);
    expect(plan).toMatchObject({ summary: { unchanged: 0 }, notChecked: [{ address: 'ContentPackage/web' }] });
    expect(warningsOf(plan)).toMatch(/left out.*85552/s);
    expect((await rig.drift()).findings).toMatchObject([{ status: 'notChecked', address: 'ContentPackage/web' }]);
    expect(warningsOf(await rig.plan({ destroy: true }))).toMatch(/none is created, changed or deleted/);
  });

  test('does not stop an import of the other kinds, and doctor reports it', async () => {
    const rig = await dangling();
    const { code, stdout, stderr } = await rig.cli(['import']);
    expect([code, stdout]).toEqual([0, expect.stringContaining('BusinessGroup/Development')]);
    expect(stdout + stderr).toMatch(/ContentPackage\/\*.*85552/s);
    expect((await rig.cli(['doctor'])).stderr).toMatch(/ContentPackage.*85552.*delete that package/s);
  });
});

test('a record that cannot be made anew is put back', async () => {
  const rig = await applied();
  rig.declare(pack('web', { source: 'web', description: 'New' }));
  rig.sandbox.intercept(({ body, headers }) =>
    body?.description === 'New' && !headers[RAW_HEADER] ? { status: 400 } : undefined,
  );
  expect((await rig.apply()).steps).toMatchObject([{ status: 'failed', message: expect.stringContaining('put back') }]);
  expect(await membersOf(rig, await rig.raw.named(PATHS.ContentPackage, 'web'))).toEqual(['Web']);
});

test('packages that need each other are refused as a cycle', async () => {
  const rig = await startRig();
  const needing = (id, other) => blueprint(id, {}, { components: { inner: { type: other } } });
  rig.write({ 'a/composite-blueprint/A.yaml': needing('A', 'B'), 'b/composite-blueprint/B.yaml': needing('B', 'A') });
  rig.declare(pack('a'), pack('b'));
  expect(await refusal(rig.plan())).toMatch(/depend on each other: ContentPackage\/\w -> ContentPackage\/\w -> /);
});

test('an unknown member is refused with the nearest', async () => {
  const rig = await startRig();
  rig.declare(pack('web', { contents: ['composite-blueprint/centoss'] }));
  expect(await refusal(rig.plan())).toMatch(/no content "composite-blueprint\/centoss".*"composite-blueprint\/centos"/);
});

test.each([
  ['Windows', { 'composite-blueprint\\Web.yaml': blueprint('Web').replaceAll('\n', '\r\n'), 'Thumbs.db': 'x' }],
  [
    'macOS',
    {
      'web/': '',
      'web/composite-blueprint/Web.yaml': blueprint('Web'),
      'web/.DS_Store': 'x',
      '__MACOSX/web/composite-blueprint/._Web.yaml': '\0\x05',
    },
  ],
])('a zip made by %s means the same as the folder', async (_system, files) => {
  const rig = await applied();
  rig.write({ 'web.zip': zipOf(files) });
  rig.declare(pack('web', { source: 'web.zip' }));
  expect(await rig.plan()).toMatchObject({ steps: [], warnings: [] });
});

test('blueprints are checked offline, all errors at once and each at its line', async () => {
  const rig = await startRig();
  const lines = [
    'id: Web',
    'components:',
    '  untyped: {}',
    '  vm:',
    `    type: ${MACHINE}`,
    '    dependsOn: [untypd]',
    '    data:',
    '      cpu: { min: 4, max: 2 }',
    '      host: ${_resource~gone~ip}',
    '      memory: { default: 1, min: 512 }',
  ];
  rig.write({ [WEB]: lines.join('\n') });
  rig.declare(pack('web'));
  const { diagnostics } = await validate({ dir: rig.dir });
  expect(
    diagnostics.map(({ severity, location, message }) => `${severity} ${location.file}:${location.line} ${message}`),
  ).toEqual(
    [
      /error .*:3 .*no `type`/,
      /error .*:6 .*depends on "untypd"/,
      /error .*:8 .*min 4 above max 2/,
      /error .*:9 .*links to "gone"/,
      /warning .*:10 .*below its min/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('two packages cannot hold different versions of one item', async () => {
  const rig = await startRig();
  rig.write({
    'a/composite-blueprint/Web.yaml': blueprint('Web'),
    'b/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 2 }),
  });
  rig.declare(pack('a'), pack('b'));
  expect(await refusal(rig.plan())).toMatch(/also in the source of ContentPackage\/a, with different content/);
});
