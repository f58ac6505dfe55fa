import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import { certificate, frontWithTls, listen, pemFile, startProxy } from '../support/network.js';
import { manifest, refusal, startRig } from '../support/rig.js';

const OLD_CIPHERS = { ciphers: 'DEFAULT:@SECLEVEL=0' };
const DAY = 86_400_000;

async function behind(options, trusted) {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  await frontWithTls(rig, options);
  rig.env.VRA_CA_FILE = pemFile(trusted);
  return rig;
}

async function chain(leafOptions = {}) {
  const root = await certificate('Root', { authority: true });
  const issuing = await certificate('Issuing', { authority: true, ca: root });
  const leaf = await certificate('appliance', { ca: issuing, ...leafOptions });
  return { root, issuing, leaf, served: { key: leaf.key, cert: `${leaf.cert}\n${issuing.cert}` } };
}

describe.each(['root', 'issuing', 'leaf'])('caFile with the %s certificate', (which) => {
  test('is enough', async () => {
    const certificates = await chain();
    const rig = await behind(certificates.served, certificates[which]);
    expect((await rig.plan()).steps).toHaveLength(1);
  });

  test('does not excuse another host name', async () => {
    const certificates = await chain({ altNames: [{ type: 2, value: 'vra.example.com' }] });
    const rig = await behind(certificates.served, certificates[which]);
    expect(await refusal(rig.plan({ legacyTls: true }))).toMatch(/another host name.*VRA_URL.*environment's `url`/);
    expect(rig.sandbox.requests).toEqual([]);
  });

  test('does not excuse an expired certificate', async () => {
    const dates = { notBeforeDate: new Date(Date.now() - 2 * DAY), notAfterDate: new Date(Date.now() - DAY) };
    const certificates = await chain(dates);
    const rig = await behind(certificates.served, certificates[which]);
    expect(await refusal(rig.plan())).toMatch(/not valid today.*clock/);
  });

  test('does not vouch for another chain with the same names', async () => {
    const rig = await behind((await chain()).served, (await chain())[which]);
    expect(await refusal(rig.plan({ legacyTls: true }))).toMatch(/not trusted.*caFile/);
    expect(rig.sandbox.requests).toEqual([]);
  });
});

test('a root alone, for a server that sends no chain, gets a hint at the issuing authority', async () => {
  const { root, leaf } = await chain();
  const rig = await behind({ key: leaf.key, cert: leaf.cert }, root);
  expect(await refusal(rig.plan())).toMatch(/authority that issued it.*root is enough only if/);
});

test('a caFile in UTF-16 works, and a damaged one is named as the cause', async () => {
  const { root, served } = await chain();
  const rig = await behind(served, root);
  writeFileSync(rig.env.VRA_CA_FILE, `\uFEFF${root.cert}`, 'utf16le');
  expect((await rig.plan()).steps).toHaveLength(1);
  for (const damaged of [root.cert.split('\n').toSpliced(3, 1).join('\n'), root.cert.replace(/\r?\n/g, ' ')]) {
    writeFileSync(rig.env.VRA_CA_FILE, damaged);
    expect(await refusal(rig.plan())).toContain('is damaged');
  }
});

test.each([
  ['in DER form', (pem) => new X509Certificate(pem).raw],
  ['that is indented', (pem) => pem.replace(/^/gm, '  ')],
  ['that follows a damaged one', (pem) => `${pem.split('\n').toSpliced(3, 1).join('\n')}\n${pem}`],
])('a caFile works with a certificate %s', async (_how, written) => {
  const { root, served } = await chain();
  const rig = await behind(served, root);
  writeFileSync(rig.env.VRA_CA_FILE, written(root.cert));
  expect((await rig.plan()).steps).toHaveLength(1);
});

describe('an old load balancer', () => {
  async function expectOnlyLegacy(rig, cause) {
    const message = await refusal(rig.plan());
    expect(message).toMatch(cause);
    expect(message).toContain('--legacy-tls');
    expect(message).not.toMatch(/VRA_PASSWORD|host name/);
    expect(rig.sandbox.requests).toEqual([]);
    expect((await rig.plan({ legacyTls: true })).steps).toHaveLength(1);
  }

  test('with a SHA-1 certificate', async () => {
    const root = await certificate('Root', { authority: true, keyType: 'rsa', algorithm: 'sha1' });
    const leaf = await certificate('appliance', { ca: root, keyType: 'rsa', algorithm: 'sha1' });
    await expectOnlyLegacy(await behind({ ...leaf, ...OLD_CIPHERS }, root), /weak signature, such as SHA-1/);
  });

  test.each(['TLSv1', 'TLSv1.1'])('with %s alone', async (version) => {
    const leaf = await certificate('appliance', { keyType: 'rsa' });
    const rig = await behind({ ...leaf, ...OLD_CIPHERS, minVersion: version, maxVersion: version }, leaf);
    await expectOnlyLegacy(rig, /does not speak TLS 1\.2/);
  });

  // Node cannot serve without the extension, so this server plays just the first message of one that does.
  test('without secure renegotiation', async () => {
    const hello = Buffer.from(`160303002a020000260303${'ab'.repeat(32)}00c02f00`, 'hex');
    const rig = await startRig();
    rig.declare(manifest('ReservationPolicy', 'gold'));
    rig.env.VRA_URL = `https://${await listen(createServer((socket) => socket.once('data', () => socket.end(hello))))}`;
    expect(await refusal(rig.plan())).toMatch(/lacks secure renegotiation.*--legacy-tls/);
    expect(await refusal(rig.plan({ legacyTls: true }))).toContain('hung up during the TLS handshake');
  });
});

describe('doctor', () => {
  const checksOf = async (rig, ...flags) => {
    const { stdout, stderr } = await rig.cli(['doctor', '--format', 'json', ...flags]);
    return { stderr, ...Object.fromEntries(JSON.parse(stdout).checks.map((each) => [each.check, each])) };
  };

  test('tells what needs --legacy-tls, which warns', async () => {
    const leaf = await certificate('appliance', { keyType: 'rsa' });
    const rig = await behind({ ...leaf, ...OLD_CIPHERS, minVersion: 'TLSv1', maxVersion: 'TLSv1' }, leaf);
    expect((await checksOf(rig)).login).toMatchObject({
      status: 'failed',
      hint: expect.stringContaining('--legacy-tls'),
    });
    expect(await checksOf(rig, '--legacy-tls')).toMatchObject({
      stderr: expect.stringContaining('accepted (--legacy-tls)'),
      TLS: { status: 'ok' },
      'legacy TLS': { status: 'warning', detail: expect.stringContaining('does not speak TLS 1.2') },
      login: { status: 'ok' },
    });
  });

  test('tells which flags can go, and which proxy is in the way', async () => {
    const leaf = await certificate('appliance');
    const [rig, proxy] = [await behind(leaf, leaf), await startProxy()];
    rig.env.HTTPS_PROXY = `me:hunter2@${proxy.host}`;
    expect(await checksOf(rig, '--legacy-tls', '--insecure')).toMatchObject({
      TLS: { status: 'warning', hint: 'Drop --insecure.' },
      'legacy TLS': { status: 'warning', hint: 'Drop --legacy-tls.' },
      proxy: { detail: `HTTPS_PROXY leads through http://${proxy.host}` },
    });
  });
});

test('a port without TLS, and one that stays silent, are named as such', async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  rig.env.VRA_URL = rig.sandbox.url.replace('http:', 'https:');
  expect(await refusal(rig.plan())).toMatch(/does not speak TLS \(.*Check the port/);
  rig.env.VRA_URL = `https://${await listen(createServer())}`;
  expect(await refusal(rig.plan({ requestTimeoutMs: 300 }))).toMatch(/no TLS handshake with \S+ within 0.3 s/);
});
