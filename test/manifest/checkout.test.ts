import { existsSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { examineCheckout } from '../../src/manifest/load/checkout.js';
import { scratchFolder } from '../support/cli.js';
import { findings, projectOf, typed, writeFiles } from '../support/project.js';
import { commit, fakeGit, git, removeGit, setVariable } from './git.js';

const FILES = {
  'README.md': '',
  [`docs/${'long'.repeat(50)}.md`]: '',
  'infra/vraform.yaml': 'owns: [ReservationPolicy/*]',
  'infra/base.yaml': typed('ReservationPolicy', 'base'),
  'infra/équipe/gold.yaml': typed('ReservationPolicy', 'gold'),
};
const repository = (...options) => commit(projectOf(FILES), ...options);
const leaveOutTeam = (dir) => git(dir, 'sparse-checkout', 'set', '--no-cone', '/*', '!/infra/équipe');

function withSubmodule(dir) {
  const origin = commit(writeFiles(commit(projectOf({ 'a.txt': '' })), { 'b.yaml': typed('ReservationPolicy', 'b') }));
  git(dir, 'submodule', 'add', origin, 'infra/part');
  return join(commit(dir), 'infra/part');
}

function worktreeOf(dir) {
  const second = join(scratchFolder(), 'second');
  git(dir, 'worktree', 'add', second);
  return second;
}

function doubtsIn(folder) {
  const { isKnown, doubts } = examineCheckout(folder, () => true);
  return [
    ...(isKnown ? [] : ['unknown']),
    ...doubts.map((each) => `${each.onlySweeps ? 'sweeps' : 'all'}: ${each.message}`),
  ];
}

const LEFT_OUT = 'sweeps: équipe/gold.yaml is left out by a sparse checkout.';

test.each([
  ['a whole checkout', () => {}, []],
  ['a sparse checkout', (dir) => void leaveOutTeam(dir), [LEFT_OUT]],
  ['a sparse checkout that has the whole project', (dir) => void git(dir, 'sparse-checkout', 'set', 'infra'), []],
  ['a sparse checkout that was undone', (dir) => void [leaveOutTeam(dir), git(dir, 'sparse-checkout', 'disable')], []],
  [
    'an index of version 4',
    (dir) => void [leaveOutTeam(dir), git(dir, 'update-index', '--index-version', '4')],
    [LEFT_OUT],
  ],
  ['a whole worktree of a sparse checkout', (dir) => [worktreeOf(dir), leaveOutTeam(dir)][0], []],
  ['a sparse worktree', (dir) => [worktreeOf(dir)].find((second) => [leaveOutTeam(second)]), [LEFT_OUT]],
  ['a submodule on a branch', (dir) => void withSubmodule(dir), []],
  ['a submodule with packed refs', (dir) => void git(withSubmodule(dir), 'pack-refs', '--all'), []],
  [
    'a submodule that is behind',
    (dir) => void git(withSubmodule(dir), 'checkout', 'HEAD~1'),
    ['all: part is a submodule at another commit than the project records.'],
  ],
  [
    'a sparse submodule',
    (dir) => void git(withSubmodule(dir), 'sparse-checkout', 'set', '--no-cone', '/a.txt'),
    ['sweeps: part/b.yaml is left out by a sparse checkout.'],
  ],
  [
    'a submodule that is not checked out',
    (dir) => void git(dir, 'submodule', 'deinit', withSubmodule(dir)),
    ['sweeps: part is a submodule that is not checked out.'],
  ],
  [
    'a project file that is left out',
    (dir) => void git(dir, 'sparse-checkout', 'set', '--no-cone', '/*', '!vraform.yaml'),
    ['all: vraform.yaml is left out by a sparse checkout.'],
  ],
  [
    'a project file above that has gone missing',
    (dir) => rmSync(join(commit(writeFiles(dir, { 'vraform.yml': '{}' })), 'vraform.yml')),
    ['all: ../vraform.yml is in git but not in the folder, so `protect` does not apply.'],
  ],
])('with git and without it, the same is known of %s', (_, prepare, expected) => {
  const dir = repository();
  const project = join(prepare(dir) ?? dir, 'infra');
  expect(doubtsIn(project)).toEqual(expected);
  removeGit();
  expect(doubtsIn(project)).toEqual(expected);
});

describe('without git', () => {
  test('a repository with SHA-256 names is read', () => {
    const dir = repository('--object-format=sha256');
    leaveOutTeam(dir);
    removeGit();
    expect(doubtsIn(join(dir, 'infra'))).toEqual([LEFT_OUT]);
  });

  test('a sparse index names the folder that it leaves out', () => {
    const dir = repository();
    git(dir, 'sparse-checkout', 'set', '--sparse-index', 'infra/other');
    removeGit();
    expect(doubtsIn(join(dir, 'infra'))).toEqual(['sweeps: équipe is left out by a sparse checkout.']);
  });

  test.each([
    ['a split index', (dir) => void git(dir, 'update-index', '--split-index'), /only git reads/],
    ['an index that is cut off', (dir) => truncateSync(join(dir, '.git/index'), 200), /index is damaged/],
    [
      'a worktree without its repository',
      (dir) => [worktreeOf(dir), rmSync(join(dir, '.git'), { recursive: true })][0],
      /\.git points to .* which is not there/,
    ],
  ])('%s is a doubt', (_, prepare, reason) => {
    const dir = repository();
    const project = join(prepare(dir) ?? dir, 'infra');
    removeGit();
    expect(doubtsIn(project)).toEqual(['unknown', expect.stringMatching(reason)]);
  });
});

test('a git that refuses the folder hides nothing', () => {
  const dir = repository();
  leaveOutTeam(dir);
  setVariable('PATH', fakeGit(scratchFolder(), 'echo "fatal: detected dubious ownership" >&2; exit 128'));
  expect(doubtsIn(join(dir, 'infra'))).toEqual([LEFT_OUT]);
});

test('a data file in a stale submodule is a doubt, though it lies outside `manifests`', async () => {
  const dir = repository();
  const part = withSubmodule(dir);
  commit(writeFiles(part, { 'data.yaml': 'unused: 1' }));
  writeFiles(dir, { 'infra/vraform.yaml': 'manifests: [base.yaml]\nvarFiles: [part/data.yaml]' });
  expect(await findings(join(dir, 'infra'))).toEqual([
    expect.stringContaining('part is a submodule at another commit'),
  ]);
});

describe('the git that runs', () => {
  test('is never one in the project, whatever PATH holds', async () => {
    const project = join(repository(), 'infra');
    fakeGit(project, ': > ran');
    setVariable('PATH', ['', '.', project, process.env.PATH].join(delimiter));
    expect(await findings(project)).toEqual([]);
    expect(existsSync(join(project, 'ran'))).toBe(false);
  });

  test('gets no credentials and no secrets', async () => {
    const project = join(repository(), 'infra');
    for (const name of ['VRA_PASSWORD', 'DEPLOY_KEY', 'HTTPS_PROXY']) setVariable(name, 'hunter2');
    setVariable('PATH', fakeGit(scratchFolder(), 'export -p > seen; exit 1'));
    await findings(project);
    const seen = readFileSync(join(project, 'seen'), 'utf8');
    expect(seen).toContain('PATH');
    expect(seen).not.toContain('hunter2');
  });
});
