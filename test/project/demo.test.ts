import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { cleanEnv, cliPath, REPO } from '../support/cli.js';

test('the demo applies, shows an empty plan, finds a console edit and repairs it', async () => {
  const args = ['--import', 'tsx', 'examples/demo.ts', cliPath()];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: REPO, env: cleanEnv() });
  expect(stdout).toMatch(/8 to create.*No changes\..*\$ vraform drift.*priority.*1 to update.*\$ vraform drift/s);
});
