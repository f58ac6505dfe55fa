import { execFileSync, spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { addPolicy, policy, policyNames } from '../../support/meddling.js';
import { refusal, startRig } from '../../support/rig.js';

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
