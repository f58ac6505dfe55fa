import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { pull } from '../../../src/actions/pull.js';
import { commit, git } from '../../manifest/git.js';
import { projectOf } from '../../support/project.js';
import { refusal, startRig, stepsOf } from '../../support/rig.js';
import { here, liveNames, policy, reservation } from './support.js';

const OWNS = { manifests: ['main.yaml'], owns: ['Reservation/web-*'] };
const PROTECT = { manifests: ['main.yaml'], protect: ['Reservation/web-prod'] };
const ELSEWHERE = { url: 'https://vra.example.com' };
const project = (folder, settings, ...manifests) => ({
  [`${folder}/vraform.yaml`]: stringify(settings),
  [`${folder}/main.yaml`]: manifests.map((each) => stringify(each)).join('---\n'),
});

/** The project in `theirs` has applied web-prod. The runs are those of the project in `ours`. */
async function twoProjects(ours, theirs, settings = PROTECT) {
  const rig = await startRig();
  rig.write(project(theirs, settings, reservation('web-prod')));
  await rig.converge({ dir: join(rig.dir, theirs) });
  rig.write(project(ours, OWNS, policy('base')));
  return Object.assign(rig, { ours: { dir: join(rig.dir, ours) } });
}

describe.each([
  ['below', '.', 'web'],
  ['far below, in a hidden folder', '.', '.teams/eu/web'],
  ['above', 'lab', '.'],
])('what a project %s declares and protects', (_, ours, theirs) => {
  test.each([
    ['swept', policy('base'), {}],
    ['deleted', reservation('web-prod', {}, { absent: true }), {}],
    ['replaced', reservation('web-prod', { businessGroup: 'Finance' }), {}],
    ['destroyed', reservation('web-prod'), { destroy: true }],
  ])('is not %s', async (_, declared, options) => {
    const rig = await twoProjects(ours, theirs);
    rig.write(project(ours, OWNS, declared));
    expect(await refusal(rig.apply({ ...rig.ours, ...options }))).toMatch(/Reservation\/web-prod.*protect/);
    expect(await liveNames(rig, 'Reservation')).toContain('web-prod');
  });
});

describe('a project below', () => {
  test('keeps what only one of its environments declares, also from a run with an environment', async () => {
    const rig = await twoProjects('.', 'web');
    const environments = { dev: ELSEWHERE, prod: here(rig) };
    rig.write(project('web', { environments }, reservation('web-prod', {}, { environments: ['prod'] })));
    rig.configure({ ...OWNS, environments: { prod: here(rig) } });
    expect(stepsOf(await rig.plan({ environment: 'prod' }))).toEqual(['create ReservationPolicy/base']);
  });

  test('counts through a link', async () => {
    const rig = await twoProjects('.', 'web');
    rig.write(project('web', {}, policy('other')));
    symlinkSync(projectOf(project('.', PROTECT, reservation('web-prod'))), join(rig.dir, 'linked'));
    expect(await refusal(rig.apply())).toMatch(/Reservation\/web-prod.*protect/);
  });

  test('does not keep what it neither declares nor protects', async () => {
    const rig = await twoProjects('.', 'web');
    rig.write(project('web', {}, policy('other')));
    expect((await rig.converge()).warnings).toEqual([]);
    expect(await liveNames(rig, 'Reservation')).not.toContain('web-prod');
  });

  test.each([
    ['appliance', () => ELSEWHERE],
    ['tenant', (rig) => ({ ...here(rig), tenant: 'other' })],
  ])('on another %s stops nothing, even if it does not load', async (_, place) => {
    const rig = await twoProjects('.', 'web');
    const settings = { ...PROTECT, environments: { prod: place(rig) } };
    for (const name of ['web-prod', '${var.unset}']) {
      rig.write(project('web', settings, reservation(name)));
      expect(stepsOf(await rig.plan())).toContain('delete Reservation/web-prod');
    }
  });

  test('whose manifests do not load stops a sweep, but no delete that is asked for', async () => {
    const rig = await twoProjects('.', 'web');
    rig.write(project('web', {}, reservation('${var.unset}')));
    expect(await refusal(rig.apply())).toMatch(
      /web\/main.yaml:\d+ What the project in web declares is not known.*validate web/,
    );
    rig.declare(reservation('web-prod', {}, { absent: true }));
    expect(stepsOf(await rig.plan())).toEqual(['delete Reservation/web-prod']);
  });

  test.each(['protect: [', 'protect: ${var.unset}', ''])(
    'with the project file %j stops every delete',
    async (text) => {
      const rig = await twoProjects('.', 'web');
      rig.write({ ...project('web', {}, policy('other')), 'web/vraform.yaml': text });
      rig.declare(reservation('web-prod', {}, { absent: true }));
      expect(await refusal(rig.apply())).toContain('the project in web');
    },
  );

  test('that a sparse checkout leaves out stops a sweep', async () => {
    const rig = await twoProjects('.', 'web');
    git(commit(rig.dir), 'sparse-checkout', 'set', 'other');
    expect(await refusal(rig.apply())).toContain('web/vraform.yaml is left out by a sparse checkout');
  });

  test('is not among the environments that pull reports', async () => {
    const rig = await twoProjects('.', 'web');
    rig.declare(reservation('web-prod', { priority: 7 }));
    expect(await pull(rig.options())).toMatchObject({ files: ['main.yaml'], otherEnvironments: [] });
  });
});

test('a worktree inside the folder is no other project, seen from either side', async () => {
  const rig = await twoProjects('.', 'web');
  rig.write({ ...project('web', {}, policy('other')), ...project('.', OWNS, reservation('web-prod')) });
  git(commit(rig.dir), 'worktree', 'add', '.worktrees/next');
  for (const dir of [rig.dir, join(rig.dir, '.worktrees/next')]) {
    expect(stepsOf(await rig.plan({ dir, destroy: true }))).toEqual(['delete Reservation/web-prod']);
  }
});

test('the project above is a doubt even if only one of its environments takes in the same manifests', async () => {
  const rig = await twoProjects('.', 'web', {});
  const environments = { prod: { ...ELSEWHERE, vars: { folder: 'web' } } };
  rig.configure({ manifests: ['${var.folder}'], vars: { folder: 'main.yaml' }, environments });
  expect(await refusal(rig.apply({ dir: join(rig.dir, 'web'), destroy: true }))).toContain(
    'does not read ../vraform.yaml',
  );
});

test('a submodule outside `manifests` that is not checked out may be a project, so `owns` deletes nothing', async () => {
  const rig = await twoProjects('ours', 'theirs');
  git(commit(rig.ours.dir), 'submodule', 'add', commit(join(rig.dir, 'theirs')), 'web');
  git(commit(rig.ours.dir), 'submodule', 'deinit', 'web');
  expect(await refusal(rig.plan(rig.ours))).toMatch(/web is a submodule that is not checked out.*web-prod/);
});

test('a project beside this one in the repository counts if it gives this appliance as its url', async () => {
  const rig = await twoProjects('infra/ours', 'infra/theirs');
  commit(rig.dir);
  rig.write({ 'broken/vraform.yaml': 'protect: [' });
  const plan = await rig.plan(rig.ours);
  expect(stepsOf(plan)).toContain('delete Reservation/web-prod');
  rig.write(project('infra/theirs', { ...PROTECT, environments: { prod: here(rig) } }, reservation('web-prod')));
  expect(await refusal(rig.plan(rig.ours))).toContain('protected by the environment prod of the project in ../theirs');
  expect(await refusal(rig.apply({ ...rig.ours, plan }))).toContain('It is protected');
  rig.write(
    project('infra/theirs', { environments: { prod: here(rig) } }, { ...reservation('web-prod'), kind: 'Resv' }),
  );
  expect(await refusal(rig.plan(rig.ours))).toMatch(/theirs declares is not known.*Reservation.web-prod/s);
});
