import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { cleanEnv, cliPath } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

const TRACE = /\n\s+at /;

async function project(description = 'Fast') {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'gold', { description }));
  return rig;
}

/** Runs a shell line, in which `vraform` is the CLI. */
async function shell(rig, line) {
  const script = `node=$1 cli=$2; vraform() { exec "$node" "$cli" "$@"; }; ${line}`;
  const env = { ...cleanEnv(), ...rig.env };
  const child = spawn('sh', ['-c', script, 'sh', process.execPath, cliPath()], { cwd: rig.dir, env });
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { stdout, stderr, code };
}

describe.runIf(existsSync('/dev/full'))('a full disk', () => {
  test.each([
    'plan',
    'plan --detailed-exitcode --format json',
    'drift',
    'validate',
    'validate missing --format json',
    'get reservations',
    'sandbox',
    'plan --help',
    '--version',
  ])('under the output of %s gives one message and exit code 1', async (command) => {
    const { code, stderr } = await shell(await project(), `vraform ${command} >/dev/full`);
    expect(stderr.match(/Cannot write to standard output: ENOSPC/g), stderr).toHaveLength(1);
    expect(stderr).not.toMatch(TRACE);
    expect(code).toBe(1);
  });

  test('that takes only the start of the output is a failure too', async () => {
    const rig = await project('x'.repeat(2000));
    const { code, stderr } = await shell(rig, 'ulimit -f 1; vraform plan --format json >plan.json');
    expect([code, stderr]).toEqual([1, expect.stringContaining('Cannot write to standard output: EFBIG')]);
  });

  test.each(['plan --out .out/full.json', 'drift --out .out/full.json'])('under %s names the file', async (command) => {
    const { code, stderr } = await shell(
      await project(),
      `mkdir .out; ln -s /dev/full .out/full.json; vraform ${command}`,
    );
    expect([code, stderr]).toEqual([1, expect.stringContaining('Cannot write .out/full.json: ENOSPC')]);
    expect(stderr).not.toMatch(TRACE);
  });

  test('stops an apply whose plan cannot be shown before it writes', async () => {
    const rig = await project();
    expect((await shell(rig, 'vraform apply --auto-approve >/dev/full')).code).toBe(1);
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toEqual([]);
  });

  test('under the progress lines does not stop an apply', async () => {
    const rig = await project();
    const { code, stdout } = await shell(rig, 'vraform apply --auto-approve --format json 2>/dev/full');
    expect([code, JSON.parse(stdout).outcome]).toEqual([0, 'done']);
    expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ name: 'gold' }]);
  });
});

test('a reader that leaves early does not stop an apply', async () => {
  const rig = await project();
  const { child, finished } = rig.startCli(['apply', '--auto-approve']);
  child.stdout.destroy();
  child.stderr.destroy();
  expect((await finished).code).toBe(0);
  expect(await rig.raw.list(PATHS.ReservationPolicy)).toMatchObject([{ name: 'gold' }]);
});

describe('a bug', () => {
  /** Runs the CLI with `fault` planted where it first formats a JSON result. */
  async function withBug(args, fault = 'fail()') {
    const rig = await project();
    rig.write({
      'bug.cjs': `const { stringify } = JSON;
        const fail = () => { throw new TypeError('planted'); };
        JSON.stringify = (value, replacer, indent) => {
          if (indent !== 2) return stringify(value, replacer, indent);
          JSON.stringify = stringify;
          return ${fault};
        };`,
    });
    return rig.cli([...args, '--format', 'json'], {
      NODE_OPTIONS: `--require ${JSON.stringify(join(rig.dir, 'bug.cjs'))}`,
    });
  }

  test("is called vraform's own, and shows its trace on request", async () => {
    const { code, stdout, stderr } = await withBug(['plan']);
    expect(code).toBe(1);
    expect(JSON.parse(stdout).error).toMatchObject({ code: 'internal', message: 'Unexpected error: planted' });
    expect(stderr).toMatch(/bug in vraform.*--verbose/);
    expect(stderr).not.toMatch(TRACE);
    expect((await withBug(['plan', '--verbose'])).stderr).toMatch(TRACE);
  });

  test('shows its trace at once in a command that has no --verbose', async () => {
    expect((await withBug(['validate'])).stderr).toMatch(TRACE);
  });

  test.each(['process.nextTick(fail)', 'Promise.resolve().then(fail)'])('in %s is reported alike', async (stray) => {
    const { code, stderr } = await withBug(['plan'], `(${stray}, '')`);
    expect([code, stderr]).toEqual([1, expect.stringContaining('This is a bug in vraform')]);
    expect(stderr).not.toMatch(TRACE);
  });
});
