// The action keeps each apply's record and summary, or says that it could not.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { PATHS } from '../support/raw.js';
import { isWrite, manifest, startRig } from '../support/rig.js';
import { startGitHub } from './github.js';
import { runAction } from './runner.js';

async function savePlan(rig, ...names) {
  rig.declare(names.map((name) => manifest('ReservationPolicy', name)));
  rig.write({ 'vraform.plan': JSON.stringify(await rig.plan()) });
}

const apply = (rig, github, inputs = {}, onStart = undefined) =>
  runAction(rig, github, { command: 'apply', ...inputs }, {}, onStart);
const keptRecords = (github) => [...github.artifacts.values()].map((text) => JSON.parse(text));

test('each apply of one job keeps its own record, wherever --record puts it', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  const names = [];
  for (const [name, args] of Object.entries({ gold: '', silver: '', bronze: '--record=out[1]/prod.record' })) {
    await savePlan(rig, name);
    const { code, outputs } = await apply(rig, github, { args });
    expect(code).toBe(0);
    names.push(outputs['record-artifact']);
  }
  expect(names).toEqual([...github.artifacts.keys()]);
  expect(names).toEqual(Array(3).fill(expect.stringMatching(/^vraform-record-job-0-1-\w{8}$/)));
  expect(keptRecords(github).map(({ steps }) => steps[0].name)).toEqual(['gold', 'silver', 'bronze']);

  const withNone = await apply(rig, github, { args: '--no-record' });
  expect([withNone.code, withNone.outputs.record, github.artifacts.size]).toEqual([0, '', 3]);
});

test('a record that is not uploaded fails the step, and on Enterprise Server the hint works', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  github.takesArtifacts = false;
  rig.env.GITHUB_SERVER_URL = 'https://github.example.com';
  await savePlan(rig, 'gold');
  expect(await apply(rig, github)).toMatchObject({
    code: 1,
    outputs: { 'exit-code': '0', 'record-artifact': '' },
    stderr: expect.stringMatching(/^::error .*record was not uploaded.*\.vraform\/applied.*Enterprise Server/m),
    summary: expect.stringMatching(/Apply complete.*The record was not kept/s),
  });

  await savePlan(rig, 'silver');
  const { code, outputs } = await apply(rig, github, { 'record-artifact': '' });
  expect([code, JSON.parse(readFileSync(outputs.record, 'utf8')).steps[0].name]).toEqual([0, 'silver']);
});

test('a history that cannot be written is marked on the job, and the record is still kept', async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  await savePlan(rig, 'gold');
  rig.write({ '.vraform/applied': 'a file where the folder should be' });
  expect((await apply(rig, github)).stderr).toMatch(/^::warning .*Cannot write the record/m);
  expect(github.artifacts.size).toBe(1);
});

test("a plan from another folder than `dir` keeps a record that undoes it, and enters its project's history", async () => {
  const [rig, github] = [await startRig(), await startGitHub()];
  rig.write({ 'infra/vraform.yaml': '{}', 'infra/main.yaml': JSON.stringify(manifest('ReservationPolicy', 'gold')) });
  await rig.cli(['plan', 'infra', '--out', 'vraform.plan']);
  await apply(rig, github);
  const [record] = github.artifacts.values();
  expect((await rig.cli(['undo', 'infra', '--out', 'undo.plan'])).stderr).toContain(JSON.parse(record).appliedAt);

  // The same plan again has nothing left to do.
  expect([(await apply(rig, github)).code, github.artifacts.size]).toEqual([0, 1]);
  rig.write({ 'downloads/record.json': record });
  expect((await rig.cli(['undo', 'downloads/record.json', '--dir', 'infra', '--auto-approve'])).code).toBe(0);
  expect(await rig.raw.list(PATHS.ReservationPolicy)).toEqual([]);
});

describe('an apply that is cancelled while its second write has no answer', () => {
  const printed = async ({ child, output }, text) => {
    while (!output.stderr.includes(text)) await once(child.stderr, 'data');
  };

  /** `cancel` gets the running step, and a function that lets the appliance answer. */
  async function cancelled(cancel) {
    const [rig, github] = [await startRig(), await startGitHub()];
    await savePlan(rig, 'a', 'b', 'c');
    const held = new Promise((resolve) =>
      rig.sandbox.intercept((request) =>
        isWrite(request) && request.body?.name === 'b' ? new Promise(resolve) : undefined,
      ),
    );
    const result = await apply(rig, github, { args: '--parallelism=1' }, async (step) => {
      const answer = await held;
      await printed(step, 'ReservationPolicy/a: created');
      await cancel(step, answer);
    });
    expect(result.code).toBe(1);
    const [{ journal }] = keptRecords(github);
    return { ...result, rig, answer: await held, lastMark: `${journal.at(-1).address} ${journal.at(-1).state}` };
  }

  test('reports in full if the answer comes before the second signal', async () => {
    const result = await cancelled(async (step, answer) => {
      step.child.kill('SIGINT');
      await printed(step, 'Stopping');
      answer();
    });
    expect(result).toMatchObject({
      summary: expect.stringMatching(/### Apply was interrupted: 2 done, 1 skipped/),
      lastMark: 'ReservationPolicy/b read',
    });
  });

  test('names the write in flight at the second signal', async () => {
    const result = await cancelled(async (step) => {
      step.child.kill('SIGINT');
      await printed(step, 'Stopping');
      step.child.kill('SIGTERM');
    });
    expect(result).toMatchObject({
      outputs: { 'exit-code': '1' },
      summary: expect.stringMatching(/was stopped.*a: created.*may or may not.*:\n {2}ReservationPolicy\/b\n/s),
      lastMark: 'ReservationPolicy/b sent',
    });
  });

  test('keeps its record and its progress when the step is killed', async () => {
    const result = await cancelled(({ child }) => child.kill('SIGKILL'));
    expect(result).toMatchObject({
      summary: expect.stringMatching(/was stopped.*vraform undo.*a: created/s),
      lastMark: 'ReservationPolicy/b sent',
    });
    // A runner would have killed the CLI as well. Here it runs on to its logout, so that no process is left behind.
    result.answer();
    await vi.waitFor(() => expect(result.rig.sandbox.requests.at(-1).method).toBe('DELETE'), 60_000);
  });
});
