import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { VraClient } from '../../../src/vra/client.js';
import { resolveConnection } from '../../../src/vra/connection.js';
import { addPolicy, listsPolicies, policy, policyNames, when } from '../../support/meddling.js';
import { PATHS } from '../../support/raw.js';
import { isWrite, refusal, startRig } from '../../support/rig.js';

const ALWAYS = Number.POSITIVE_INFINITY;
const isLogin = ({ method, path }) => method === 'POST' && path.endsWith('/tokens');

async function withOneToCreate() {
  const rig = await startRig();
  rig.declare(policy('gold'));
  return rig;
}

function clientOf(rig, options = {}) {
  const vra = new VraClient(resolveConnection(rig.env), { retryDelayMs: 1, ...options });
  onTestFinished(() => vra.close());
  return vra;
}

describe('a read', () => {
  test.each([
    ['a reset', { fault: 'reset-before' }],
    ['a 429', { status: 429 }],
    ['a 500', { status: 500 }],
    ['a web page', { fault: 'maintenance-page' }],
    ['cut-off JSON', { fault: 'cut-json' }],
  ])('is tried 5 times after %s', async (_what, answer) => {
    const rig = await startRig();
    when(rig, listsPolicies, () => answer, ALWAYS);
    await refusal(clientOf(rig).get(PATHS.ReservationPolicy));
    expect(rig.sandbox.requests.filter(listsPolicies)).toHaveLength(5);
  });

  test('waits twice as long before each try', async () => {
    const rig = await startRig();
    when(rig, listsPolicies, () => ({ status: 500 }), ALWAYS);
    await refusal(clientOf(rig, { retryDelayMs: 40 }).get(PATHS.ReservationPolicy));
    const [fourth, fifth] = rig.sandbox.requests.filter(listsPolicies).slice(3);
    // Jitter takes off at most half of 8 times the first wait.
    expect(fifth.startedAt - fourth.endedAt).toBeGreaterThan(150);
  });

  test('waits for Retry-After no longer than 2 minutes', async () => {
    const rig = await startRig();
    when(rig, listsPolicies, () => ({ status: 429, headers: { 'retry-after': '86400' } }));
    const vra = clientOf(rig);
    const pause = vi.spyOn(vra, 'pause').mockResolvedValue();
    await vra.get(PATHS.ReservationPolicy);
    expect(pause.mock.calls).toMatchObject([[1, { retryAfterMs: 120_000 }]]);
  });

  test('of a listing that stays short is made 6 times', async () => {
    const rig = await withOneToCreate();
    when(rig, listsPolicies, () => ({ status: 200, body: { content: [], metadata: { totalElements: 1 } } }), ALWAYS);
    expect(await refusal(rig.plan())).toContain('incomplete');
    expect(rig.sandbox.requests.filter(listsPolicies)).toHaveLength(6);
  });

  test('of a listing that cannot be sorted asks for all of it in one page', async () => {
    const rig = await startRig();
    const rows = Array.from({ length: 3000 }, (_, id) => ({ id }));
    const answer = ({ query: { $orderby, page, limit } }) => {
      const content = rows.slice((page - 1) * limit, page * limit);
      return $orderby ? { status: 400 } : { status: 200, body: { content, metadata: { totalElements: rows.length } } };
    };
    when(rig, listsPolicies, answer, ALWAYS);
    expect(await clientOf(rig).list(PATHS.ReservationPolicy)).toHaveLength(rows.length);
    const { query } = rig.sandbox.requests.findLast(listsPolicies);
    expect([query.page, Number(query.limit) >= rows.length]).toEqual(['1', true]);
  });

  test('is limited in size after decompression', async () => {
    const rig = await startRig();
    const body = gzipSync(`[${' '.repeat(200_000)}]`);
    when(rig, listsPolicies, () => ({ status: 200, headers: { 'content-encoding': 'gzip' }, body }));
    const call = { method: 'GET', path: PATHS.ReservationPolicy, maxBytes: 100_000 };
    expect(await refusal(clientOf(rig).json(call))).toContain('larger than the limit');
  });
});

test('the number of requests in flight grows back after an overload', async () => {
  const rig = await startRig();
  const vra = clientOf(rig, { parallelism: 2 });
  when(rig, listsPolicies, () => ({ status: 503 }));
  for (let read = 0; read < 12; read++) await vra.get(PATHS.ReservationPolicy);
  const held = [];
  when(rig, listsPolicies, () => new Promise((release) => held.push(release)), 2);
  const both = Promise.allSettled([vra.get(PATHS.ReservationPolicy), vra.get(PATHS.ReservationPolicy)]);
  await vi.waitFor(() => expect(held).toHaveLength(2), 10_000);
  for (const release of held) release(undefined);
  await both;
});

describe('a create', () => {
  test('that shows only at the second look is not sent again', async () => {
    const rig = await withOneToCreate();
    when(rig, isWrite, () => {
      when(rig, listsPolicies, async () => {
        const body = await rig.raw.get(PATHS.ReservationPolicy);
        await addPolicy(rig, 'gold');
        return { status: 200, body };
      });
      return { status: 500 };
    });
    expect((await rig.apply()).outcome).toBe('done');
    expect(await policyNames(rig)).toEqual(['gold']);
  });

  test.each([
    ['a 502', () => ({ status: 502 })],
    ['a time-out', () => new Promise(() => undefined)],
  ])('that ends in %s is never sent again', async (_what, answer) => {
    const rig = await withOneToCreate();
    when(rig, isWrite, answer);
    expect((await rig.apply({ requestTimeoutMs: 2000 })).steps).toMatchObject([{ status: 'unknown' }]);
    expect(rig.sandbox.requests.filter(isWrite)).toHaveLength(1);
  });

  test('that is accepted and leaves nothing fails', async () => {
    const rig = await withOneToCreate();
    when(rig, isWrite, () => ({ status: 201 }));
    expect((await rig.apply()).steps).toMatchObject([
      { status: 'failed', message: expect.stringContaining('cannot be found') },
    ]);
  });

  test('whose name does not stick fails', async () => {
    const rig = await withOneToCreate();
    when(rig, isWrite, async () => ({ status: 201, headers: { location: `/${await addPolicy(rig, 'gol')}` } }));
    expect((await rig.apply()).steps).toMatchObject([
      { status: 'failed', message: expect.stringContaining('the name is "gol"') },
    ]);
  });
});

test.each([{ fault: 'reset-before' }, { status: 429 }, { status: 503 }])(
  'a login is tried again after %o',
  async (answer) => {
    const rig = await withOneToCreate();
    when(rig, isLogin, () => answer);
    expect((await rig.plan()).steps).toHaveLength(1);
    expect(rig.sandbox.requests.filter(isLogin)).toHaveLength(2);
  },
);

test('plain http never goes through a proxy', async () => {
  const rig = await withOneToCreate();
  let connections = 0;
  const proxy = createServer().on('connection', (socket) => {
    connections++;
    socket.destroy();
  });
  await new Promise((ready) => proxy.listen(0, '127.0.0.1', ready));
  onTestFinished(() => void proxy.close());
  const url = `http://127.0.0.1:${proxy.address().port}`;
  const { code } = await rig.cli(['plan'], { HTTP_PROXY: url, HTTPS_PROXY: url, ALL_PROXY: url });
  expect([code, connections]).toEqual([0, 0]);
});

test.skipIf(process.platform === 'win32')('a second signal quits while a write is still in flight', async () => {
  const rig = await withOneToCreate();
  const run = rig.startCli(['apply', '--auto-approve']);
  onTestFinished(() => void run.child.kill('SIGKILL'));
  await new Promise((arrived) => when(rig, isWrite, () => new Promise(() => arrived(undefined))));
  run.child.kill('SIGINT');
  await vi.waitFor(() => expect(run.output.stderr).toContain('Stopping'), 30_000);
  run.child.kill('SIGINT');
  await vi.waitFor(() => expect(run.child.exitCode).toBe(1), 10_000);
});
