// Follows docs/getting-started.md with Node for Windows, in a folder and with line ends as a Windows user has them.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cleanEnv, REPO, scratchFolder } from '../support/cli.js';
import { entry, PATHS, rawClient } from '../support/raw.js';
import { applyDiff, instructionsOf, patternOf } from '../support/tutorial.js';
import { start, vraform, windowsPath } from './windows.js';

const SHOWN_URL = 'http://127.0.0.1:18080';

test('the getting-started page works, command by command', async () => {
  const page = readFileSync(join(REPO, 'docs/getting-started.md'), 'utf8');
  const [sandbox, ...instructions] = instructionsOf(page);
  let cwd = join(scratchFolder(), 'Zoë Müller', 'vraform');
  cpSync(join(REPO, 'examples'), join(cwd, 'examples'), { recursive: true });

  const firstShell = vraform(sandbox.command.split(' ').slice(1));
  await firstShell.shows('is listening');
  const printed = [...firstShell.screen().matchAll(/^\$env:(\w+) = '(.*)'$/gm)];
  const env = Object.fromEntries(printed.map(([, name, value]) => [name, value]));
  const asShown = (text) => text.replaceAll(env.VRA_URL, SHOWN_URL);
  expect(printed.map(([line]) => asShown(line))).toEqual(page.match(/(?<=^> )\$env:.*/gm));

  const run = ([program, ...args]) => {
    if (program === 'vraform') return vraform(args, { cwd, env }).finished;
    // The colleague's script uses `fetch`, which does not work under Wine, so the tests' own Node runs it.
    const { status, stdout } = spawnSync(process.execPath, args, { cwd, env: { ...cleanEnv(), ...env } });
    return { code: status, screen: stdout.toString() };
  };
  const codes = [];
  for (const { command, shown, lang, text, file } of instructions) {
    if (lang === 'yaml') {
      writeFileSync(join(cwd, file), `\ufeff${text}\n`.replaceAll('\n', '\r\n'));
    } else if (lang === 'diff') {
      applyDiff(join(cwd, file), text);
    } else if (command.startsWith('cd ')) {
      cwd = join(cwd, command.slice('cd '.length));
    } else {
      const { code, screen } = await run(command.split(' '));
      expect(asShown(screen).replaceAll('\\', '/'), command).toMatch(patternOf(shown));
      codes.push(code);
    }
  }

  // Only the first drift finds something.
  expect(codes).toEqual([0, 0, 0, 0, 2, 0, 0, 0, 0, 0]);
  const live = await rawClient(env).named(PATHS.Reservation, 'web-prod');
  expect([live.priority, entry(entry(live, 'reservationMemory'), 'memoryReservedSizeMb').value]).toEqual([5, 65536]);
  const manifest = readFileSync(join(cwd, 'manifests/web-prod.yaml'), 'utf8');
  expect(parse(manifest).spec).toMatchObject({ priority: 5, memoryMB: 65536 });
  expect(manifest).not.toMatch(/[^\r]\n/);
});

test('cmd takes the lines of `sandbox --shell cmd`, and they reach the sandbox over TLS', async () => {
  const sandbox = vraform(['sandbox', '--shell', 'cmd', '--tls']);
  await sandbox.shows('is listening');
  const script = join(scratchFolder(), 'paste.cmd');
  writeFileSync(script, ['@echo off', ...sandbox.screen().match(/^set .*/gm), 'set VRA_', ''].join('\r\n'));
  const { screen } = await start('cmd', ['/c', windowsPath(script)]).finished;
  const env = Object.fromEntries([...screen.matchAll(/^(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]));
  expect(env.VRA_CA_FILE).toMatch(/^[A-Z]:\\.*ca\.pem$/);
  expect(await vraform(['get', 'compute-resources'], { env, cwd: scratchFolder() }).finished).toMatchObject({
    code: 0,
    screen: expect.stringContaining('Cluster-A'),
  });
});
