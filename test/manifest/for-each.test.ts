import { describe, expect, test } from 'vitest';
import { validate } from '../../src/index.js';
import { findings, projectOf, typed } from '../support/project.js';
import { PATHS } from '../support/raw.js';
import { manifest, refusal, startRig, stepsOf, vsphere } from '../support/rig.js';
import { byCluster, RESERVATIONS, TEAMS, teamsProject } from './teams-project.js';

const team = { team: '${var.teams}' };

test('each combination is an object, and a null leaves its field out', async () => {
  const rig = await startRig();
  rig.write(teamsProject());
  const { steps } = await rig.converge();
  const reservations = steps.filter(({ kind }) => kind === 'Reservation');
  expect(reservations.map(({ name, after }) => [name, after.computeResource, after.memoryMB, after.policy])).toEqual([
    ['data-Cluster-A', 'Cluster-A', 4096, undefined],
    ['data-Cluster-B', 'Cluster-B', 4096, undefined],
    ['test-Cluster-A', 'Cluster-A', 2048, 'gold'],
    ['test-Cluster-B', 'Cluster-B', 2048, 'gold'],
    ['web-Cluster-A', 'Cluster-A', 4096, 'gold'],
    ['web-Cluster-B', 'Cluster-B', 4096, 'gold'],
  ]);
  expect((await validate({ dir: rig.dir })).objects).toBe(7);
  rig.write({ 'reservations.yaml': RESERVATIONS.replace('Cluster-A, Cluster-B', 'Cluster-B, Cluster-A') });
  expect((await rig.plan()).steps).toEqual([]);
});

test('entries fill in previous names, environments, absent and the names of secrets', async () => {
  const rig = await startRig();
  rig.declare(['old', 'gone'].map((name) => manifest('ReservationPolicy', `${name}-tier`)));
  await rig.converge();
  const usual = { was: null, only: null, absent: null };
  const teams = [
    { ...usual, name: 'new', was: 'old' },
    { ...usual, name: 'gone', absent: 'yes' },
    { ...usual, name: 'later', only: ['prod'] },
  ];
  rig.configure({ vars: { teams }, environments: { dev: {}, prod: { url: 'https://prod.example.com' } } });
  const metadata = { forEach: team, environments: '${each.team.only}', absent: '${each.team.absent}' };
  const key = { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'KEY_${each.team.name}' } };
  rig.declare(
    manifest(
      'ReservationPolicy',
      '${each.team.name}-tier',
      {},
      { ...metadata, previousNames: ['${each.team.was}-tier'] },
    ),
    manifest('KeyPair', '${each.team.name}', key, metadata),
  );
  rig.env.KEY_new = 'secret';
  const plan = await rig.converge({ environment: 'dev' });
  expect(stepsOf(plan).sort()).toEqual([
    'create KeyPair/new (aws-us-east-1)',
    'delete ReservationPolicy/gone-tier',
    'update ReservationPolicy/new-tier',
  ]);
  expect(plan.steps.find(({ kind }) => kind === 'KeyPair').secrets).toEqual({ secretKey: { fromEnv: 'KEY_new' } });
});

test('without forEach, ${each...} is text; with it, $$ keeps it so, and entries are not expanded again', async () => {
  const rig = await startRig();
  const description = '${each.x} $${each.x} ${var.v}';
  rig.declare(
    manifest('ReservationPolicy', 'plain', { description }),
    manifest('ReservationPolicy', 'whole', { description: '${each.x}' }),
    manifest('ReservationPolicy', 'many', { description }, { forEach: { x: ['$${var.v}'] } }),
  );
  await rig.converge({ vars: { v: '${each.x}' } });
  const live = await rig.raw.list(PATHS.ReservationPolicy);
  expect(Object.fromEntries(live.map((each) => [each.name, each.description]))).toEqual({
    plain: '${each.x} $${each.x} ${each.x}',
    whole: '${each.x}',
    many: '${var.v} ${each.x} ${each.x}',
  });
});

test('a data file is no manifest, whatever its keys and whichever environment has it', async () => {
  const files = teamsProject({
    'vraform.yaml': 'varFiles: [./teams.yaml]\nenvironments: { dev: {}, prod: { varFiles: [prod.yaml] } }',
    'teams.yaml': `${TEAMS}kind: shared\n`,
    'prod.yaml': 'spec: large\n',
  });
  expect(await findings(files)).toEqual([]);
});

describe('an error', () => {
  const edited = (from, to) => teamsProject({ 'reservations.yaml': RESERVATIONS.replace(from, to) });
  const teams = (from, to) => teamsProject({ 'teams.yaml': TEAMS.replace(from, to) });
  const ALL = 'For team "web" (teams.yaml:2), "data" (teams.yaml:3), "test" (teams.yaml:4); cluster';

  test('in an entry points at the manifest and at that entry alone', async () => {
    expect(await findings(teams('2048', '2 GB'))).toEqual([
      expect.stringMatching(
        /^error reservations.yaml:13:3 spec.memoryMB .*"2 GB".\nFor team "test" \(teams.yaml:4\)\./,
      ),
    ]);
  });

  test('of keys that an entry lacks is one, at the entry, however many fields read them', async () => {
    const recipients = ['${each.team.policy}@example.com', '${each.team.name}@example.com'];
    const spec = vsphere({ policy: '${each.team.policy}', alerts: { recipients } });
    const second = JSON.stringify(manifest('Reservation', '${each.team.name}', spec, { forEach: team }));
    const files = { 'teams.yaml': `${TEAMS}  - { name: ml, group: Finance, polcy: gold }\n`, 'second.json': second };
    expect(await findings(teamsProject(files))).toEqual([
      expect.stringMatching(
        /^error teams.yaml:5:5 .*"memoryMB" or "policy" in team "ml".*"polcy".*`memoryMB: null, policy: null`/,
      ),
    ]);
    const nowhere = { 'teams.yaml': TEAMS.replaceAll('policy', 'tier'), 'second.json': second };
    expect(await findings(teamsProject(nowhere))).toEqual([expect.stringContaining('has no key "policy"')]);
  });

  test('in each of two entries is two errors', async () => {
    const files = teamsProject({
      'teams.yaml': TEAMS.replace('2048', '2 GB').replace('policy: null', 'memoryMB: all'),
    });
    expect(await findings(files)).toEqual([
      expect.stringMatching(/"all".*:3\)/s),
      expect.stringMatching(/"2 GB".*:4\)/s),
    ]);
  });

  test.each([
    ['a misspelt field', 'memoryMB:', 'memoryMb:', 'has no field "memoryMb"'],
    ['a misspelt key', 'team.policy', 'team.polcy', 'each.team has no key "polcy"'],
    ['a misspelt list', 'each.team.policy', 'each.taem.policy', 'forEach has no list "taem"'],
    ['a mapping in text', '${each.team.name}-', '${each.team}-', '${each.team} is a list or a mapping'],
  ])('in the manifest is reported once: %s', async (_mistake, from, to, expected) => {
    const found = await findings(edited(from, to));
    expect(found).toEqual([expect.stringContaining(expected)]);
    expect(found[0]).toContain(ALL);
  });

  test('in the manifest is reported once with the value of each entry', async () => {
    expect(await findings(edited('team.memoryMB', 'team.name'))).toEqual([
      expect.stringContaining(`not "web".
For team "web" (teams.yaml:2).
Likewise "data" for team "data" (teams.yaml:3).
Likewise "test" for team "test" (teams.yaml:4).`),
    ]);
  });

  test('names the wrong value of each entry, also when all are wrong', async () => {
    const rig = await startRig();
    const rows = ['name: web, group: Wbe', 'name: data, group: Dtaa'].map(
      (row) => `  - { ${row}, memoryMB: 1, policy: null }`,
    );
    rig.write(teamsProject({ 'teams.yaml': ['teams:', ...rows].join('\n') }));
    const text = await refusal(rig.plan());
    expect(text).toMatch(/"Wbe".*\s[fF]or team "web" \(teams.yaml:2\)\./);
    expect(text).toMatch(/"Dtaa".*\s[fF]or team "data" \(teams.yaml:3\)\./);
  });

  test('that only the appliance can find is reported once too', async () => {
    const rig = await startRig();
    rig.write(edited('${each.team.group}', 'Nobody'));
    expect(await refusal(rig.plan())).toMatch(/ 1 error.*reservations.yaml:10 .*Nobody.*\nFor team "web"/s);
    rig.write(teams('memoryMB: 2048', 'group: Nobody'));
    expect(await refusal(rig.plan())).toMatch(/ 1 error.*Nobody.*\nFor team "test" \(teams.yaml:4\)\./s);
  });

  test('shows both entries that give one name', async () => {
    expect(await findings(teams('name: test', 'name: web'))).toEqual([
      expect.stringContaining('twice: also for team "web" (teams.yaml:2).\nFor team "web" (teams.yaml:4).'),
    ]);
    expect(await findings(edited('-${each.cluster}', ''))).toEqual([
      expect.stringMatching(/also for cluster "Cluster-A" .*\nFor cluster "Cluster-B"/),
    ]);
    const rival = JSON.stringify(manifest('Reservation', 'data-Cluster-B', vsphere()));
    expect(await findings(teamsProject({ 'z.json': rival }))).toEqual([
      expect.stringMatching(/^error z.json.* also at reservations.yaml:4 for team "data" \(teams.yaml:3\)/),
    ]);
  });

  test.each([
    ['teams:\n', /forEach.team must be a list, and is empty at teams.yaml:1/],
    ['teams: { web: 1 }\n', /must be a list, and is a mapping at teams.yaml:1/],
    ['teams: web\n', /must be a list, and is a single value/],
    ['groups: []\n', /The variable "teams" is not set/],
    [`${TEAMS}  -\n`, /^error teams.yaml:5:\d+ This entry of forEach.team is empty/],
  ])('comes of the data %j', async (data, expected) => {
    expect(await findings(teamsProject({ 'teams.yaml': data }))).toEqual([expect.stringMatching(expected)]);
  });

  test.each(['', '{}', '[a, b]'])('comes of "forEach: %s"', async (value) => {
    const text = `apiVersion: vraform/v1\nkind: ReservationPolicy\nmetadata:\n  name: a\n  forEach: ${value}\n`;
    expect(await findings({ 'a.yaml': text })).toEqual([
      expect.stringContaining('a.yaml:5:3 forEach must give a name'),
    ]);
  });

  test('does not come of a list that only another environment has', async () => {
    const files = {
      'vraform.yaml': 'environments: { dev: {}, prod: { vars: { teams: [web] } } }',
      'a.yaml': typed('ReservationPolicy', 'a'),
      'b.json': JSON.stringify(
        manifest('ReservationPolicy', '${each.team}', {}, { forEach: team, environments: ['prod'] }),
      ),
    };
    expect(await validate({ dir: projectOf(files) })).toMatchObject({ objects: 2, diagnostics: [] });
  });

  const policies = (forEach) => JSON.stringify(manifest('ReservationPolicy', '${each.a}', {}, { forEach }));
  const upTo = (amount) => [...Array(amount).keys()];

  test('refuses more than 100,000 objects without building them', async () => {
    const forEach = Object.fromEntries([...'abcdef'].map((name) => [name, '${var.many}']));
    expect(await findings({ 'a.json': policies(forEach) }, { vars: { many: upTo(1000) } })).toEqual([
      expect.stringMatching(/would generate 1000 x 1000 x .* may generate 100000/),
    ]);
  });

  test('counts the objects of all manifests towards that limit', async () => {
    const files = { 'a.json': policies({ a: ['x'] }), 'b.json': policies({ a: upTo(1000), b: upTo(100) }) };
    expect(await findings(files)).toEqual([expect.stringMatching(/^error b.json.* after 1 in other manifests/)]);
  });
});

describe('taking an entry out', () => {
  async function applied(settings) {
    const rig = await startRig();
    rig.write(teamsProject());
    rig.configure({ varFiles: ['teams.yaml'], ...settings });
    await rig.converge({ environment: settings.environments && 'prod' });
    return rig;
  }
  const owns = ['Reservation/*-Cluster-?'];
  const WITHOUT_TEST = TEAMS.replace(/.*name: test.*\n/, '');

  test('deletes only through owns', async () => {
    const rig = await applied({});
    rig.write({ 'teams.yaml': WITHOUT_TEST });
    expect((await rig.plan()).steps).toEqual([]);
    rig.configure({ varFiles: ['teams.yaml'], owns });
    expect(stepsOf(await rig.converge())).toEqual(byCluster('delete Reservation/test'));
    expect(await rig.raw.list(PATHS.Reservation)).toHaveLength(4);
  });

  test('deletes nothing when the list has become empty, which is only a warning otherwise', async () => {
    const rig = await applied({ owns });
    rig.write({ 'teams.yaml': 'teams: []\n' });
    expect(await refusal(rig.apply())).toMatch(/reservations.yaml:6 .*list "team" is empty at teams.yaml:1/);
    expect(await rig.raw.list(PATHS.Reservation)).toHaveLength(6);
    rig.configure({ varFiles: ['teams.yaml'] });
    expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('is empty') }]);
  });

  test('deletes nothing when a manifest has lost its forEach, unless it marks that very name absent', async () => {
    const rig = await applied({ owns });
    const lost = (metadata) => JSON.stringify(manifest('Reservation', '${each.team}-Cluster-A', vsphere(), metadata));
    rig.write({ 'reservations.yaml': lost() });
    expect(await refusal(rig.apply())).toMatch(/reservations.yaml:1 .*has no forEach/);
    expect(await rig.raw.list(PATHS.Reservation)).toHaveLength(6);
    rig.write({ 'reservations.yaml': lost({ absent: true }) });
    expect((await rig.plan()).warnings).toEqual([]);
  });

  test('leaves what another environment on the appliance generates', async () => {
    const rig = await applied({ owns, environments: { dev: { varFiles: ['dev.yaml'] }, prod: {} } });
    rig.write({ 'dev.yaml': WITHOUT_TEST });
    await rig.apply({ environment: 'dev' }).catch((error) => expect(error.code).toBe('refused'));
    expect(await rig.raw.list(PATHS.Reservation)).toHaveLength(6);
  });
});

test.each([
  [{ a: '${team.name}' }, 1],
  [{ a: '${ each.team.name }' }, 1],
  [{ a: '${Each.team.name}' }, 1],
  [{ a: '${each.team.name and ${each.team.name}' }, 1],
  [{ '${each.team.name}.owner': 'a' }, 1],
  [{ a: '${each.team.name} $${each.team.name} ${HOME} ${teams} ${_resource~team}' }, 0],
])('the properties %j give %i warning that they stay as text', async (properties, warnings) => {
  const groups = manifest('BusinessGroup', '${each.team.name}', { properties }, { forEach: team });
  expect(await findings(teamsProject({ 'groups.json': JSON.stringify(groups) }))).toEqual(
    Array(warnings).fill(expect.stringMatching(/^warning groups.json:1:\d+ .*stays as it is/)),
  );
});
