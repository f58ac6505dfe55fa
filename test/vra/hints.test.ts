import { expect, test, vi } from 'vitest';
import { VraClient } from '../../src/vra/client.js';
import { PATHS } from '../support/raw.js';
import { isWrite, manifest, refusal, startRig } from '../support/rig.js';

const TOKENS = '/identity/api/tokens';
const WEB_PAGE = { headers: { 'content-type': 'text/html' }, body: '<html>Blocked</html>' };

async function failureAt(path, answer) {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  rig.sandbox.intercept((request) => (request.path === path ? answer : undefined));
  return refusal(rig.plan());
}

test.each([
  [{ status: 403 }, /fabric administrator role/, true],
  [{ status: 403, ...WEB_PAGE }, /firewall or load balancer/, true],
  [{ status: 400 }, /HTTP 400/, false],
  [{ status: 404 }, /this release does not serve it/, false],
  [{ status: 429 }, /limits the rate/, false],
  [{ status: 500 }, /The appliance failed/, false],
  [{ status: 503 }, /down, starting or overloaded/, false],
  [{ status: 504 }, /load balancer stopped waiting/, false],
  [{ fault: 'reset-before' }, /dropped it/, false],
])('a listing that meets %o', async (answer, expected, blamesRole) => {
  const message = await failureAt(PATHS.ReservationPolicy, answer);
  expect(message).toMatch(expected);
  expect(message.includes(' role')).toBe(blamesRole);
});

test.each([
  [{ status: 400 }, /HTTP 400/, true],
  [{ status: 500 }, /identity service may be failing/, true],
  [{ status: 403, ...WEB_PAGE }, /firewall or load balancer/, false],
  [{ status: 400, ...WEB_PAGE }, /firewall or load balancer/, false],
  [{ status: 404 }, /No vRA 7 login answers here/, false],
  [{ status: 503 }, /down, starting or overloaded/, false],
  [{ fault: 'reset-before' }, /dropped it/, false],
])('a login that meets %o', async (answer, expected, blamesPassword) => {
  const message = await failureAt(TOKENS, answer);
  expect(message).toMatch(expected);
  expect(message.includes('VRA_PASSWORD')).toBe(blamesPassword);
});

test.each([
  [403, /^This takes the fabric administrator role\.$/],
  [503, /down, starting or overloaded/],
])('a write that meets a %i', async (status, expected) => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  rig.sandbox.intercept((request) => (isWrite(request) ? { status } : undefined));
  expect((await rig.apply()).steps).toMatchObject([{ hint: expect.stringMatching(expected) }]);
});

test('an interrupted run does not wait out a silent appliance to log out, and says so', async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  const interrupt = new AbortController();
  rig.sandbox.intercept(({ method }) => {
    if (method === 'POST') return undefined;
    interrupt.abort();
    return new Promise(() => undefined);
  });
  const events = [];
  const options = { signal: interrupt.signal, requestTimeoutMs: 3_600_000, onEvent: (event) => events.push(event) };
  expect(await refusal(rig.plan(options))).toContain('[interrupted]');
  expect(events.filter(({ type }) => type === 'warning')).toMatchObject([
    { diagnostic: { message: expect.stringContaining('Could not log out') } },
  ]);
});

// An apply that waited for the 120 seconds would run into this time-out.
test('an interrupted apply does not wait out a long Retry-After', { timeout: 60_000 }, async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold'));
  const interrupt = new AbortController();
  rig.sandbox.intercept(({ method, path }) => {
    if (method !== 'POST' || !path.endsWith('/policies')) return undefined;
    return { status: 429, headers: { 'retry-after': '120' } };
  });
  const { pause } = VraClient.prototype;
  vi.spyOn(VraClient.prototype, 'pause').mockImplementation(function (...args) {
    const waiting = pause.apply(this, args);
    interrupt.abort();
    return waiting;
  });
  const { steps } = await rig.apply({ signal: interrupt.signal });
  expect(steps).toMatchObject([{ status: 'failed', message: expect.stringContaining('429') }]);
});
