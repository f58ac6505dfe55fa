import { expect, test } from 'vitest';
import { certificate, pemFile, startProxy } from '../support/network.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';
import { ON_MAIN, startGitHub, TOKEN } from './github.js';
import { runAction } from './runner.js';

const policy = (name, spec = {}) => manifest('ReservationPolicy', name, spec);

test('one comment per environment follows the plan, and a failure takes its place', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  const plan = (environment = 'prod') => runAction(rig, github, { environment });
  rig.configure({ environments: { dev: {}, prod: {} } });
  rig.declare(policy('gold'));
  expect(await plan()).toMatchObject({
    code: 0,
    outputs: { 'exit-code': '2' },
    summary: expect.stringContaining('1 to create'),
  });
  expect(github.comments).toMatchObject([{ body: expect.stringMatching(/ReservationPolicy\/gold.*abc123/s) }]);

  rig.declare(policy('gold', { descripton: '```' }));
  const failed = await plan();
  expect([failed.code, failed.stderr]).toEqual([1, expect.stringMatching(/^::error file=main\.yaml,line=6,col=3/m)]);
  expect(github.comments).toMatchObject([{ body: expect.stringMatching(/plan failed\n\n````text\n.*descripton/s) }]);

  rig.declare(policy('silver'));
  await plan('dev');
  expect(github.comments).toMatchObject([
    { body: expect.stringContaining('failed') },
    { body: expect.stringContaining('silver') },
  ]);
});

test('matrix jobs keep a comment each, and the first takes over the comment of the first release', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  github.comments.push({ id: 1, user: { type: 'Bot' }, body: '<!-- vraform 2e20 -->\nAn old plan' });
  rig.configure({ vars: { site: 'none' } });
  rig.declare(policy('gold-${var.site}'));
  for (const site of ['east', 'west']) await runAction(rig, github, { args: `--var=site=${site}` });
  expect(github.comments).toMatchObject([
    { body: expect.stringMatching(/gold-east.*For <code>\. --var=site=east<\/code> at commit abc123/s) },
    { body: expect.stringMatching(/gold-west.*--var=site=west/s) },
  ]);
});

test("its comment is found on a later page, and a person's copy of the marker is left alone", async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  rig.declare(policy('gold'));
  await runAction(rig, github, {});
  const [own] = github.comments;
  const copies = Array.from({ length: 150 }, (_, n) => ({ id: 100 + n, user: { type: 'User' }, body: own.body }));
  github.comments = [...structuredClone(copies), own];
  rig.declare(policy('silver'));
  await runAction(rig, github, {});
  expect(github.comments).toEqual([...copies, { ...own, body: expect.stringContaining('silver') }]);
});

test('a flood of errors still fits a comment', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  rig.declare(Array.from({ length: 1000 }, (_, n) => policy(`p${n}`, { type: 'fast' })));
  await runAction(rig, github, {});
  expect(github.comments).toMatchObject([{ body: expect.stringContaining('cut short') }]);
});

test('a comment that cannot be written fails the step, unless none is wanted', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  github.canWrite = false;
  rig.declare(policy('gold'));
  expect(await runAction(rig, github, {})).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('pull-requests: write'),
  });
  expect((await runAction(rig, github, { 'github-token': '' })).code).toBe(0);
});

test('the comment goes through the proxy, and a proxy that refuses is not blamed on permissions', async () => {
  const identity = await certificate('GitHub');
  const [rig, github] = [await startRig(), await startGitHub(identity)];
  const [proxy, closed] = [await startProxy(), await startProxy({ status: 403 })];
  rig.declare(policy('gold'));
  Object.assign(rig.env, { HTTPS_PROXY: proxy.host, NODE_EXTRA_CA_CERTS: pemFile(identity) });
  expect((await runAction(rig, github, {})).code).toBe(0);
  expect(github.comments).toMatchObject([{ body: expect.stringContaining('gold') }]);
  expect(proxy.tunnels.map(({ url }) => url)).toEqual(Array(3).fill(new URL(github.url).host));

  rig.env.HTTPS_PROXY = closed.host;
  const { code, stderr } = await runAction(rig, github, {});
  expect([code, stderr]).toEqual([1, expect.stringMatching(/the proxy .* answered HTTP 403.*HTTPS_PROXY/)]);
  expect(stderr).not.toContain('pull-requests');
});

test('a manifest cannot reach the GitHub token', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  rig.declare(
    manifest('KeyPair', 'key', { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'INPUT_GITHUB_TOKEN' } }),
  );
  await runAction(rig, github, {});
  expect(await runAction(rig, github, { command: 'apply' })).toMatchObject({
    code: 1,
    summary: expect.stringContaining('is not set'),
  });
  expect(JSON.stringify(rig.sandbox.requests)).not.toContain(TOKEN);
  expect(await rig.raw.list(PATHS.KeyPair)).toEqual([]);
});

test("a plan takes the default branch's newest snapshot, and says so if there is none", async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  const inputs = { 'snapshot-artifact': 'prod' };
  const review = () => runAction({ ...rig, env: {} }, github, inputs);
  rig.declare(policy('gold'));
  expect(await review()).toMatchObject({ code: 1, stderr: expect.stringContaining('has no artifact prod') });
  expect(github.comments).toMatchObject([{ body: expect.stringContaining('plan failed') }]);

  await runAction(rig, github, { ...inputs, command: 'snapshot' });
  await rig.converge();
  const { outputs } = await runAction(rig, github, { ...inputs, command: 'snapshot' });
  const [older] = github.published;
  github.published.push(
    { ...older, workflow_run: { ...ON_MAIN, head_branch: 'feature' } },
    { ...older, workflow_run: { ...ON_MAIN, head_repository_id: 2 } },
    { ...older, expired: true },
  );
  expect(await review()).toMatchObject({ code: 0, outputs: { 'exit-code': '0' } });
  expect(github.comments).toMatchObject([{ body: expect.stringContaining('from a snapshot of') }]);
  expect(await runAction({ ...rig, env: {} }, github, { 'snapshot-file': outputs.snapshot })).toMatchObject({
    code: 0,
  });
});
