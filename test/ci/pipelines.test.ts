// No CI server runs here. These tests run what each example pipeline asks of vraform, in the order of its jobs.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { REPO } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { startRig } from '../support/rig.js';
import { SWEEPING } from '../support/sweeps.js';
import { startGitHub } from './github.js';
import { runAction } from './runner.js';

const NO_LOGIN = { VRA_USERNAME: '', VRA_PASSWORD: '' };
const example = (name) => readFileSync(join(REPO, 'examples/pipelines', name), 'utf8');

async function repository() {
  const rig = await startRig();
  cpSync(join(REPO, 'examples/quick-start'), join(rig.dir, 'infra'), { recursive: true });
  const environments = { prod: { url: rig.sandbox.url, tenant: 'acme' } };
  rig.write({ 'infra/vraform.yaml': JSON.stringify({ vars: { quota: 1 }, environments }) });
  rig.env.DEPLOY_KEY = 'key';
  return rig;
}

const editInConsole = ({ raw }) =>
  raw.edit(PATHS.Reservation, 'web-prod', (live) => Object.assign(live, { priority: 9 }));

test.runIf(SWEEPING)('GitHub Actions', async () => {
  const [rig, github] = [await repository(), await startGitHub()];
  const { env, jobs } = parse(example('github.yml'));
  const run = (job, event) =>
    runAction(rig, github, job.steps.find(({ uses }) => uses.includes('/vraform@')).with, event);
  const uploadOf = (job) => join(rig.dir, job.steps.at(-1).with.path);

  expect((await run(jobs.snapshot, {})).code).toBe(0);
  expect(JSON.stringify([env, jobs.review])).not.toContain('secrets.');
  const review = () => runAction({ ...rig, env: {} }, github, jobs.review.steps.at(-1).with);
  expect(await rig.requestsOf(review)).toEqual([]);
  expect(github.comments).toMatchObject([{ body: expect.stringMatching(/8 to create.*from a snapshot/s) }]);
  github.artifacts.clear();

  expect(await run(jobs.plan, {})).toMatchObject({ code: 0, outputs: { 'exit-code': '2' } });
  expect(existsSync(uploadOf(jobs.plan))).toBe(true);
  expect(await run(jobs.apply, {})).toMatchObject({ code: 0, summary: expect.stringContaining('8 done') });
  expect([...github.artifacts.values()].map((text) => JSON.parse(text).steps.length)).toEqual([8]);
  await run(jobs.snapshot, {});
  expect(await review()).toMatchObject({ code: 0, outputs: { 'exit-code': '0' } });
  expect((await run(jobs.drift, {})).code).toBe(0);
  await editInConsole(rig);
  expect(await run(jobs.drift, {})).toMatchObject({ code: 1, outputs: { 'exit-code': '2' } });
  expect(readFileSync(uploadOf(jobs.drift), 'utf8')).toContain('1 object has drifted');
});

test.each([
  ['GitLab CI', Object.values(parse(example('gitlab-ci.yml'))).flatMap((job) => job.script ?? [])],
  ['Jenkins', [...example('Jenkinsfile').matchAll(/'(vraform [^']+)'/g)].map(([, line]) => line)],
])('%s', async (_name, script) => {
  const lines = ['snapshot', 'plan', 'apply', 'drift'].map((command) =>
    script.find((line) => line.startsWith(`vraform ${command} `)),
  );
  const rig = await repository();
  const run = async (line) => {
    const [command, file] = line.replace(/ \|\| exit \$\?$/, '').split(' > ');
    const { code, stdout } = await rig.cli(command.split(' ').slice(1), line.includes('--snapshot') ? NO_LOGIN : {});
    if (file) rig.write({ [file]: stdout });
    return code;
  };
  const read = (file) => readFileSync(join(rig.dir, file), 'utf8');
  for (const line of lines) expect(await run(line), line).toBe(0);
  expect(read('plan.md')).toContain('8 to create');
  expect(JSON.parse(read('prod.record')).steps).toHaveLength(8);
  await editInConsole(rig);
  expect(await run(lines.at(-1))).toBe(2);
  expect([read('drift.xml'), read('drift.html')]).toEqual([
    expect.stringContaining('failures="1"'),
    expect.stringContaining('has drifted'),
  ]);
});
