// Follows docs/getting-started.md as a reader at a terminal does. Commands, files and output all come from the page.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { cleanEnv, cliPath, REPO, scratchFolder } from '../support/cli.js';
import { entry, PATHS, rawClient } from '../support/raw.js';
import { applyDiff, instructionsOf, patternOf } from '../support/tutorial.js';

const SHOWN_URL = 'http://127.0.0.1:18080';
const AS_TERMINAL = 'data:text/javascript,process.stdin.isTTY = process.stderr.isTTY = true';

/** Starts a program with both streams on one screen, and answers yes if it asks. */
function start([program, ...args], cwd, env) {
  const log = join(scratchFolder(), 'screen');
  const descriptor = openSync(log, 'a');
  const script = { vraform: ['--import', AS_TERMINAL, cliPath()], node: [] }[program];
  const child = spawn(process.execPath, [...script, ...args], { cwd, env, stdio: ['pipe', descriptor, descriptor] });
  closeSync(descriptor);
  onTestFinished(() => void child.kill());
  child.stdin.end('yes\n');
  // A carriage return starts its line over, which is how the status line goes away. A terminal echoes the answer.
  const screen = () =>
    stripVTControlCharacters(
      readFileSync(log, 'utf8')
        .replace('go on: ', '$&yes\n')
        .replace(/[^\n]*\r/g, ''),
    );
  return { child, screen };
}

test('the getting-started page works, command by command', async () => {
  const [sandbox, ...instructions] = instructionsOf(readFileSync(join(REPO, 'docs/getting-started.md'), 'utf8'));
  const clone = scratchFolder();
  symlinkSync(join(REPO, 'examples'), join(clone, 'examples'), 'junction');
  let cwd = clone;

  const firstShell = start(sandbox.command.split(' '), cwd, cleanEnv());
  await vi.waitFor(() => expect(firstShell.screen()).toContain('is listening'), 60_000);
  const pasted = [...firstShell.screen().matchAll(/^export (\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]);
  const env = { ...cleanEnv(), ...Object.fromEntries(pasted) };
  const expectShown = ({ screen }, { command, shown }) =>
    expect(screen().replaceAll(env.VRA_URL, SHOWN_URL), command).toMatch(patternOf(shown));
  expectShown(firstShell, sandbox);

  const raw = rawClient(env);
  const story = [];
  let manifest: string | undefined;
  for (const { command, shown, lang, text, file } of instructions) {
    if (lang === 'yaml') {
      manifest = join(cwd, file);
      writeFileSync(manifest, `${text}\n`);
    } else if (lang === 'diff') {
      applyDiff(join(cwd, file), text);
    } else if (command.startsWith('cd ')) {
      cwd = join(cwd, command.slice('cd '.length));
    } else {
      const run = start(command.split(' '), cwd, env);
      const [code] = await once(run.child, 'close');
      expectShown(run, { command, shown });
      const live = await raw.named(PATHS.Reservation, 'web-prod');
      const spec = manifest && parse(readFileSync(manifest, 'utf8')).spec;
      story.push([
        command.split(' ')[1],
        code,
        live && [live.priority, entry(entry(live, 'reservationMemory'), 'memoryReservedSizeMb').value],
        spec && [spec.priority, spec.memoryMB],
      ]);
    }
  }

  // Each command, its exit code, and then priority and memory: on the appliance, and in the file.
  expect(story).toEqual([
    ['init', 0, undefined, undefined],
    ['apply', 0, [1, 65536], [1, 65536]],
    ['plan', 0, [1, 65536], [1, 65536]],
    ['../examples/console-edit.mjs', 0, [5, 65536], [1, 65536]],
    ['drift', 2, [5, 65536], [1, 65536]],
    ['pull', 0, [5, 65536], [5, 65536]],
    ['apply', 0, [5, 13107], [5, 13107]],
    ['undo', 0, [5, 65536], [5, 13107]],
    ['pull', 0, [5, 65536], [5, 65536]],
    ['drift', 0, [5, 65536], [5, 65536]],
  ]);
});
