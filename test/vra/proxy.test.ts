import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { proxyFor } from '../../src/vra/proxy.js';
import { certificate, frontWithTls, listen, pemFile, startProxy } from '../support/network.js';
import { PATHS } from '../support/raw.js';
import { manifest, refusal, startRig } from '../support/rig.js';

afterEach(() => vi.unstubAllEnvs());

async function secured(options = {}) {
  const rig = await startRig();
  const identity = await certificate('appliance', options);
  await frontWithTls(rig, identity);
  rig.env.VRA_CA_FILE = pemFile(identity);
  rig.declare(manifest('ReservationPolicy', 'gold'));
  return rig;
}

function useProxy(value) {
  for (const name of ['https_proxy', 'no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
  vi.stubEnv('HTTPS_PROXY', value);
}

describe('the variables', () => {
  test.each([
    [{ HTTPS_PROXY: 'proxy:3128' }, 'http://proxy:3128'],
    [{ HTTPS_PROXY: 'proxy' }, 'http://proxy'],
    [{ HTTPS_PROXY: 'https://proxy' }, 'https://proxy'],
    [{ HTTPS_PROXY: 'upper:1', https_proxy: 'lower:1' }, 'http://lower:1'],
    [{ HTTPS_PROXY: '', ALL_PROXY: 'all:1' }, 'http://all:1'],
    [{ HTTP_PROXY: 'plain:1' }, undefined],
  ])('%o means %s', (env, expected) => {
    expect(proxyFor('https://vra.example.com', env)?.url.origin).toBe(expected);
  });

  test.each([
    ['example.com', 'vra.example.com', true],
    ['example.com', 'example.com', true],
    ['example.com', 'badexample.com', false],
    ['.example.com', 'example.com', true],
    ['*.example.com', 'a.vra.example.com', true],
    ['other.test, EXAMPLE.com.', 'vra.example.com.', true],
    ['*', 'vra.example.com', true],
    [',', 'vra.example.com', false],
    ['example.com:443', 'vra.example.com', true],
    ['example.com:8443', 'vra.example.com', false],
    ['192.0.2.0/24', '192.0.2.7', true],
    ['192.0.2.0/30', '192.0.2.7', false],
    ['192.0.2.0/99', '192.0.2.7', false],
    ['2.7', '192.0.2.7', false],
    ['2001:db8::1', '[2001:db8:0::1]', true],
    ['[2001:db8::1]:443', '[2001:db8::1]', true],
  ])('NO_PROXY=%s covers %s: %s', (NO_PROXY, host, covered) => {
    expect(proxyFor(`https://${host}`, { HTTPS_PROXY: 'proxy:3128', NO_PROXY }) === undefined).toBe(covered);
  });

  test.each([
    ['CORP\\me:secret', 'CORP\\me:secret'],
    ['me@corp:12#3/?', 'me@corp:12#3/?'],
    ['CORP%5Cme:grün%', 'CORP\\me:grün%'],
    ['me', 'me:'],
  ])('the login %s is sent as %s, and never taken for the host', (login, sent) => {
    const { url, authorization } = proxyFor('https://vra.example.com', { HTTPS_PROXY: `http://${login}@proxy:3128` });
    expect([url.origin, authorization]).toEqual(['http://proxy:3128', `Basic ${Buffer.from(sent).toString('base64')}`]);
  });

  test('plain http never takes a proxy', () => {
    expect(proxyFor('http://localhost', { ALL_PROXY: 'proxy:3128' })).toBeUndefined();
  });

  test.each(['socks5://user:hunter2@proxy', 'http://user:hunter2@'])('%s is refused, unquoted', async (value) => {
    const rig = await secured();
    useProxy(value);
    const message = await refusal(rig.plan());
    expect(message).toContain('[usage] HTTPS_PROXY is not the address');
    expect(message).not.toContain('hunter2');
  });
});

describe('through a proxy', () => {
  test('a run works with a bare host and a login, unless NO_PROXY names the appliance', async () => {
    const [rig, proxy] = [await secured(), await startProxy()];
    useProxy(`me:p%40ss%@${proxy.host}`);
    vi.stubEnv('NO_PROXY', '127.0.0.0/8');
    await rig.plan();
    expect(proxy.tunnels).toEqual([]);
    vi.stubEnv('NO_PROXY', '');
    await rig.converge();
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toHaveLength(1);
    expect(proxy.tunnels[0]).toMatchObject({
      url: new URL(rig.env.VRA_URL).host,
      headers: { 'proxy-authorization': `Basic ${btoa('me:p@ss%')}` },
    });
  });

  test.each([
    '201 Created',
    '204 No Content',
    '299 Fine',
    '200 OK\r\nContent-Length: 5',
    '200 OK\r\nTransfer-Encoding: chunked',
  ])('the answer %j opens the tunnel', async (answer) => {
    const rig = await secured();
    const proxy = createServer((client) =>
      client.once('data', () => {
        client.write(`HTTP/1.1 ${answer}\r\n\r\n`);
        const appliance = connect(Number(new URL(rig.env.VRA_URL).port), '127.0.0.1');
        client.pipe(appliance.on('error', () => client.destroy())).pipe(client);
      }),
    );
    useProxy(await listen(proxy));
    expect((await rig.plan()).steps).toHaveLength(1);
  });

  test('the certificate and its host name are still verified', async () => {
    const rig = await secured({ altNames: [{ type: 2, value: 'localhost' }] });
    useProxy((await startProxy()).host);
    expect(await refusal(rig.plan())).toContain('for another host name');
    expect(await refusal(rig.plan({ env: { ...rig.env, VRA_CA_FILE: '' } }))).toContain('not trusted');
    expect(rig.sandbox.requests).toEqual([]);
  });

  test('an https proxy is verified under its own name', async () => {
    const rig = await secured({ altNames: [{ type: 2, value: 'localhost' }] });
    const tls = await certificate('proxy', { altNames: [{ type: 7, ip: '127.0.0.1' }] });
    const env = {
      VRA_URL: rig.env.VRA_URL.replace('127.0.0.1', 'localhost'),
      HTTPS_PROXY: `https://${(await startProxy({ tls })).host}`,
    };
    expect((await rig.cli(['plan'], env)).stderr).toContain("The proxy's own certificate");
    expect((await rig.cli(['plan'], { ...env, NODE_EXTRA_CA_CERTS: pemFile(tls) })).code).toBe(0);
  });

  test.each([
    [{ status: 407 }, /answered HTTP 407.*Put the proxy's login in HTTPS_PROXY/],
    [{ status: 302 }, /answered HTTP 302.*can and may reach the appliance/],
    [{ status: 403 }, /answered HTTP 403.*can and may reach the appliance/],
    [{ status: 502 }, /answered HTTP 502.*can and may reach the appliance/],
    [{ silent: 'before' }, /no tunnel from the proxy http:\S+ within 0.3 s.*NO_PROXY/],
    [{ silent: 'after' }, /no TLS handshake with \S+ through the proxy \S+ within 0.3 s.*NO_PROXY/],
  ])('a proxy with %o is named as the cause', async (behaviour, expected) => {
    const rig = await secured();
    useProxy((await startProxy(behaviour)).host);
    const message = await refusal(rig.plan({ requestTimeoutMs: behaviour.silent ? 300 : undefined }));
    expect(message).toMatch(expected);
    expect(message).not.toContain('VRA_PASSWORD');
  });

  test('so is one that hangs up, or does not speak https', async () => {
    const rig = await secured();
    useProxy(`me:hunter2@${await listen(createServer((socket) => socket.destroy()))}`);
    const message = await refusal(rig.plan());
    expect(message).toMatch(/the proxy http:\/\/127\S+ cannot be used.*host and port in HTTPS_PROXY/);
    expect(message).not.toContain('hunter2');
    useProxy(`https://${(await startProxy()).host}`);
    expect(await refusal(rig.plan())).toContain('try http:// in HTTPS_PROXY');
  });
});

// A process that outlives its deadline fails these by the test's own time limit.
describe.each(['before', 'after'])('a proxy that falls silent %s its answer', (silent) => {
  test('ends the process at the time-out', async () => {
    const [rig, proxy] = [await secured(), await startProxy({ silent })];
    const result = await rig.cli(['plan', '--request-timeout', '500ms'], { HTTPS_PROXY: proxy.host });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('within 0.5 s') });
  });

  test('does not hold the process past a SIGTERM', async () => {
    const [rig, proxy] = [await secured(), await startProxy({ silent })];
    const run = rig.startCli(['plan', '--request-timeout', '1h'], { HTTPS_PROXY: proxy.host });
    await once(proxy.server, 'connect');
    run.child.kill('SIGTERM');
    expect(await run.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('Interrupted') });
  });
});
