import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { cleanEnv, cliPath, REPO } from '../support/cli.js';

test('the demo applies, shows an empty plan, repairs a console edit, and warns of a team that would lose its place', async () => {
  const args = ['--import', 'tsx', 'examples/demo.ts', cliPath()];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: REPO, env: cleanEnv() });
  expect(stdout).toMatch(/8 to create.*No changes\..*\$ vraform drift.*priority.*1 to update.*\$ vraform drift/s);
  expect(stdout).toContain('Web can no longer deploy Web server: no enabled reservation has the policy gold.');
});
