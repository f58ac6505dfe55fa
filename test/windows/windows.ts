// Runs Windows programs: directly on Windows, and under Wine elsewhere.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, inject, onTestFinished, vi } from 'vitest';
import { cleanEnv, cliPath } from '../support/cli.js';
import { projectOf } from '../support/project.js';

const AS_TERMINAL = 'data:text/javascript,process.stdin.isTTY = process.stderr.isTTY = true';

export const IS_WINE = process.platform !== 'win32';
export const NODE_EXE = inject('windows').node;

/** Wine shows the host's files as drive Z. */
export function windowsPath(path) {
  return IS_WINE ? `Z:${path.replaceAll('/', '\\')}` : path;
}

/** The variable that puts `folder` first on a Windows program's PATH. */
export function firstOnPath(folder) {
  return IS_WINE ? { WINEPATH: windowsPath(folder) } : { PATH: folder + delimiter + process.env.PATH };
}

/** Starts a program with both streams on one screen, and answers yes if it asks. */
export function start(program, args, { cwd = undefined, env = {} } = {}) {
  // Files and not pipes, because Node under Wine cannot open a pipe of the host's.
  const files = projectOf({ keyboard: 'yes\r\n', screen: '' });
  const [input, output] = [openSync(join(files, 'keyboard'), 'r'), openSync(join(files, 'screen'), 'a')];
  const [command, ...rest] = [...(IS_WINE ? ['wine'] : []), program, ...args];
  const child = spawn(command, rest, {
    cwd,
    env: { ...cleanEnv(), LANG: 'C.UTF-8', ...inject('windows').env, ...env },
    stdio: [input, output, output],
  });
  for (const descriptor of [input, output]) closeSync(descriptor);
  // A carriage return starts its line over, which is how the status line goes away. A terminal echoes the answer.
  const screen = () =>
    stripVTControlCharacters(
      readFileSync(join(files, 'screen'), 'utf8')
        .replaceAll('\r\n', '\n')
        .replace('go on: ', '$&yes\n')
        .replace(/[^\n]*\r/g, ''),
    );
  const finished = once(child, 'close').then(([code]) => ({ code, screen: screen() }));
  const stop = () => {
    child.kill('SIGKILL');
    return finished;
  };
  onTestFinished(stop);
  const shows = (text) => vi.waitFor(() => expect(screen()).toContain(text), 120_000);
  return { child, screen, shows, finished, stop };
}

/** Starts the CLI as on a terminal. */
export function vraform(args, options = {}) {
  return start(NODE_EXE, ['--import', AS_TERMINAL, windowsPath(cliPath()), ...args], options);
}
