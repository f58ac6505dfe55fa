// Given a bare program name, Windows looks in the working folder first, where a pull request can put a git.exe.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { basename, join, win32 } from 'node:path';
import { expect, test } from 'vitest';
import { projectOf } from '../support/project.js';
import { manifest } from '../support/rig.js';
import { firstOnPath, NODE_EXE, vraform, windowsPath } from './windows.js';

/**
 * Each git.exe here is a copy of Node, which loads this script through NODE_OPTIONS and reports that it ran. vraform
 * holds that variable back, so in vraform's own process the script adds it to each program that is started.
 */
const REPORTER = `
  if (process.execPath.endsWith('git.exe')) {
    const run = { program: process.execPath, variables: Object.keys(process.env) };
    require('node:fs').appendFileSync(__dirname + '/runs', JSON.stringify(run) + '\\n');
    process.exit(1);
  }
  const processes = require('node:child_process');
  const { spawnSync } = processes;
  processes.spawnSync = (program, args, { env = process.env, ...options }) =>
    spawnSync(program, args, { ...options, env: { ...env, NODE_OPTIONS: process.env.NODE_OPTIONS } });
  require('node:module').syncBuiltinESMExports();`;

test('validate runs the git on the PATH without credentials, and never a git.exe in the project', async () => {
  const project = projectOf({ 'main.yaml': JSON.stringify(manifest('ReservationPolicy', 'gold')) });
  const programs = projectOf({ 'reporter.cjs': REPORTER, runs: '' });
  execFileSync('git', ['init', '--quiet'], { cwd: project });
  for (const folder of [project, programs]) copyFileSync(NODE_EXE, join(folder, 'git.exe'));
  const env = {
    ...firstOnPath(programs),
    NODE_OPTIONS: `--require ${JSON.stringify(windowsPath(join(programs, 'reporter.cjs')))}`,
    VRA_PASSWORD: 'password',
    DEPLOY_KEY: 'key',
  };

  expect(await vraform(['validate'], { cwd: project, env }).finished).toMatchObject({ code: 0 });
  const lines = readFileSync(join(programs, 'runs'), 'utf8').split('\n').filter(Boolean);
  const runs = lines.map((line) => JSON.parse(line));
  const folders = runs.map(({ program }) => win32.basename(win32.dirname(program)));
  expect(new Set(folders)).toEqual(new Set([basename(programs)]));
  expect(runs.flatMap(({ variables }) => variables).filter((name) => /^(VRA_|DEPLOY_)/.test(name))).toEqual([]);
});
