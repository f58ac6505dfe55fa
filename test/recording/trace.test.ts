import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { answer } from '../support/answers.js';
import { scratchFolder } from '../support/cli.js';
import { blueprint } from '../support/content.js';
import { isWrite, manifest, RELEASES, refusal, startRig } from '../support/rig.js';
import { echoSecrets, PLANTED, textsWithin, withSecrets } from './markers.js';

const POLICY = manifest('ReservationPolicy', 'gold');
const newFile = () => join(scratchFolder(), 'run.har');
const entriesIn = (file) => JSON.parse(readFileSync(file, 'utf8')).log.entries;

test('a trace is HAR 1.2, with each request, its answer and their bodies', async () => {
  const [rig, trace] = [await startRig(), newFile()];
  rig.declare(POLICY);
  const requests = await rig.requestsOf(() => rig.apply({ trace }));

  const { log } = JSON.parse(readFileSync(trace, 'utf8'));
  expect(log).toMatchObject({ version: '1.2', creator: { name: 'vraform', version: expect.any(String) } });
  expect(log.entries.map(({ request, response }) => `${request.method} ${response.status}`).sort()).toEqual(
    requests.map(({ method, status }) => `${method} ${status}`).sort(),
  );
  const [text, number, list] = [expect.any(String), expect.any(Number), expect.any(Array)];
  const message = { httpVersion: text, cookies: list, headers: list, headersSize: number, bodySize: number };
  for (const entry of log.entries) {
    expect(entry).toMatchObject({
      startedDateTime: expect.stringMatching(/^\d{4}-.*Z$/),
      time: number,
      request: { ...message, url: expect.stringContaining(rig.sandbox.url), queryString: list },
      response: { ...message, statusText: text, redirectURL: text, content: { size: number, mimeType: text } },
      cache: {},
      timings: { send: number, wait: number, receive: number },
    });
  }
  const create = log.entries.findLast(({ request }) => request.method === 'POST');
  expect(JSON.parse(create.request.postData.text)).toMatchObject({ name: 'gold' });
  expect(log.entries.at(-2).response.content.text).toContain('"gold"');
});

test.each(RELEASES)('a trace holds no secret on %s, wherever the appliance echoes one', async (release) => {
  const [rig, trace] = [await startRig({ release, requestDurationMs: 5, catalogDelayMs: 0 }), newFile()];
  const secretsIn = await withSecrets(rig);
  const typed = blueprint('Typed', { Pin: { default: 'MARKER-in-an-upload', secured: true } });
  rig.write({ 'content/composite-blueprint/Typed.yaml': typed });
  rig.declare(PLANTED, manifest('ContentPackage', 'typed', { source: 'content' }));
  expect((await rig.apply({ trace })).outcome).toBe('done');
  expect(secretsIn(readFileSync(trace))).toEqual([]);
  expect(textsWithin(readFileSync(trace)).join()).toContain('id: Typed');

  await echoSecrets(rig);
  const zip = join(scratchFolder(), 'export.zip');
  const exporting = ['content', 'export', 'planted', '--out', zip, '--secure-value-format', 'DECRYPT'];
  expect(await rig.cli([...exporting, '--trace', trace])).toMatchObject({ code: 0 });
  expect(secretsIn(readFileSync(zip))).not.toEqual([]);
  expect(secretsIn(readFileSync(trace))).toEqual([]);

  answer(rig, /./, (request) => {
    const echo = JSON.stringify([request.body, request.headers.authorization]);
    const headers = { 'set-cookie': 'a=MARKER', 'x-echo': Buffer.from(echo).toString('base64') };
    return isWrite(request) ? { status: 400, headers, body: { errors: [{ code: 1, message: echo }] } } : undefined;
  });
  const result = await rig.apply({ trace, rotate: ['KeyPair/*', 'IdentityStore/*'] });
  expect(result.steps[0]).toMatchObject({ status: 'failed', hint: expect.stringContaining('--trace') });
  expect(secretsIn(readFileSync(trace))).toEqual([]);
});

test('an unexpected answer suggests a trace, which then shows it', async () => {
  const [rig, trace] = [await startRig(), newFile()];
  rig.declare(POLICY);
  const end = answer(rig, /policies$/, { status: 200, body: { surprise: 1 } });
  expect(await refusal(rig.plan({ trace }))).toContain('--trace FILE');
  expect(entriesIn(trace).map(({ response }) => response.content.text)).toContain('{"surprise":1}');
  end();

  rig.env.VRA_PASSWORD = 'MARKER-wrong';
  expect(await refusal(rig.plan({ trace }))).not.toContain('--trace');
  expect(JSON.parse(entriesIn(trace)[0].request.postData.text)).toMatchObject({ password: '[redacted]' });
});

test.skipIf(process.platform === 'win32')('a trace is whole after a second Ctrl-C', async () => {
  const [rig, trace] = [await startRig(), newFile()];
  rig.declare(POLICY);
  let isWriting = false;
  answer(rig, /policies$/, ({ method }) => {
    isWriting ||= method === 'POST';
    return method === 'POST' ? new Promise(() => undefined) : undefined;
  });
  const { child, output, finished } = rig.startCli(['apply', '--auto-approve', '--trace', trace]);
  await vi.waitUntil(() => isWriting, { timeout: 60_000 });
  child.kill('SIGINT');
  await vi.waitUntil(() => output.stderr.includes('Stopping'), { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await finished).toMatchObject({ code: 1 });
  expect(entriesIn(trace).at(-1)).toMatchObject({ request: { method: 'POST' }, response: { status: 0 } });
});

test('a trace that would overwrite a manifest stops the run before its first request', async () => {
  const rig = await startRig();
  rig.declare(POLICY);
  expect(await refusal(rig.apply({ trace: join(rig.dir, 'main.yaml') }))).toContain('Give --trace a writable file');
  expect(rig.sandbox.requests).toEqual([]);
});

test('a trace does not replace a file that its command reads or writes', async () => {
  const rig = await startRig();
  rig.write({ kept: 'as it was' });
  for (const args of [['plan', '--snapshot'], ['snapshot', '--out'], ['apply']]) {
    const { code, stderr } = await rig.cli([...args, 'kept', '--trace', './kept']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('The trace would replace')]);
  }
  expect(readFileSync(join(rig.dir, 'kept'), 'utf8')).toBe('as it was');
});
