import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { newPrefix, runLab } from './lab.js';

const HOURS = 3_600_000;

test('every kind lives through its life cycle on the appliance at VRA_URL', { timeout: 4 * HOURS }, async () => {
  const { VRA_URL, VRAFORM_E2E_WRITE_TO, VRAFORM_LAB_TRACE = 'lab.har' } = process.env;
  if (!VRA_URL || VRAFORM_E2E_WRITE_TO !== VRA_URL) {
    throw new Error(
      'This test creates and deletes objects named vflab-*. To allow that, set VRAFORM_E2E_WRITE_TO to the same address as VRA_URL.',
    );
  }
  const prefix = newPrefix();
  // Not `console`, whose output the test runner may hold back or hide.
  process.stdout.write(`All that this run makes starts with ${prefix}. If you stop it, delete that by hand.\n`);
  const { rows, table } = await runLab({ env: process.env, prefix, trace: resolve(VRAFORM_LAB_TRACE) });
  process.stdout.write(`\n${table}\n\n`);
  expect(rows.filter((row) => Object.values(row).includes('FAILED'))).toEqual([]);
  expect(rows.map((row) => row.create)).toContain('ok');
});
