import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';

// Linux lets a file that is open be replaced, so Windows's refusals are played here. `npm run test:windows` meets them.
const refusals = vi.hoisted(() => ({ code: '', left: 0 }));
vi.mock('stubborn-fs', async (original) => {
  const fs = (await import('node:fs')).default;
  const { renameSync } = fs;
  fs.renameSync = (from, to) => {
    if (refusals.left-- <= 0) return renameSync(from, to);
    vi.setSystemTime(Date.now() + 100);
    throw Object.assign(new Error(refusals.code), { code: refusals.code, syscall: 'rename' });
  };
  try {
    return await original();
  } finally {
    fs.renameSync = renameSync;
  }
});
const { writeAtomically } = await import('../../src/core/atomic-write.js');

let folder = '';
let file = '';
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'vraform-'));
  file = join(folder, 'a.yaml');
  refusals.left = 0;
});
afterEach(() => {
  vi.useRealTimers();
  rmSync(folder, { recursive: true });
});

test('a file is created with the mode given', () => {
  writeAtomically(file, 'new', { mode: 0o600 });
  expect([readdirSync(folder), readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual([
    ['a.yaml'],
    'new',
    0o600,
  ]);
});

test.each(['EPERM', 'EBUSY', 'EACCES'])('a file that is held for a moment is replaced (%s)', (code) => {
  writeFileSync(file, 'old');
  Object.assign(refusals, { code, left: 3 });
  writeAtomically(file, 'new');
  expect([readdirSync(folder), readFileSync(file, 'utf8'), refusals.left]).toEqual([['a.yaml'], 'new', -1]);
});

test.each(['EPERM', 'EBUSY'])('a file that stays held is kept, with nothing beside it (%s)', (code) => {
  writeFileSync(file, 'old');
  Object.assign(refusals, { code, left: Number.POSITIVE_INFINITY });
  expect(() => writeAtomically(file, 'new', { name: 'a.yaml' })).toThrow(
    `Cannot write a.yaml: another program may hold the file open (${code}).`,
  );
  expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['a.yaml'], 'old']);
});

test('another failure keeps its own cause, and leaves no temporary file', () => {
  mkdirSync(file);
  expect(() => writeAtomically(file, 'new')).toThrow(/^EISDIR/);
  expect(readdirSync(folder)).toEqual(['a.yaml']);
});
