// Each test does what a hint says, in a project with forEach, and checks that it has the promised effect.
import { expect, test } from 'vitest';
import { findings } from '../support/project.js';
import { manifest, startRig, stepsOf } from '../support/rig.js';
import { RESERVATIONS, TEAMS, teamsProject } from './teams-project.js';

const policies = (name, metadata = {}) =>
  manifest(
    'ReservationPolicy',
    name,
    { description: 'Floor ${each.team.floor}, ${each.site}' },
    { forEach: { team: '${var.teams}', site: ['east', 'west'] }, ...metadata },
  );
const NAME = 'team-${each.team.name}-${each.site}';
const yaml = (name, was) =>
  `teams: [{ name: ${name}, floor: 1${was ? `, was: ${was}` : ''} }, { name: data, floor: 2${was ? ', was: null' : ''} }]`;
const csv = (name, was) => (was ? `name,floor,was\n${name},1,${was}\ndata,2,\n` : `name,floor\n${name},1\ndata,2\n`);

async function applied(file, data) {
  const rig = await startRig();
  rig.configure({ varFiles: [file], owns: ['ReservationPolicy/*'] });
  rig.write({ [file]: data });
  rig.declare(policies(NAME));
  await rig.converge();
  return rig;
}

async function renameHints(rig) {
  const hints = (await rig.plan()).warnings.map(({ hint }) => hint).filter((hint) => hint.startsWith('To rename'));
  return { hint: hints[0], previousNames: JSON.parse(/`previousNames: (.*?)`/.exec(hints[0])[1]) };
}

const actionsOf = (plan) => stepsOf(plan).map((step) => step.split(' ')[0]);

test.each([
  ['teams.yaml', yaml, 'give team "www" (teams.yaml:1) `was: "web"`, and give the other entries `was: null`'],
  ['teams.csv', csv, 'write "web" in a column "was" for team "www" (teams.csv:2)'],
])('the hint for a team that is renamed in %s renames its objects in place', async (file, list, expected) => {
  const rig = await applied(file, list('web'));
  rig.write({ [file]: list('www') });
  const { hint, previousNames } = await renameHints(rig);
  expect(hint).toContain(expected);
  rig.write({ [file]: list('www', 'web') });
  rig.declare(policies(NAME, { previousNames }));
  expect(actionsOf(await rig.converge())).toEqual(['update', 'update']);
});

test('previousNames is not suggested for a kind that cannot be renamed', async () => {
  const rig = await startRig();
  rig.declare(manifest('MachinePrefix', '${each.site}-', { digits: 3 }, { forEach: { site: ['DEV'] } }));
  expect((await rig.plan()).warnings[0].hint).toContain('write its name exactly');
});

test('the hint for a changed pattern renames every object in place', async () => {
  const rig = await applied('teams.yaml', yaml('web'));
  const renamed = 'tier-${each.team.name}-${each.site}';
  rig.declare(policies(renamed));
  const { previousNames } = await renameHints(rig);
  rig.declare(policies(renamed, { previousNames }));
  expect(actionsOf(await rig.converge())).toEqual(Array(4).fill('update'));
});

test('a fixed previous name under forEach is told how to come from the entry', async () => {
  const reservations = RESERVATIONS.replace('  forEach:', '  previousNames: [old]\n  forEach:');
  expect(await findings(teamsProject({ 'reservations.yaml': reservations }))).toContainEqual(
    expect.stringContaining('take the previous name from the entry'),
  );
});

test.each([
  ['"test "', '"test " ends in a space'],
  ['\u00a0test', 'starts with an invisible space (U+00A0)'],
])('the team name %s is named once for its space', async (name, expected) => {
  const found = await findings(teamsProject({ 'teams.yaml': TEAMS.replace('name: test', `name: ${name}`) }));
  expect(found).toEqual([expect.stringMatching(/^warning teams.yaml:4:/)]);
  expect(found[0]).toContain(expected);
});

test('a plan names the space once, and does not suggest renaming to it', async () => {
  const rig = await applied('teams.yaml', yaml('web'));
  rig.write({ 'teams.yaml': yaml('"web "') });
  expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('"web " ends in a space') }]);
});

test('${each...} in a content source is a warning, and a source for each entry works', async () => {
  const packages = (source) => {
    const forEach = { team: [{ name: 'web' }, { name: 'data' }] };
    return JSON.stringify(manifest('ContentPackage', '${each.team.name}', { source, substitute: true }, { forEach }));
  };
  const shared = { 'a.json': packages('content'), 'content/property-group/A.yaml': 'id: A\nlabel: Web ${each.team}\n' };
  expect(await findings(shared)).toEqual([expect.stringMatching(/^warning content.*A.yaml:2:12 .* gets it as text/)]);
  const own = {
    'a.json': packages('content/${each.team.name}'),
    'content/web/property-group/Web.yaml': 'id: Web # not ${each.team}\n',
    'content/data/property-group/Data.yaml': 'id: Data\n',
  };
  expect(await findings(own)).toEqual([]);
});

test('a quote that is never closed is named', async () => {
  expect(await findings({ 'a.yaml': 'kind: "Service\n' })).toEqual([expect.stringContaining('Missing closing quote.')]);
});
