import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// Outside test/, where the search for test files would walk through the tool's dependencies.
const FOLDER = fileURLToPath(new URL('../../../node_modules/.cache/gitlab-ci-local', import.meta.url));
export const GITLAB_CI_LOCAL = join(FOLDER, 'node_modules/.bin/gitlab-ci-local');

/** Installs gitlab-ci-local as its lock file pins it. */
export default function setup() {
  if (spawnSync('rsync', ['--version']).status !== 0)
    throw new Error('gitlab-ci-local needs rsync. On Debian or Ubuntu, run: sudo apt-get install rsync');
  const flags = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'];
  cpSync(new URL('tool', import.meta.url), FOLDER, { recursive: true });
  execFileSync('npm', ['ci', ...flags], { cwd: FOLDER, stdio: 'inherit' });
}
