import { execFileSync, spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { addPolicy, policy, policyNames } from '../../support/meddling.js';
import { manifest, refusal, startRig, stepsOf } from '../../support/rig.js';

const AUTHOR = ['-c', 'user.name=t', '-c', 'user.email=t@example.com'];

/** A committed project that owns and declares the live policy gold. */
async function committed() {
  const rig = await startRig();
  const git = (...args) =>
    execFileSync('git', [...AUTHOR, ...args], { cwd: rig.dir, stdio: 'pipe' })
      .toString()
      .trim();
  rig.configure({ owns: ['ReservationPolicy/*'] });
  rig.declare(policy('base'));
  rig.write({ 'team/gold.yaml': stringify(policy('gold')) });
  await rig.converge();
  git('init');
  git('add', '-A');
  git('commit', '-m', 'Start');
  return { rig, git };
}

test('nothing is swept in the middle of a merge, even if the files on disk are valid', async () => {
  const { rig, git } = await committed();
  git('checkout', '-b', 'theirs');
  rig.write({ 'team/gold.yaml': stringify(policy('silver')) });
  git('commit', '-am', 'Theirs');
  git('checkout', '-');
  git('rm', 'team/gold.yaml');
  git('commit', '-m', 'Ours');
  expect(spawnSync('git', [...AUTHOR, 'merge', 'theirs'], { cwd: rig.dir }).status).toBe(1);
  expect(await refusal(rig.apply())).toContain('team/gold.yaml has a merge conflict');
  expect(await policyNames(rig)).toEqual(['base', 'gold']);
});

test('nothing is swept when a link to a folder is checked out as text', async () => {
  const { rig, git } = await committed();
  git('rm', '-r', '--cached', 'team');
  rmSync(join(rig.dir, 'team'), { recursive: true });
  rig.write({ team: '.shared/team' });
  git('update-index', '--add', '--cacheinfo', `120000,${git('hash-object', '-w', 'team')},team`);
  expect(await refusal(rig.apply())).toContain('team is a link, checked out as text');
  expect(await policyNames(rig)).toEqual(['base', 'gold']);
});

test('what another environment on the appliance protects is not swept', async () => {
  const rig = await startRig();
  await addPolicy(rig, 'prod-gold');
  const here = (prefix) => ({ url: rig.sandbox.url, tenant: rig.sandbox.tenant, vars: { prefix } });
  rig.configure({
    environments: { dev: here('dev'), prod: here('prod') },
    owns: ['ReservationPolicy/*'],
    protect: ['ReservationPolicy/${var.prefix}-*'],
  });
  rig.declare(policy('base'));
  expect(await refusal(rig.apply({ environment: 'dev' }))).toContain('It is protected');
  expect(await policyNames(rig)).toEqual(['prod-gold']);
});

describe('with dev and prod on one appliance', () => {
  const only = (environment, name, metadata = {}) =>
    stringify(manifest('ReservationPolicy', name, {}, { environments: [environment], ...metadata }));

  async function withProd(prod, settings = {}) {
    const rig = await startRig();
    await addPolicy(rig, 'gold');
    const here = { url: rig.sandbox.url, tenant: rig.sandbox.tenant };
    const environments = { dev: here, prod: { ...here, ...prod } };
    rig.configure({ owns: ['ReservationPolicy/*'], environments, ...settings });
    rig.write({ 'dev/main.yaml': only('dev', 'base') });
    return rig;
  }

  test("nothing is swept while prod's folder is missing", async () => {
    const rig = await withProd({ vars: { folder: 'prod' } }, { manifests: ['${var.folder}'], vars: { folder: 'dev' } });
    expect(await refusal(rig.apply({ environment: 'dev' }))).toContain('prod: manifests: "prod" holds no manifest');
  });

  test('a url that is written as a variable is not taken for another appliance', async () => {
    const rig = await withProd({ url: 'https://${var.host}', tenant: '${var.tenant}' });
    rig.write({ 'prod.yaml': only('prod', 'gold') });
    expect(stepsOf(await rig.plan({ environment: 'dev' }))).toEqual(['create ReservationPolicy/base']);
  });

  test.each([
    ['stops `absent`, since it may have declared the object for prod', {}, true],
    ['does not stop `absent` once prod is elsewhere', { url: 'https://vra.example.com' }, false],
  ])('an empty file %s', async (_, prod, isStopped) => {
    const rig = await withProd(prod);
    rig.write({ 'dev/gold.yaml': only('dev', 'gold', { absent: true }), 'prod.yaml': '' });
    const run = rig.apply({ environment: 'dev' });
    if (isStopped) expect(await refusal(run)).toContain('For the environment prod: prod.yaml is empty');
    else await run;
    expect((await policyNames(rig)).includes('gold')).toBe(isStopped);
  });
});

describe('a list of teams', () => {
  async function withTeams(data) {
    const rig = await startRig();
    const forEach = { team: '${var.teams}' };
    rig.configure({
      owns: ['ReservationPolicy/*'],
      vars: { teams: [{ name: 'web', gone: null }] },
      environments: { prod: { varFiles: ['prod.yaml'] } },
    });
    rig.declare(manifest('ReservationPolicy', '${each.team.name}', {}, { forEach, absent: '${each.team.gone}' }));
    rig.write({ 'prod.yaml': data });
    await rig.converge({ environment: 'prod' });
    return rig;
  }
  const TEAMS = 'teams:\n  - &usual { name: web, gone: null }\n  - { <<: *usual, name: shop }\n';

  test("under a misspelt name does not fall back to the project's list and sweep", async () => {
    const rig = await withTeams(TEAMS);
    rig.write({ 'prod.yaml': TEAMS.replace('teams', 'taems') });
    expect(await refusal(rig.apply({ environment: 'prod' }))).toMatch(/prod.yaml:1 .*"taems".*ReservationPolicy\/shop/);
    expect(await policyNames(rig)).toEqual(['shop', 'web']);
  });

  test('warns of a delete that is inherited', async () => {
    const rig = await withTeams(TEAMS);
    rig.write({ 'prod.yaml': TEAMS.replace('null', 'true') });
    const { warnings } = await rig.plan({ environment: 'prod' });
    expect(warnings).toMatchObject([{ message: expect.stringContaining('inherited through << by team "shop"') }]);
  });
});
