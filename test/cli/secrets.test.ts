import { readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { RAW_HEADER } from '../support/raw.js';
import { isWrite, manifest, refusal, startRig } from '../support/rig.js';

const KEY_LINE = 'MARKERkey+first/line0123456789';
const SECRETS = { KEY: `-----BEGIN KEY-----\n${KEY_LINE}\n-----END KEY-----`, BIND: 'MARKER "bind" & pass\\word' };
const BLUEPRINT = `id: Db
name: Db
status: PUBLISHED
components:
  vm:
    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere
    data:
      rootPassword: { default: '', secured: true }
`;
const keyPair = (secretKey) => manifest('KeyPair', 'deploy', { computeResource: 'aws-us-east-1', secretKey });

function everythingIn(folder) {
  const files = readdirSync(folder, { recursive: true }).map((file) => join(folder, file));
  return files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, 'utf8'));
}

test('no command shows a password, token or key, even when the server echoes them', async () => {
  const rig = await startRig();
  Object.assign(rig.env, SECRETS);
  const store = {
    type: 'ldap',
    url: 'ldap://ldap.example.org',
    userNameDn: 'cn=bind',
    userBaseSearchDns: ['ou=a'],
    groupBaseSearchDns: ['ou=b'],
  };
  rig.write({ 'content/composite-blueprint/Db.yaml': BLUEPRINT });
  rig.declare(
    keyPair({ fromEnv: 'KEY' }),
    manifest('IdentityStore', 'example.org', { ...store, password: { fromEnv: 'BIND' } }),
    manifest('ContentPackage', 'db', { source: 'content' }),
  );

  const tokens = new Set();
  let echoes = () => false;
  rig.sandbox.intercept((request) => {
    const token = request.headers.authorization?.replace('Bearer ', '');
    if (token && !request.headers[RAW_HEADER]) tokens.add(token);
    if (!echoes(request)) return undefined;
    const values = Object.values(request.body ?? {}).filter((value) => typeof value === 'string');
    const message = `${request.path} ${token} ${values.join(' ')} ${values.map(encodeURIComponent).join(' ')}`;
    return { status: 400, body: { errors: [{ code: 10101, message, systemMessage: JSON.stringify(request.body) }] } };
  });

  const out = scratchFolder();
  const outputs = [];
  const run = async (expectedCode, ...args) => {
    const { code, stdout, stderr } = await rig.cli([...args, '--verbose']);
    outputs.push(stdout, stderr);
    expect(code, `${args.join(' ')}\n${stderr}`).toBe(expectedCode);
    return stdout + stderr;
  };

  echoes = isWrite;
  for (const format of ['text', 'json', 'markdown']) {
    expect(await run(1, 'apply', '--auto-approve', '--format', format)).toContain('redacted');
  }
  echoes = () => false;
  await run(0, 'plan', '--out', join(out, 'saved.plan'), '--format', 'markdown');
  await run(
    2,
    'drift',
    ...['html', 'xml', 'json', 'md'].flatMap((extension) => ['--out', join(out, `drift.${extension}`)]),
  );
  await run(0, 'apply', join(out, 'saved.plan'));
  await run(0, 'apply', '--rotate', '*/*', '--auto-approve');

  const reads = [
    ['plan', '--format', 'json'],
    ['drift'],
    ['pull'],
    ['import', join(out, 'imported')],
    ['get', 'key-pairs', '--format', 'json'],
    ['doctor'],
    ['content', 'export', 'db', '--out', join(out, 'db.zip')],
  ];
  for (const args of reads) await run(0, ...args);
  for (const failing of [({ method }) => method === 'GET', () => true]) {
    echoes = failing;
    const more = [
      ['approve', '1', '--reason', 'Fine'],
      ['reject', '1', '--reason', 'No'],
      ['content', 'export', 'db', '--out', join(out, 'other.zip')],
    ];
    for (const args of [...reads.slice(0, -1), ...more])
      expect(await run(1, ...args), args.join(' ')).toContain('redacted');
  }
  echoes = ({ method }) => method === 'DELETE';
  expect(await run(0, 'plan')).toContain('Could not log out');

  const all = [...outputs, ...everythingIn(out), ...everythingIn(rig.dir)].join('\n');
  expect(tokens.size).toBeGreaterThan(20);
  for (const secret of ['MARKER', rig.sandbox.password, ...tokens]) {
    expect(all).not.toContain(secret);
    expect(all).not.toContain(encodeURIComponent(secret));
  }
  const sent = JSON.stringify(rig.sandbox.requests.map(({ body }) => body));
  for (const secret of Object.values(SECRETS)) expect(sent).toContain(JSON.stringify(secret));
});

test('a literal secret is refused without being shown', async () => {
  const rig = await startRig();
  rig.declare(keyPair('MARKER-literal'));
  for (const args of [['validate'], ['validate', '--format', 'json'], ['plan']]) {
    const { code, stdout, stderr } = await rig.cli(args, { GITHUB_ACTIONS: 'true' });
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('fromEnv')]);
    expect(stdout + stderr).not.toContain('MARKER');
  }
});

test('fromFile leaves the project only under a folder that the person running the command allows', async () => {
  const rig = await startRig();
  const outside = await startRig();
  outside.write({ 'key.pem': 'outside-key' });
  symlinkSync(outside.dir, join(rig.dir, '.link'), 'junction');
  for (const fromFile of [join(outside.dir, 'key.pem'), '.link/key.pem']) {
    rig.declare(keyPair({ fromFile }));
    expect(await refusal(rig.apply())).toContain('--allow-secrets-from');
  }
  expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  await rig.converge({ allowSecretsFrom: [outside.dir] });
  expect(rig.sandbox.requests.filter(isWrite)).toMatchObject([{ body: { secretKey: 'outside-key' } }]);
});

test('an edited plan cannot send the credentials as a secret', async () => {
  const rig = await startRig();
  rig.declare(keyPair({ fromEnv: 'KEY' }));
  const plan = await rig.plan();
  plan.steps[0].secrets.secretKey.fromEnv = 'VRA_PASSWORD';
  expect(await refusal(rig.apply({ plan }))).toContain('VRA_');
  expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
});
