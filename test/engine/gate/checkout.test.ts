import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { commit, git, removeGit } from '../../manifest/git.js';
import { scratchFolder } from '../../support/cli.js';
import { findings, writeFiles } from '../../support/project.js';
import { refusal, startRig, stepsOf } from '../../support/rig.js';
import { liveNames, policy, warningsOf } from './support.js';

const FILE = 'teams/web/gold.yaml';
const GOLD = stringify(policy('web-gold'));
const SETTINGS = { manifests: ['base', 'teams'], owns: ['ReservationPolicy/web-*'] };

async function project() {
  const rig = await startRig();
  rig.configure(SETTINGS);
  rig.write({ 'base/a.yaml': stringify(policy('base')), 'teams/b.yaml': stringify(policy('team')), [FILE]: GOLD });
  await rig.converge();
  const at = (path) => join(rig.dir, path);
  return Object.assign(rig, {
    at,
    remove: (path) => rmSync(at(path), { recursive: true }),
    move(to) {
      rig.write({ [to]: '', 'teams/web/README.md': 'Our policies.' });
      renameSync(at(FILE), at(to));
    },
  });
}

const replacedBy = (content) => (rig) => rig.write({ [FILE]: content });

test.each([
  ['a listed folder is empty', (rig) => [rig.remove('teams'), mkdirSync(rig.at('teams'))], /"teams" holds no manifest/],
  [
    'a listed folder has only a README',
    (rig) => [rig.remove('teams'), rig.write({ 'teams/README.md': '' })],
    /holds no manifest/,
  ],
  ['a folder below is empty', (rig) => rig.remove(FILE), /teams\/web is empty/],
  [
    'a folder is a dead link',
    (rig) => [rig.remove('teams/web'), symlinkSync('gone', rig.at('teams/web'))],
    /link to nothing/,
  ],
  ['the file is empty', replacedBy(''), /gold.yaml is empty/],
  ['the file is all zeros', replacedBy(Buffer.alloc(64)), /gold.yaml is empty/],
  ['the file is cut off', replacedBy('apiVers'), /gold.yaml is not YAML/],
  ['the file is an LFS pointer', replacedBy('version https://git-lfs.example.com/spec/v1\nsize 90\n'), /is not YAML/],
  ['the file is encrypted', replacedBy(Buffer.from('\0GITCRYPT\0\x01\x8f: \x02', 'latin1')), /is not YAML/],
  ['the file is a link as text', replacedBy('../../common/gold.yaml'), /is not YAML/],
  ['a report has overwritten the file', replacedBy('{ "formatVersion": 1, "steps": [] }'), /holds a plan or a report/],
  [
    'the manifest is wrapped in a list',
    replacedBy(stringify({ items: [policy('web-gold')] })),
    /gold.yaml seems to declare it/,
  ],
  ['an editor has added .txt', (rig) => rig.move(`${FILE}.txt`), /gold.yaml.txt seems to declare it/],
  [
    'a template of it is not read',
    (rig) => [rig.remove('teams/web'), rig.write({ 'web.yaml': stringify(policy('web-${each.tier}')) })],
    /web.yaml seems to declare it/,
  ],
  ['the file is hidden', (rig) => rig.move('teams/.gold.yaml'), /\.gold.yaml seems to declare it/],
  ['the file has left `manifests`', (rig) => rig.move('team/gold.yaml'), /team\/gold.yaml seems to declare it/],
])('nothing is swept when %s', async (_, damage, reason) => {
  const rig = await project();
  damage(rig);
  expect(await refusal(rig.apply())).toMatch(reason);
  expect(await liveNames(rig, 'ReservationPolicy')).toContain('web-gold');
});

test.each([
  ['its folder is removed', (rig) => rig.remove('teams/web')],
  ['it is commented out', replacedBy(GOLD.replace(/^/gm, '# '))],
  ['an editor keeps a backup', (rig) => rig.write({ [`${FILE}~`]: GOLD, [FILE]: stringify(policy('other')) })],
  [
    'a template has a name that cannot be its',
    (rig) => [rig.remove('teams/web'), rig.write({ 'templates/db.yaml': stringify(policy('db-${var.team}')) })],
  ],
  [
    'a shell script writes manifests',
    (rig) => [rig.remove('teams/web'), rig.write({ 'new.sh': `cat <<EOF\n${stringify(policy('${1}'))}EOF\n` })],
  ],
  ['a README shows it', (rig) => rig.move('teams/README.md')],
  ['git shows that the empty folder is no submodule', (rig) => [commit(rig.dir), rig.remove(FILE)]],
  [
    'other tools keep files there',
    (rig) => [rig.remove(FILE), rig.write({ 'teams/web/ci.yml': '---\n# x\nstages: [a]\n', 'teams/x.json': '{}' })],
  ],
])('a manifest that is taken out is swept with no flag when %s', async (_, remove) => {
  const rig = await project();
  remove(rig);
  expect(
    (await rig.converge()).warnings.filter(({ message }) => !message.includes('differs from it only in name')),
  ).toEqual([]);
  expect(await liveNames(rig, 'ReservationPolicy')).not.toContain('web-gold');
});

test('in a plan that destroys nothing, a doubt is a warning', async () => {
  const rig = await project();
  rig.write({ 'teams/empty.yaml': '', 'base/new.yaml': stringify(policy('new')) });
  const plan = await rig.converge();
  expect(stepsOf(plan)).toEqual(['create ReservationPolicy/new']);
  expect(warningsOf(plan)).toContain('teams/empty.yaml is empty');
  expect(await findings(rig.dir)).toEqual([expect.stringMatching(/^warning teams\/empty.yaml is empty/)]);
});

test.each([
  ['an empty Ansible file', (rig) => rig.write({ 'teams/roles/web/vars/main.yml': '' })],
  ['an encrypted file', (rig) => rig.write({ 'teams/vault.yml': '$ANSIBLE_VAULT;1.1;AES256\n6162\n' })],
  ['an empty folder', (rig) => mkdirSync(rig.at('teams/files'))],
  ['a dead link', (rig) => symlinkSync('gone', rig.at('teams/venv'))],
  ['a listed folder without manifests', (rig) => [rig.remove('teams'), rig.write({ 'teams/README.md': '' })]],
  ['a sparse checkout', (rig) => git(commit(rig.dir), 'sparse-checkout', 'set', '--no-cone', '/*', '!/teams/web')],
])('%s stops no delete that is asked for by name', async (_, clutter) => {
  const rig = await project();
  rig.configure({ manifests: SETTINGS.manifests });
  clutter(rig);
  expect(stepsOf(await rig.plan({ destroy: true }))).toContain('delete ReservationPolicy/base');
  rig.write({ 'base/a.yaml': stringify(policy('base', {}, { absent: true })) });
  expect((await rig.converge()).warnings).toHaveLength(1);
  expect(await liveNames(rig, 'ReservationPolicy')).not.toContain('base');
});

test.each([
  ['is emptied', (rig) => rig.write({ 'vraform.yaml': '' }), /vraform.yaml is empty/],
  [
    'has got .txt',
    (rig) => renameSync(rig.at('vraform.yaml'), rig.at('vraform.yaml.txt')),
    /not read as the project file/,
  ],
])('nothing is destroyed when the project file %s', async (_, damage, reason) => {
  const rig = await project();
  damage(rig);
  expect(await refusal(rig.apply({ destroy: true }))).toMatch(reason);
});

describe('under git', () => {
  async function withSubmodule() {
    const rig = await project();
    const origin = writeFiles(scratchFolder(), { 'README.md': '' });
    commit(origin);
    commit(writeFiles(origin, { 'gold.yaml': GOLD }));
    rig.remove('teams/web');
    git(rig.dir, 'init');
    git(rig.dir, 'submodule', 'add', origin, 'teams/web');
    commit(rig.dir);
    expect(await rig.plan()).toMatchObject({ steps: [], warnings: [] });
    return rig;
  }

  test('a submodule that is not checked out closes the gate', async () => {
    const rig = await withSubmodule();
    git(rig.dir, 'submodule', 'deinit', 'teams/web');
    expect(await refusal(rig.apply())).toMatch(/teams\/web is a submodule that is not checked out.*submodule update/);
  });

  test('so does one inside another', async () => {
    const rig = await withSubmodule();
    const inner = writeFiles(scratchFolder(), { 'silver.yaml': stringify(policy('web-silver')) });
    commit(inner);
    git(rig.at('teams/web'), 'submodule', 'add', inner, 'inner');
    for (const dir of [rig.at('teams/web'), rig.dir]) commit(dir);
    await rig.converge();
    git(rig.at('teams/web'), 'submodule', 'deinit', 'inner');
    expect(await refusal(rig.apply())).toContain('teams/web/inner is a submodule that is not checked out');
  });

  test('so does one that is behind', async () => {
    const rig = await withSubmodule();
    git(rig.at('teams/web'), 'checkout', 'HEAD~1');
    expect(await refusal(rig.apply())).toContain('at another commit');
  });

  test('so does a sparse checkout', async () => {
    const rig = await project();
    commit(rig.dir);
    git(rig.dir, 'sparse-checkout', 'set', '--no-cone', '/*', '!/teams/web');
    expect(await refusal(rig.apply())).toContain(`${FILE} is left out by a sparse checkout`);
  });

  test('without git, a sparse checkout closes it too, and a whole one does not', async () => {
    const [sparse, whole] = [await project(), await project()];
    git(commit(sparse.dir), 'sparse-checkout', 'set', '--no-cone', '/*', '!/teams/web');
    git(commit(whole.dir), 'rm', FILE);
    removeGit();
    expect(await refusal(sparse.apply())).toContain(`${FILE} is left out by a sparse checkout`);
    await whole.converge();
    expect(await liveNames(sparse, 'ReservationPolicy')).toContain('web-gold');
    expect(await liveNames(whole, 'ReservationPolicy')).not.toContain('web-gold');
  });

  test('so does a project file that has gone missing', async () => {
    const rig = await project();
    commit(rig.dir);
    rig.remove('vraform.yaml');
    expect(await refusal(rig.apply({ destroy: true }))).toContain('vraform.yaml is in git but not in the folder');
  });
});

describe('a project file that the run does not read', () => {
  test('below closes the gate', async () => {
    const rig = await project();
    const above = scratchFolder();
    renameSync(rig.dir, join(above, 'infra'));
    expect(warningsOf(await rig.plan({ dir: above }))).toContain('does not read infra/vraform.yaml');
    expect(await refusal(rig.apply({ dir: above, destroy: true }))).toMatch(
      /does not read infra\/vraform.yaml.*Run vraform in infra/,
    );
  });

  test('above closes the gate, even from a folder that has one of its own', async () => {
    const rig = await project();
    const run = () => refusal(rig.apply({ dir: rig.at('teams/web'), destroy: true }));
    expect(await run()).toContain('does not read ../../vraform.yaml');
    rig.write({ 'teams/web/vraform.yaml': 'maxDeletes: 5' });
    expect(await run()).toContain('does not read ../../vraform.yaml');
  });

  test('is no concern of a separate project', async () => {
    const rig = await project();
    rig.write({ 'lab/vraform.yaml': 'maxDeletes: 5', 'lab/a.yaml': stringify(policy('lab')) });
    await rig.converge({ dir: rig.at('lab') });
    expect(await rig.plan({ dir: rig.at('lab'), destroy: true })).toMatchObject({
      summary: { delete: 1 },
      warnings: [],
    });
  });
});
