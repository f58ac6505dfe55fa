import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { VraClient } from '../../src/vra/client.js';
import { resolveConnection } from '../../src/vra/connection.js';
import { PATHS, RAW_HEADER } from '../support/raw.js';
import { isWrite, manifest, refusal, startRig, vsphere } from '../support/rig.js';

const TOKENS = '/identity/api/tokens';
const policies = (amount) => Array.from({ length: amount }, (_, n) => manifest('ReservationPolicy', `p${n}`));
const logins = (requests) => requests.filter(({ method, path }) => method === 'POST' && path === TOKENS);
const logouts = (requests) => requests.filter(({ method, path }) => method === 'DELETE' && path.startsWith(TOKENS));

async function withPolicies(amount, options = {}) {
  const rig = await startRig(options);
  rig.declare(policies(amount));
  await rig.converge();
  return rig;
}

function onList(rig, react) {
  rig.sandbox.intercept((request) =>
    request.method === 'GET' && request.path === PATHS.ReservationPolicy && !request.headers[RAW_HEADER]
      ? react(request)
      : undefined,
  );
}

async function listen(server) {
  await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

describe('tokens', () => {
  test('a run has one token, renews it once however many requests notice, and revokes it', async () => {
    const rig = await startRig();
    rig.declare(policies(16));
    // The token expires while four writes are held, so all four notice.
    const held = [];
    const hold = (release) => {
      if (held.push(release) < 4) return;
      rig.sandbox.expireTokens();
      for (const each of held) each(undefined);
    };
    rig.sandbox.intercept((request) => (isWrite(request) && held.length < 4 ? new Promise(hold) : undefined));
    const requests = await rig.requestsOf(async () => expect((await rig.apply()).outcome).toBe('done'));
    expect(requests.filter(({ status }) => status === 401).length).toBeGreaterThan(1);
    expect(logins(requests)).toHaveLength(2);
    expect(logouts(requests)).toMatchObject([{ status: 204 }]);
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toHaveLength(16);
  });

  test('the token is revoked when the run fails, too', async () => {
    const rig = await startRig();
    rig.declare(manifest('Reservation', 'web', vsphere({ policy: 'missing' })));
    await refusal(rig.plan());
    expect(logouts(rig.sandbox.requests)).toHaveLength(1);
  });

  test("the user's own token is used as it is, and not revoked", async () => {
    const rig = await withPolicies(1);
    const { VRA_URL, VRA_TENANT, VRA_USERNAME: username, VRA_PASSWORD: password } = rig.env;
    const { id } = await (await rig.raw.send('POST', TOKENS, { username, password, tenant: VRA_TENANT })).json();
    const env = { VRA_URL, VRA_TENANT, VRA_TOKEN: id };
    const requests = await rig.requestsOf(() => rig.plan({ env }));
    expect(requests.map(({ path }) => path)).toEqual([PATHS.ReservationPolicy]);
    rig.sandbox.expireTokens();
    expect(await refusal(rig.plan({ env }))).toContain('[login] The appliance did not accept VRA_TOKEN');
  });

  test.each([undefined, 500])('a wrong password is sent once, when the answer is %s', async (status) => {
    const rig = await startRig();
    rig.declare(policies(3), manifest('Reservation', 'web', vsphere()));
    rig.env.VRA_PASSWORD = 'wrong';
    if (status) rig.sandbox.intercept(() => ({ status }));
    expect(await refusal(rig.apply())).toContain('[login] Cannot log in as admin@example.com');
    expect(rig.sandbox.requests).toHaveLength(1);
  });
});

describe('listings', () => {
  const page = (content, totalElements) => ({
    status: 200,
    body: { links: [], content, metadata: { size: 0, totalElements } },
  });

  test.each([
    ['a 403', { status: 403 }, /HTTP 403.*fabric administrator role/s],
    ['a 404', { status: 404 }, /HTTP 404/],
    ['a maintenance page', { fault: 'maintenance-page' }, /web page.*maintenance/s],
    [
      'cut-off JSON',
      { status: 200, headers: { 'content-type': 'application/json' }, body: '{"links":[],"content":[' },
      /cut-off/,
    ],
    ['an empty body', { status: 200 }, /empty body/],
    ['something else than a list', { status: 200, body: { ok: true } }, /not a list/],
    ['fewer rows than its total', page([], 3), /incomplete.*0 different rows where the server counts 3/],
    [
      'error 85552',
      { status: 500, body: { errors: [{ code: 85552, message: 'Gone' }] } },
      /85552.*refers to deleted content/s,
    ],
  ])('%s is an error, never "nothing there"', async (_what, answer, expected) => {
    const rig = await withPolicies(3);
    onList(rig, () => answer);
    const requests = await rig.requestsOf(async () => expect(await refusal(rig.apply())).toMatch(expected));
    expect(requests.filter(isWrite)).toEqual([]);
  });

  test('a page that shifts is read again', async () => {
    const rig = await withPolicies(7, { maxPageSize: 3 });
    let spoilt = 0;
    onList(rig, ({ query }) => (query.page === '2' && spoilt++ === 0 ? { fault: 'shifting-page' } : undefined));
    expect((await rig.plan()).summary).toMatchObject({ create: 0, unchanged: 7 });
    expect(spoilt).toBe(2);
  });

  test('a server that cannot sort by id is asked to sort by name', async () => {
    const rig = await withPolicies(7, { maxPageSize: 3 });
    onList(rig, ({ query }) => (query.$orderby === 'id' ? { status: 400 } : undefined));
    expect((await rig.plan()).summary).toMatchObject({ create: 0, unchanged: 7 });
  });

  test('kinds that a project does not use need no privileges', async () => {
    const rig = await startRig();
    rig.declare(manifest('Reservation', 'web', vsphere()));
    rig.sandbox.intercept(({ path }) =>
      /iaas-proxy|content-management|catalog-service|policies/.test(path) ? { status: 403 } : undefined,
    );
    await rig.converge();
    expect(rig.sandbox.requests.filter(({ status }) => status === 403)).toEqual([]);
  });
});

describe('retries', () => {
  test('Retry-After is honoured', async () => {
    const rig = await withPolicies(1);
    let asked = 0;
    onList(rig, () => (asked++ === 0 ? { status: 429, headers: { 'retry-after': '1' } } : undefined));
    const [refused, retried] = (await rig.requestsOf(rig.plan)).filter(({ method }) => method === 'GET');
    expect(retried.startedAt - refused.startedAt).toBeGreaterThanOrEqual(990);
  });

  test('overload lowers the concurrency', async () => {
    const rig = await startRig({ latencyMs: 20 });
    const vra = new VraClient(resolveConnection(rig.env), { retryDelayMs: 1 });
    onTestFinished(() => vra.close());
    let overloaded = 8;
    onList(rig, () => (overloaded-- > 0 ? { status: 503 } : undefined));
    await Promise.all(Array.from({ length: 8 }, () => vra.get(PATHS.ReservationPolicy)));
    const retries = rig.sandbox.requests.filter(({ method, status }) => method === 'GET' && status === 200).slice(-4);
    const overlapping = retries.filter((one) =>
      retries.some((other) => other !== one && other.startedAt < one.startedAt && one.startedAt < other.endedAt - 5),
    );
    expect(retries).toHaveLength(4);
    expect(overlapping).toEqual([]);
  });

  test('a server that never answers ends in a time-out', async () => {
    const rig = await startRig();
    rig.declare(policies(1));
    rig.env.VRA_URL = await listen(createServer(() => undefined));
    expect(await refusal(rig.plan({ requestTimeoutMs: 50 }))).toMatch(/no answer within 0.05 s.*--request-timeout/);
  });

  test('an answer without end is cut off at the size limit', async () => {
    const url = await listen(
      createServer((_request, response) => {
        // On Node 24 a write fails before `destroyed` is set, so only the error can end the loop.
        const pour = (error = null) => error || response.write(Buffer.alloc(65_536, ' '), pour);
        pour();
      }),
    );
    const vra = new VraClient(resolveConnection({ VRA_URL: url, VRA_TENANT: 'acme', VRA_TOKEN: 'token' }));
    onTestFinished(() => vra.close());
    expect(await refusal(vra.get('/endless'))).toContain('larger than the limit of 256 MB');
  });
});

describe('where the token goes', () => {
  async function elsewhere() {
    const seen = [];
    const url = await listen(createServer((request, response) => response.end(String(seen.push(request.url)))));
    return { url, seen };
  }

  test('not after a redirect', async () => {
    const rig = await withPolicies(1);
    const { url, seen } = await elsewhere();
    onList(rig, () => ({ status: 307, headers: { location: `${url}/list` } }));
    expect(await refusal(rig.plan())).toContain(`a redirect to ${url}`);
    expect(seen).toEqual([]);
  });

  test('not after a next link or a Location', async () => {
    const rig = await withPolicies(3, { maxPageSize: 2 });
    const { url, seen } = await elsewhere();
    onList(rig, async ({ query }) => {
      const body = await rig.raw.get(`${PATHS.ReservationPolicy}?${new URLSearchParams(query)}`);
      return { status: 200, body: { ...body, links: [{ '@type': 'link', rel: 'next', href: `${url}/next` }] } };
    });
    rig.sandbox.intercept(async (request) => {
      if (!isWrite(request) || request.headers[RAW_HEADER]) return undefined;
      return {
        status: 201,
        headers: { location: `${url}/policies/${await rig.raw.post(request.path, request.body)}` },
      };
    });
    rig.declare(policies(4));
    expect((await rig.converge()).summary).toMatchObject({ create: 1, unchanged: 3 });
    expect(seen).toEqual([]);
  });

  test('not where the shell and the environment disagree', async () => {
    const rig = await withPolicies(1);
    const { url, seen } = await elsewhere();
    rig.configure({
      environments: { prod: { url }, dev: { url: rig.sandbox.url, tenant: 'acme' }, lab: { tenant: 'other' } },
    });
    expect(await refusal(rig.plan({ environment: 'prod' }))).toContain(`but the environment prod is for ${url}`);
    expect(await refusal(rig.plan({ environment: 'lab' }))).toContain(
      'VRA_TENANT is acme, but the environment lab is for other',
    );
    expect(await refusal(rig.plan())).toContain('Pass --env dev');
    expect((await rig.plan({ environment: 'dev', env: { ...rig.env, VRA_URL: undefined } })).steps).toEqual([]);
    expect(seen).toEqual([]);
  });

  test.each([
    [{ VRA_URL: 'http://vra.example.com' }, 'plain http'],
    [{ VRA_URL: 'https://user:hunter2@vra.example.com' }, 'holds credentials'],
    [{ VRA_URL: 'vra.example.com' }, 'not an https address'],
    [{ VRA_USERNAME: 'CORP\\admin' }, 'a form that vRA rejects'],
    [{ VRA_PASSWORD: '' }, 'VRA_PASSWORD is not set'],
    [{ VRA_CA_FILE: 'no-such-file.pem' }, 'Cannot read the certificate authority'],
  ])('settings %o are refused offline', (wrong, expected) => {
    const env = {
      VRA_URL: 'https://localhost',
      VRA_TENANT: 'acme',
      VRA_USERNAME: 'a@example.com',
      VRA_PASSWORD: 'p',
      ...wrong,
    };
    expect(() => resolveConnection(env)).toThrow(expected);
  });
});

describe('TLS', () => {
  async function secured() {
    const rig = await startRig({ tls: true });
    rig.declare(policies(1));
    writeFileSync(join(rig.dir, 'root.pem'), rig.sandbox.caCertificate);
    return rig;
  }

  test('a self-signed appliance is refused with a pointer to caFile, which then works', async () => {
    const rig = await secured();
    expect(await refusal(rig.plan())).toMatch(/not trusted.*`caFile` of the environment/s);
    expect(rig.sandbox.requests).toEqual([]);
    expect((await rig.plan({ env: { ...rig.env, VRA_CA_FILE: join(rig.dir, 'root.pem') } })).steps).toHaveLength(1);
    rig.configure({ environments: { lab: { caFile: 'root.pem' } } });
    const plan = await rig.plan({ environment: 'lab' });
    expect((await rig.apply({ plan })).outcome).toBe('done');
  });

  test('--insecure works and warns', async () => {
    const { code, stderr } = await (await secured()).cli(['plan', '--insecure']);
    expect([code, stderr]).toEqual([0, expect.stringContaining('not verified')]);
  });
});
