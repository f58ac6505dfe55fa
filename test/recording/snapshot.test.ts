import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { get } from '../../src/actions/get.js';
import { importObjects } from '../../src/actions/import.js';
import { takeSnapshot } from '../../src/actions/snapshot.js';
import { snapshotText } from '../../src/core/snapshot-note.js';
import { listings } from '../../src/kinds/listings/index.js';
import { rowsMatching } from '../../src/recording/snapshot/odata.js';
import { answer, failing } from '../support/answers.js';
import { CAPACITY, deployment } from '../support/catalog.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { blueprint } from '../support/content.js';
import { CONSUMER, GROUPS, PATHS } from '../support/raw.js';
import { manifest, refusal, startRig, stepsOf, vsphere } from '../support/rig.js';
import { expectSamePlan, offline, snapshotOf } from './same-plan.js';

const POLICY = manifest('ReservationPolicy', 'gold');
const AGE = /from a snapshot of \d{4}-\d\d-\d\d \d\d:\d\d UTC, \d+ \w+ old/;
const messagesOf = ({ warnings }) => warnings.map(({ message }) => message).join('\n');

/** A copy of the file in which `edit` has changed the unpacked text. */
function edited(file, edit) {
  const copy = join(scratchFolder(), 'edited.snapshot');
  writeFileSync(copy, gzipSync(edit(gunzipSync(readFileSync(file)).toString())));
  return copy;
}

test('the CLI takes a snapshot, every report names it, and nothing that writes takes it', async () => {
  const rig = await startRig();
  rig.declare(POLICY);
  await rig.converge();
  const file = join(scratchFolder(), 'prod.snapshot');
  expect(await rig.cli(['snapshot', '--out', file])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Saved \d+ objects/),
  });
  expect(readdirSync(dirname(file))).toEqual(['prod.snapshot']);
  if (process.platform !== 'win32') expect(statSync(file).mode & 0o077).toBe(0);

  const run = (...args) => runCli([...args, '--snapshot', file], { cwd: rig.dir });
  const requests = await rig.requestsOf(async () => {
    for (const format of ['text', 'markdown']) expect((await run('plan', '--format', format)).stdout).toMatch(AGE);
    for (const format of ['text', 'markdown', 'html', 'junit'])
      expect((await run('drift', '--format', format)).stdout).toMatch(AGE);
    for (const args of [
      ['get', 'policies'],
      ['import', scratchFolder()],
    ])
      expect((await run(...args)).stdout).toMatch(AGE);
    for (const args of [['plan'], ['drift'], ['get', 'policies'], ['import', scratchFolder()]]) {
      const { snapshot } = JSON.parse((await run(...args, '--format', 'json')).stdout);
      expect(snapshot).toEqual({ takenAt: expect.stringMatching(/Z$/), ageSeconds: expect.any(Number) });
    }

    for (const args of [['apply', '--auto-approve'], ['undo'], ['plan', '--out', 'a.plan']])
      expect(await run(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining('cannot use a snapshot') });
    expect(existsSync(join(rig.dir, 'a.plan'))).toBe(false);
    rig.declare(POLICY, manifest('ReservationPolicy', 'silver'));
    rig.write({ 'piped.plan': (await run('plan', '--format', 'json')).stdout });
    expect((await rig.cli(['apply', 'piped.plan'])).stderr).toContain('was made from a snapshot');
    expect(await refusal(rig.apply({ snapshot: file }))).toContain('cannot use a snapshot');

    rig.declare(manifest('Reservation', 'web', vsphere({ computeResource: 'Nowhere' })));
    expect(await run('plan')).toMatchObject({ code: 1, stderr: expect.stringMatching(AGE) });
  });
  expect(requests).toEqual([]);
});

test('drift tells how things stood, and import restores them on another appliance', async () => {
  const rig = await startRig();
  rig.declare(POLICY, manifest('Reservation', 'web', vsphere({ policy: 'gold' })));
  await rig.converge();
  const snapshot = edited(await snapshotOf(rig), (text) => text.replace(/"takenAt":"\d{4}/, '"takenAt":"2020'));
  await rig.converge({ destroy: true });
  expect(await offline(snapshot, rig.drift)).toMatchObject({
    drifted: false,
    checkedAt: expect.stringMatching(/^2020/),
  });

  const other = await startRig();
  await offline(snapshot, (options) => importObjects({ ...options, dir: other.dir }));
  expect(stepsOf(await other.converge())).toEqual(['create ReservationPolicy/gold', 'create Reservation/web']);
  expect(await other.raw.named(PATHS.Reservation, 'web')).toMatchObject({ enabled: true });
});

test('every listing of `get` is the same from a snapshot, with filters too', async () => {
  const rig = await startRig({ requestDurationMs: 5 });
  rig.declare(POLICY, manifest('ReservationPolicy', 'silver'), CAPACITY, deployment('app'));
  await rig.converge();
  const snapshot = await snapshotOf(rig);
  const outcome = (work) =>
    work.then(
      ({ items }) => items,
      ({ message }) => message,
    );
  const cases = [
    ...listings.map(({ name }) => [name, {}]),
    ['reservation-fields', { computeResource: 'Cluster-B', type: 'vsphere' }],
    ['reservation-fields', { computeResource: 'aws-us-east-1' }],
    ['policies', { filter: "startswith(name,'GO') or name eq 'none'" }],
    ['resources', { businessGroup: 'Development', type: 'Infrastructure.Virtual' }],
    ['resources', { businessGroup: 'Finance' }],
  ];
  for (const [name, narrowing] of cases) {
    const live = await outcome(get(name, narrowing, rig.options()));
    const replayed = await offline(snapshot, (options) => outcome(get(name, narrowing, rig.options(options))));
    expect(replayed, name).toEqual(typeof live === 'string' ? expect.stringContaining(live.slice(0, 20)) : live);
  }
});

test('a deployment from the console can be adopted and resized from a snapshot', async () => {
  const rig = await startRig({ requestDurationMs: 5 });
  rig.declare(CAPACITY);
  await rig.converge();
  const [{ catalogItemId }] = await rig.raw.list(`${CONSUMER}/entitledCatalogItemViews`, 'name');
  const requests = `${CONSUMER}/entitledCatalogItems/${catalogItemId}/requests`;
  const { id } = await rig.raw.named(GROUPS, 'Development');
  const request = await rig.raw.post(requests, await rig.raw.get(`${requests}/template?businessGroupId=${id}`));
  while ((await rig.raw.get(`${CONSUMER}/requests/${request}`)).state !== 'SUCCESSFUL');
  const snapshot = await snapshotOf(rig);

  const adopting = (options) =>
    importObjects({ ...options, dir: scratchFolder(), adopt: true, targets: ['Deployment/*'] });
  const [{ name }] = (await offline(snapshot, adopting)).imported;
  rig.declare(CAPACITY, deployment('app', { adopt: name, machines: { vm: { count: 2, cpu: 2 } }, allowReboot: true }));
  expect(await expectSamePlan(rig, snapshot)).toMatchObject({ plan: { steps: [{ action: 'update' }] } });
});

describe('what a snapshot cannot tell', () => {
  test('content and unseen users are not checked, and the other checks still count', async () => {
    const rig = await startRig();
    const snapshot = await snapshotOf(rig);
    const unseen = 'nobody@example.com';
    rig.write({ 'content/composite-blueprint/Web.yaml': blueprint('Web', {}, { propertyGroups: ['Missing'] }) });
    const manifests = [
      manifest('RoleAssignment', unseen, { roles: ['CSP_TENANT_ADMIN'] }),
      manifest('ContentPackage', 'web', { source: 'content' }),
      manifest('Service', 'web', { owner: unseen }),
    ];
    rig.declare(manifests);
    const plan = await offline(snapshot, rig.plan);
    expect(plan.summary.create).toBe(3);
    expect(messagesOf(plan).match(/"nobody@example.com" was not checked/g)).toHaveLength(2);
    expect(messagesOf(plan)).toContain('Whether the appliance accepts the content was not checked');
    expect(messagesOf(plan)).toContain('Whether property-group/Missing exists was not checked');

    rig.declare(manifest('BusinessGroup', 'web', { members: { users: [unseen] }, machinePrefix: 'none' }));
    expect(await refusal(offline(snapshot, rig.plan))).toContain('"none"');
  });

  test('what the user could not read is recorded as such, and never as empty', async () => {
    const rig = await startRig();
    rig.declare(POLICY);
    await rig.converge();
    answer(rig, /policies$/, failing(403));
    const file = join(scratchFolder(), 'partial.snapshot');
    const { kinds } = await takeSnapshot(file, rig.options());
    expect(kinds.find(({ kind }) => kind === 'ReservationPolicy')).toMatchObject({
      unread: expect.stringMatching(/HTTP 403/),
    });
    expect(await expectSamePlan(rig, file)).toMatchObject({ code: 'appliance' });
    expect(await refusal(offline(file, rig.plan))).toContain('fabric administrator');
  });

  test('a kind that an older snapshot lacks is left out, and a look-up that it lacks is not checked', async () => {
    const rig = await startRig();
    rig.declare(POLICY, manifest('Reservation', 'web', vsphere({ computeResource: 'Nowhere' })));
    const older = edited(await snapshotOf(rig), (text) => text.replace(/(policies|values)(?=["\s])/g, '$1-other'));
    const plan = await offline(older, rig.plan);
    expect(stepsOf(plan)).toEqual(['create Reservation/web']);
    expect(plan.notChecked).toMatchObject([{ address: 'ReservationPolicy/gold' }]);
    expect(messagesOf(plan)).toContain('Whether the step can work was not checked');
  });

  test('content that it lacks leaves a delete with a warning, and an import with the other objects', async () => {
    const rig = await startRig();
    rig.declare(POLICY, manifest('ContentPackage', 'web', { contents: ['composite-blueprint/centos'] }));
    await rig.converge();
    const older = edited(await snapshotOf(rig), (text) => text.replaceAll('/data?', '/other?'));
    rig.declare(manifest('ReservationPolicy', 'gold', {}, { absent: true }));
    expect(messagesOf(await offline(older, rig.plan))).toContain('it is not known whether');
    const { imported, skipped } = await offline(older, (options) =>
      importObjects({ ...options, dir: scratchFolder() }),
    );
    expect(imported.map(({ address }) => address)).toContain('ReservationPolicy/gold');
    expect(skipped.find(({ address }) => address === 'ContentPackage/web').message).toContain('holds no answer');
  });

  test('a declared value that is masked is not checked, and makes no change', async () => {
    const rig = await startRig();
    rig.declare(manifest('BusinessGroup', 'web', { properties: { 'Db.Password': 'MARKER', Site: 'a' } }));
    await rig.converge();
    const snapshot = await snapshotOf(rig);
    expect(await offline(snapshot, rig.plan)).toMatchObject({
      steps: [],
      notChecked: [{ detail: expect.stringMatching(/Db.Password/) }],
    });
    const { imported } = await offline(snapshot, (options) => importObjects({ ...options, dir: scratchFolder() }));
    expect(imported.find(({ name }) => name === 'web').leftOut).toEqual([expect.stringContaining('[redacted]')]);
  });
});

describe('the file', () => {
  test('is refused if it is damaged, newer or for another place', async () => {
    const rig = await startRig();
    rig.declare(POLICY);
    const snapshot = await snapshotOf(rig);
    const bytes = readFileSync(snapshot);
    const holding = (content) => {
      const file = join(scratchFolder(), 'bad.snapshot');
      writeFileSync(file, content);
      return file;
    };
    const cases = [
      [holding(''), 'is empty'],
      [holding('{"steps":[]}'), 'is not a snapshot'],
      [holding(gzipSync('text')), 'is not a snapshot'],
      [holding(bytes.subarray(0, -20)), 'is cut off'],
      [holding(bytes.with(-6, bytes.at(-6) ^ 1)), 'is damaged'],
      [edited(snapshot, (text) => text.slice(0, text.lastIndexOf('{"question"'))), 'is cut off'],
      [edited(snapshot, (text) => text.replace('"type":"json"', '"type":"other"')), 'is damaged at its answer'],
      [edited(snapshot, (text) => text.replace('"takenAt"', '"other"')), 'has a damaged heading'],
      [edited(snapshot, (text) => text.replace('"formatVersion":1', '"formatVersion":2')), 'Upgrade vraform'],
      [join(rig.dir, 'missing.snapshot'), 'Cannot read'],
    ];
    for (const [file, words] of cases) expect(await refusal(offline(file, rig.plan))).toContain(words);

    for (const env of [{ VRA_URL: 'https://other.example.com' }, { VRA_TENANT: 'other' }])
      expect(await refusal(rig.plan({ snapshot, env }))).toContain(`is a snapshot of ${rig.sandbox.url}, tenant acme`);
    rig.configure({ environments: { dev: { url: 'https://dev.example.com' }, prod: { url: rig.sandbox.url } } });
    expect(await refusal(rig.plan({ snapshot, env: {}, environment: 'dev' }))).toContain('is a snapshot of');
    expect(await refusal(rig.plan({ snapshot, env: {} }))).toContain('Pass --env prod');
  });

  test('stays as it was if the connection is lost, or if nothing can be read', async () => {
    const rig = await startRig();
    const file = join(scratchFolder(), 'kept.snapshot');
    writeFileSync(file, 'earlier');
    const end = answer(rig, /keyPairs$/, { fault: 'reset-before' });
    expect(await refusal(takeSnapshot(file, rig.options()))).toContain('keyPairs');
    end();
    answer(rig, /^(?!.*\/tokens)/, failing(403));
    expect(await refusal(takeSnapshot(file, rig.options()))).toContain('403');
    expect(readFileSync(file, 'utf8')).toBe('earlier');
  });

  test('is whole although the appliance fails now and then', async () => {
    const rig = await startRig({ maxPageSize: 3 });
    rig.write({ 'content/composite-blueprint/Web.yaml': blueprint('Web') });
    rig.declare(CAPACITY, manifest('ContentPackage', 'web', { source: 'content' }));
    await rig.converge();
    rig.sandbox.setFaults({ seed: 1, rate: 0.05, stallMs: 10 });
    const snapshot = await snapshotOf(rig);
    rig.sandbox.setFaults(undefined);
    expect(await expectSamePlan(rig, snapshot)).toMatchObject({ plan: { steps: [], notChecked: [] } });
  });
});

test.each([
  ["name eq 'web'", [1]],
  ["name eq 'o''neil'", [2]],
  ["not startswith(tolower(name),'w') and size ge 10", [2]],
  ["(substringof('e',name) or size lt 0) and state ne ACTIVE", [2]],
  ["group/id eq 'a' or group/id eq null", [1, 3]],
  ["owner eq 'a'", 'with "owner"'],
  ["group eq 'a'", 'with "group"'],
  ['length(name) eq 3', 'with "length"'],
  ['(size eq 1', 'ends too soon'],
])('the filter %s', (filter, expected) => {
  const rows = [
    { id: 1, name: 'Web', size: 20, state: 'ACTIVE', group: { id: 'a' } },
    { id: 2, name: "O'Neil", size: 100, state: 'DRAFT', group: { id: 'b' } },
    { id: 3, name: 'db', size: 9, state: 'DRAFT', group: null },
  ].map((row) => Buffer.from(JSON.stringify(row)));
  const ids = () => rowsMatching(filter, rows).map((row) => JSON.parse(row).id);
  if (typeof expected === 'string') expect(ids).toThrow(expected);
  else expect(ids()).toEqual(expected);
});

test.each([
  [1, '1 second'],
  [7199, '119 minutes'],
  [47 * 3600, '47 hours'],
  [7 * 86_400, '7 days'],
])('%i seconds are an age of %s', (ageSeconds, age) => {
  expect(snapshotText({ takenAt: '2025-03-01T06:00:59.000Z', ageSeconds })).toBe(
    `from a snapshot of 2025-03-01 06:00 UTC, ${age} old`,
  );
});
