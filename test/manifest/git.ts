import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { writeFiles } from '../support/project.js';

const SETTINGS = ['user.name=t', 'user.email=t@example.com', 'protocol.file.allow=always'].flatMap((each) => [
  '-c',
  each,
]);

export const git = (cwd, ...args) => String(execFileSync('git', [...SETTINGS, ...args], { cwd, stdio: 'pipe' })).trim();

export function commit(cwd, ...initOptions) {
  git(cwd, 'init', ...initOptions);
  git(cwd, 'add', '-A');
  git(cwd, 'commit', '-m', 'Save');
  return cwd;
}

/** Sets a variable of this process until the test ends. */
export function setVariable(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Puts a shell script called git into the folder. */
export function fakeGit(folder, script) {
  writeFiles(folder, { git: `#!/bin/sh\n${script}\n` });
  chmodSync(join(folder, 'git'), 0o755);
  return folder;
}

export const removeGit = () => setVariable('PATH', scratchFolder());
