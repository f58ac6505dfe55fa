import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blueprint } from '../support/content.js';
import { policy, when } from '../support/meddling.js';
import { findings, projectOf, typed } from '../support/project.js';
import { isWrite, manifest, refusal, startRig } from '../support/rig.js';

const MB = 1024 * 1024;
const ITEM = 'web/composite-blueprint/Web.yaml';
const PACKAGE = typed('ContentPackage', 'web', '  source: web');
const keyPair = (secretKey, name = 'deploy', metadata = {}) =>
  manifest('KeyPair', name, { computeResource: 'aws-us-east-1', secretKey }, metadata);

describe('a secret', () => {
  test('that is missing stops the run before the write of any object', async () => {
    const rig = await startRig();
    rig.declare(policy('gold'), keyPair({ fromEnv: 'KEY' }));
    expect(await refusal(rig.apply())).toContain('KEY is not set');
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  });

  test('goes with an update that is about another field', async () => {
    const rig = await startRig();
    rig.env.KEY = 'the-key';
    rig.declare(keyPair({ fromEnv: 'KEY' }));
    await rig.converge();
    rig.declare(keyPair({ fromEnv: 'KEY' }, 'release', { previousNames: ['deploy'] }));
    const writes = (await rig.requestsOf(rig.converge)).filter(isWrite);
    expect(writes).toMatchObject([{ method: 'PUT', body: { secretKey: 'the-key' } }]);
  });

  test.each([
    ['raw', (text) => text],
    ['JSON-escaped', (text) => JSON.stringify(text).slice(1, -1)],
    ['URL-encoded', encodeURIComponent],
    ['in base64', btoa],
  ])('is blanked when it is echoed %s', async (_form, encode) => {
    const rig = await startRig();
    rig.env.KEY = 'a "quoted" key & more';
    rig.declare(keyPair({ fromEnv: 'KEY' }));
    const errors = [{ code: 10101, message: `Bad key <${encode(rig.env.KEY)}>` }];
    when(rig, isWrite, () => ({ status: 400, body: { errors } }));
    expect((await rig.apply()).steps[0].message).toContain('Bad key <[redacted]>');
  });

  test('that is typed into a blueprint gets a warning', async () => {
    const text = blueprint('Web', { password: { default: 'typed-out', secured: true } });
    expect(await findings({ 'a.yaml': PACKAGE, [ITEM]: text })).toEqual([expect.stringMatching(/^warning .*Web.yaml/)]);
  });
});

describe('there is a limit to the size of', () => {
  test.each([
    ['a project file', 'vraform.yaml', 32],
    ['a content file', ITEM, 16],
  ])('%s', async (_what, path, limit) => {
    const dir = projectOf({ 'a.yaml': PACKAGE, 'vraform.yaml': '', [ITEM]: blueprint('Web') });
    truncateSync(join(dir, path), (limit + 1) * MB);
    expect((await findings(dir)).join('\n')).toContain(`the limit is ${limit} MB`);
  });

  test('what aliases expand to', async () => {
    const list = (item, length) => `[${Array(length).fill(item)}]`;
    const spec = `  extension:\n    a: &a ${list('x', 1000)}\n    b: ${list('*a', 1100)}`;
    expect((await findings({ 'a.yaml': typed('Reservation', 'web', spec) })).join('\n')).toContain('1000000 values');
  });

  test('a secret file', async () => {
    const rig = await startRig();
    rig.write({ 'key.pem': 'k'.repeat(2 * MB) });
    rig.declare(keyPair({ fromFile: 'key.pem' }));
    expect(await refusal(rig.apply())).toContain('the limit is 1 MB');
  });

  test('a plan file', async () => {
    const rig = await startRig();
    rig.write({ 'saved.plan': '' });
    truncateSync(join(rig.dir, 'saved.plan'), 385 * MB);
    expect((await rig.cli(['apply', 'saved.plan'])).stderr).toContain('the limit is 384 MB');
  });
});
