// Runs examples/pipelines/gitlab-ci.yml, unchanged, with the shell executor of gitlab-ci-local. It is no GitLab server.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CAPACITY, deployment } from '../../support/catalog.js';
import { cleanEnv, cliPath, REPO, scratchFolder, startCli } from '../../support/cli.js';
import { blueprint, saveInConsole } from '../../support/content.js';
import { PATHS } from '../../support/raw.js';
import { manifest, startRig } from '../../support/rig.js';
import { GITLAB_CI_LOCAL } from './setup.js';

/** GitLab's generic package registry: it gives out what was last put at an address. Resolves to the API's address. */
async function startRegistry() {
  const files = new Map();
  const server = createServer(async (request, response) => {
    if (request.method === 'PUT') files.set(request.url, Buffer.concat(await request.toArray()));
    response.writeHead(files.has(request.url) ? 200 : 404).end(request.method === 'GET' ? files.get(request.url) : '');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/api/v4`;
}

/** A repository as the example expects it. Its dependency `vraform` is a folder that leads to the tests' build. */
async function repository() {
  const rig = await startRig({ requestDurationMs: 5 });
  const env = { ...cleanEnv(), HOME: scratchFolder(), npm_config_offline: 'true', npm_config_audit: 'false' };
  cpSync(join(REPO, 'examples/pipelines/gitlab-ci.yml'), join(rig.dir, '.gitlab-ci.yml'));
  rig.write({
    '.gitignore': 'node_modules\n.gitlab-ci-local*\n',
    'package.json': JSON.stringify({ dependencies: { vraform: 'file:vendor' } }),
    'vendor/package.json': JSON.stringify({ name: 'vraform', version: '0.0.0', bin: 'bin.cjs' }),
    'vendor/bin.cjs': `#!/usr/bin/env node\nrequire(${JSON.stringify(cliPath())});\n`,
    'infra/vraform.yaml': JSON.stringify({ environments: { prod: { url: rig.sandbox.url, tenant: 'acme' } } }),
  });
  chmodSync(join(rig.dir, 'vendor/bin.cjs'), 0o755);
  const run = (program, ...args) => execFileSync(program, args, { cwd: rig.dir, env, stdio: 'pipe' });
  run('npm', 'install', '--package-lock-only');
  run('git', 'init', '--initial-branch=main');

  const CI_API_V4_URL = await startRegistry();
  let pipelines = 0;
  /** Commits these manifests, and runs the pipeline that `source` starts. */
  const pipeline = async (source, ...manifests) => {
    rig.write({
      'infra/main.yaml': manifests
        .flat()
        .map((each) => JSON.stringify(each))
        .join('\n---\n'),
    });
    run('git', 'add', '.');
    run('git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '--allow-empty', '-m', 'Change');
    // A merge request gets no protected variable.
    const login = source === 'merge_request_event' ? {} : rig.env;
    const variables = Object.entries({ ...login, CI_API_V4_URL, CI_PIPELINE_SOURCE: source }).map(
      (pair) => `--variable=${pair.join('=')}`,
    );
    const state = `.gitlab-ci-local-${++pipelines}`;
    const flags = [
      '--force-shell-executor',
      '--shell-isolation',
      '--no-artifacts-to-source',
      '--no-color',
      '--ignore-predefined-vars=CI_PIPELINE_SOURCE,CI_API_V4_URL',
      `--state-dir=${state}`,
    ];
    const { stdout, stderr } = await startCli([...flags, ...variables], { bin: GITLAB_CI_LOCAL, cwd: rig.dir, env })
      .finished;
    const folder = join(rig.dir, state, 'artifacts');
    const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const artifacts = Object.fromEntries(
      files.map(({ parentPath, name }) => [name, readFileSync(join(parentPath, name), 'utf8')]),
    );
    // The tool exits with 0 after any failure of a job that has `allow_failure`, so only its summary tells the outcome.
    const jobs = [...stdout.matchAll(/^ (PASS|WARN|FAIL) +(\w+)/gm)].map(([, outcome, job]) => `${outcome} ${job}`);
    jobs.sort((a, b) => a.slice(5).localeCompare(b.slice(5)));
    return { jobs, log: stdout + stderr, artifacts };
  };
  return { rig, pipeline };
}

test('a merge request plans, a push applies, and the schedule reports drift', async () => {
  const { rig, pipeline } = await repository();
  const gold = manifest('ReservationPolicy', 'gold');
  expect((await pipeline('schedule', gold)).jobs).toEqual(['FAIL drift', 'PASS snapshot']);
  const planned = await pipeline('merge_request_event', gold);
  expect(planned, planned.log).toMatchObject({
    jobs: ['PASS plan'],
    artifacts: { 'plan.md': expect.stringMatching(/1 to create.*from a snapshot/s) },
  });
  expect(await rig.raw.list(PATHS.ReservationPolicy)).toEqual([]);

  const applied = await pipeline('push', gold);
  expect([applied.jobs, JSON.parse(applied.artifacts['prod.record']).steps.length]).toEqual([
    ['PASS apply', 'PASS snapshot'],
    1,
  ]);
  expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ name: 'gold' }]);

  await rig.raw.edit(PATHS.ReservationPolicy, 'gold', (live) => Object.assign(live, { description: 'Edited' }));
  expect(await pipeline('schedule', manifest('ReservationPolicy', 'gold', { description: 'Declared' }))).toMatchObject({
    jobs: ['FAIL drift', 'PASS snapshot'],
    artifacts: {
      'drift.html': expect.stringContaining('Edited'),
      'drift.xml': expect.stringContaining('failures="1"'),
    },
  });
});

test('an apply that waits for an approval is a warning, and one that fails is a failure; both keep their record', async () => {
  const { rig, pipeline } = await repository();
  const gated = blueprint('gated', { cpu: 1 }, { properties: { 'sandbox.approval': 'all' } });
  await saveInConsole(rig, { 'composite-blueprint/gated.yaml': gated });
  const artifacts = { 'prod.record': expect.stringContaining('"journal"') };
  expect(await pipeline('push', CAPACITY, deployment('app', { catalogItem: 'gated' }))).toMatchObject({
    jobs: ['WARN apply', 'PASS snapshot'],
    log: expect.stringContaining('awaiting approval'),
    artifacts,
  });
  expect(await pipeline('push', CAPACITY, deployment('big', { inputs: { vm: { cpu: 99 } } }))).toMatchObject({
    jobs: ['FAIL apply', 'PASS snapshot'],
    log: expect.stringContaining('above the maximum'),
    artifacts,
  });
});
