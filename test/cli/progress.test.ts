import { afterEach, expect, test, vi } from 'vitest';
import { StatusLine } from '../../src/cli/status-line.js';
import { isWrite, manifest, startRig, vsphere } from '../support/rig.js';

const step = (name) => ({ action: 'create', kind: 'Reservation', name, address: `Reservation/${name}` });

function screenOf(columns) {
  vi.useFakeTimers();
  const written = [];
  const status = new StatusLine({
    columns: () => columns,
    look: { color: false },
    write: (text) => written.push(text),
  });
  return { written, status, show: (...events) => events.map((event) => status.show(event, false)) };
}

afterEach(() => vi.useRealTimers());

test('a log gets one plain, counted line for each step', async () => {
  const rig = await startRig();
  rig.declare(['a', 'b', 'c'].map((name) => manifest('ReservationPolicy', name)));
  const { stderr } = await rig.cli(['apply', '--auto-approve', '--parallelism', '1']);
  expect(stderr.split('\n').filter((line) => line.includes('ReservationPolicy/'))).toEqual([
    '[1/3] ReservationPolicy/a: created',
    '[2/3] ReservationPolicy/b: created',
    '[3/3] ReservationPolicy/c: created',
  ]);
  expect(stderr).not.toContain('\x1b');
});

test('a plan tells its listener what it is reading, and when that is over', async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'a'));
  const types = [];
  await rig.plan({ onEvent: ({ type, subject }) => subject === 'ReservationPolicy' && types.push(type) });
  expect(types[0]).toBe('read-started');
  expect(types.filter((type) => type === 'read-finished')).toHaveLength(types.length / 2);
});

test('a log gets a sign of life during a long wait', () => {
  const { written, show } = screenOf(undefined);
  show({ type: 'apply-started', steps: 2 }, { type: 'step-started', step: step('web') });
  vi.advanceTimersByTime(65_000);
  expect(written).toEqual(['[0/2] 30s, creating Reservation/web ...\n', '[0/2] 1m00s, creating Reservation/web ...\n']);
});

test('a terminal gets one line that is redrawn, and keeps only what did not succeed', () => {
  const { written, show, status } = screenOf(40);
  show({ type: 'read-started', subject: 'Reservation' });
  vi.advanceTimersByTime(2000);
  expect(written.at(-1)).toContain('2s, 0 requests done, reading Reservatio\x1b');
  show(
    { type: 'apply-started', steps: 3 },
    ...['a', 'b', 'c\x1b[2J'].map((name) => ({ type: 'step-started', step: step(name) })),
    { type: 'step-finished', result: { ...step('a'), status: 'done' } },
    { type: 'step-finished', result: { ...step('b'), status: 'failed' } },
  );
  vi.advanceTimersByTime(1000);
  expect(written.filter((text) => text.includes('\n'))).toEqual(['[2/3] Reservation/b: failed\n']);
  expect(written.at(-1)).toContain('[2/3] 1s, creating Reservation/c');
  expect(written.join('')).not.toContain('\x1b[2J');
  status.clear();
  vi.advanceTimersByTime(5000);
  expect(written.at(-1)).toBe('\r\x1b[K');
});

test('skipped steps do not bury the failure that caused them', async () => {
  const { written, show } = screenOf(40);
  show({ type: 'apply-started', steps: 2 }, { type: 'step-finished', result: { ...step('a'), status: 'skipped' } });
  expect(written).toEqual([]);
  vi.useRealTimers();

  const rig = await startRig();
  const users = Array.from({ length: 12 }, (_, index) =>
    manifest('Reservation', `r${index}`, vsphere({ policy: 'gold' })),
  );
  rig.declare(manifest('ReservationPolicy', 'gold'), users);
  rig.sandbox.intercept((request) => (isWrite(request) ? { status: 400, body: {} } : undefined));
  const { stdout } = await rig.cli(['apply', '--auto-approve']);
  expect(stdout.match(/^Skipped:/gm)).toHaveLength(10);
  expect(stdout).toMatch(/and 2 more skipped.*12 skipped, 1 failed/s);
});
