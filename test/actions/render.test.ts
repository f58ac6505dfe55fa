import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { render } from '../../src/actions/render.js';
import { renderManifests } from '../../src/report/manifests.js';
import { TEAMS, teamsProject } from '../manifest/teams-project.js';
import { runCli } from '../support/cli.js';
import { blueprint } from '../support/content.js';
import { AWKWARD } from '../support/files.js';
import { projectOf } from '../support/project.js';
import { manifest, startRig, vsphere } from '../support/rig.js';
import { quickOrFull } from '../support/sweeps.js';

const NAMES = ['web', 'data', '007', '1.10', 'yes', 'Café', '${var.x}', '${each.team}', 'a: b'];
const text = fc.constantFrom(
  ...AWKWARD,
  '$${var.x}',
  '${each.team.name}',
  'two\nlines',
  'a\n::error::b',
  1.5,
  true,
  '',
);
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 3 });
const teams = fc.uniqueArray(
  fc.record({
    name: fc.constantFrom(...NAMES),
    note: orNull(text),
    memory: fc.record({ MB: fc.constantFrom(1024, '2048') }),
    properties: orNull(fc.dictionary(fc.constantFrom('a.b', '007', '${var.x}'), text)),
    only: orNull(fc.constantFrom(['dev'], ['prod'], ['dev', 'prod'])),
    absent: fc.constantFrom(null, 'no', false, true),
  }),
  { minLength: 1, maxLength: 4, selector: ({ name }) => name },
);
const projects = fc.record({
  teams,
  prodTeams: orNull(teams),
  clusters: fc.subarray(['Cluster-A', 'Cluster-B'], { minLength: 1 }),
  x: text,
  folder: fc.constantFrom('.', 'a', 'a/b'),
  environment: fc.constantFrom('dev', 'prod'),
});

function filesOf({ teams, prodTeams, clusters, x, folder }) {
  const team = { team: '${var.site.teams}' };
  const shared = { forEach: team, environments: '${each.team.only}', absent: '${each.team.absent}' };
  const reservation = vsphere({
    computeResource: '${each.cluster}',
    policy: '${each.team.name}',
    memoryMB: '${each.team.memory.MB}',
    properties: '${each.team.properties}',
  });
  const key = { computeResource: 'aws-us-east-1', secretKey: { fromFile: 'keys/${each.team.name}' } };
  const manifests = [
    manifest(
      'ReservationPolicy',
      '${each.team.name}',
      { description: '${each.team.note}' },
      { forEach: team, previousNames: ['old-${each.team.name}'] },
    ),
    manifest('Reservation', '${each.team.name}-${each.cluster}', reservation, {
      ...shared,
      forEach: { ...team, cluster: clusters },
      ignore: ['priority'],
    }),
    manifest('KeyPair', '${each.team.name}', key, shared),
    manifest('ReservationPolicy', 'plain', { description: '${var.x} $${var.x} ${each.team}' }),
    manifest('ContentPackage', 'web', { source: 'content' }),
  ];
  const environments = { dev: {}, prod: { varFiles: ['prod.yaml'] } };
  return {
    'vraform.yaml': stringify({ varFiles: ['teams.yaml'], environments }),
    'teams.yaml': stringify({ site: { teams }, x }),
    'prod.yaml': stringify({ site: { teams: prodTeams ?? teams } }),
    [`${folder}/all.yaml`]: manifests.map((each) => stringify(each)).join('---\n'),
  };
}

test('a project and its rendering give the same steps', async () => {
  const rig = await startRig();
  rig.declare(
    ['old-web', 'data'].map((name) => manifest('ReservationPolicy', name, { description: 'Live' })),
    ['web', '007', 'yes'].map((name) => manifest('Reservation', `${name}-Cluster-A`, vsphere({ priority: 3 }))),
  );
  await rig.converge();
  const stepsIn = async (dir, environment) =>
    (await rig.plan({ dir, environment })).steps.map((step) => ({ ...step, location: undefined }));
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(projects, async (project) => {
      const { folder, environment } = project;
      const content = { [`${folder}/content/composite-blueprint/Web.yaml`]: blueprint('Web') };
      const dir = projectOf({ ...filesOf(project), ...content });
      const rendered = renderManifests((await render({ dir, environment })).manifests);
      const steps = await stepsIn(dir, environment);
      expect(await stepsIn(projectOf({ 'rendered.yaml': rendered, ...content }), undefined)).toEqual(steps);
      for (const { action } of steps) seen.add(action);
    }),
    { seed: 1, numRuns: quickOrFull(4, 25) },
  );
  expect([...seen].sort()).toEqual(quickOrFull(['create', 'update'], ['create', 'delete', 'update']));
});

test('the command needs no appliance, prints only YAML on standard output, and none after an error', async () => {
  const run = (files) => runCli(['render', projectOf(teamsProject(files)), '--var', 'unused=1']);
  const { code, stdout, stderr } = await run({ 'teams.yaml': TEAMS.replace('name: test', 'name: "##[error]x"') });
  expect(code).toBe(0);
  expect(stdout).toContain('kind: Reservation\nmetadata:\n  name: web-Cluster-B\nspec:\n  type: vsphere\n');
  expect(stdout).not.toMatch(/forEach|\$\{|##\[|Warning/);
  expect(stderr).toContain('--var "unused" is not used');
  expect(await run({ 'teams.yaml': '' })).toMatchObject({ code: 1, stdout: '' });
});
