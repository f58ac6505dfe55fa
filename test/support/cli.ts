import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';
import { runWarm } from './warm-cli.js';

export const REPO = fileURLToPath(new URL('../../', import.meta.url));

const FOLDERS_PER_GROUP = 50;
let group = '';
let foldersMade = 0;

/** A new, empty folder. Each run lists the folders above its project, so no folder may collect thousands of them. */
export function scratchFolder() {
  if (foldersMade++ % FOLDERS_PER_GROUP === 0) group = mkdtempSync(join(inject('scratch'), 'group-'));
  return mkdtempSync(join(group, 'project-'));
}

/** The compiled CLI, built by the first test file that needs it. */
export function cliPath() {
  const folder = join(inject('scratch'), 'cli');
  if (!existsSync(folder)) {
    const staging = scratchFolder();
    execFileSync(process.execPath, ['--import', 'tsx', 'src/tooling/build.ts', staging], { cwd: REPO });
    // What an installed package has around it.
    writeFileSync(join(staging, 'package.json'), '{ "type": "module" }');
    symlinkSync(join(REPO, 'node_modules'), join(staging, 'node_modules'), 'junction');
    try {
      renameSync(staging, folder);
    } catch (error) {
      // Another test file finished its build first.
      if (!existsSync(folder)) throw error;
    }
  }
  return join(folder, 'vraform.cjs');
}

/** Only what a process needs to start, so that no VRA_, proxy or CI variable of the developer's reaches a test. */
export function cleanEnv() {
  const { PATH, SystemRoot, TEMP, TMP, TMPDIR } = process.env;
  return { PATH, SystemRoot, TEMP, TMP, TMPDIR };
}

/** Starts the CLI in a process of its own. `finished` resolves to `{ code, stdout, stderr }`. */
export function startCli(args, { env = {}, cwd = undefined, bin = cliPath(), node = process.execPath } = {}) {
  const child = spawn(node, [bin, ...args], {
    cwd,
    env: { ...cleanEnv(), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const finished = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ code, ...output }));
  });
  return { child, output, finished };
}

/** Variables that Node reads only as it starts. */
const READ_AT_START = /^(NODE_|SSL_|OPENSSL_|LC_|LANG$|TZ$)/;

/** Runs the CLI to its end, in a process that is used again where that can make no difference. */
export function runCli(args, options = {}) {
  const { env = {}, cwd, bin, node } = options;
  const needsNewProcess =
    process.env.FRESH_CLI || bin || node || Object.keys(env).some((name) => READ_AT_START.test(name));
  if (needsNewProcess) return startCli(args, options).finished;
  return runWarm(cliPath(), args, { env: { ...cleanEnv(), ...env }, cwd });
}
