import { test } from 'vitest';
import { endToEnd } from '../e2e/scenario.js';
import { runCli } from '../support/cli.js';

test('the end-to-end scenario passes against the appliance at VRA_URL', { timeout: 900_000 }, async () => {
  const { VRA_URL, VRAFORM_E2E_WRITE_TO } = process.env;
  if (!VRA_URL || VRAFORM_E2E_WRITE_TO !== VRA_URL) {
    throw new Error(
      'This test creates and deletes objects named vraform-e2e-*. To allow that, set VRAFORM_E2E_WRITE_TO to the same address as VRA_URL.',
    );
  }
  await endToEnd((args) => runCli(args, { env: process.env }));
});
