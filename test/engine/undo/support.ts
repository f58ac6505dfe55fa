import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { isWrite } from '../../support/rig.js';

export const APPLY = ['apply', '--auto-approve'];
export const UNDO = ['undo', '--auto-approve'];

/** Runs the CLI and requires its exit code. Resolves to all that it printed. */
export async function run(rig, args, code = 0, env = {}) {
  const result = await rig.cli(args, env);
  const output = result.stdout + result.stderr;
  expect(result.code, output).toBe(code);
  return output;
}

/** Runs the CLI, and kills it as the nth write reaches the appliance, which carries it out unless given a `reply`. */
export async function runAndKill(rig, args, nth, reply = undefined) {
  const { child, finished } = rig.startCli(args);
  let writes = 0;
  const stop = rig.sandbox.intercept((request) => {
    if (!isWrite(request) || ++writes !== nth) return undefined;
    child.kill('SIGKILL');
    return reply;
  });
  const result = await finished;
  stop();
  return result;
}

/** The texts of the project's records, oldest first. */
export function recordsOf({ dir }) {
  const folder = join(dir, '.vraform/applied');
  return readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .sort()
    .map((name) => readFileSync(join(folder, name), 'utf8'));
}

/** Takes out of a saved plan or record the fields that the first release did not write. */
export function asReleased(file) {
  const { project, passedProtect, undo, referenceIds, ...released } = JSON.parse(readFileSync(file, 'utf8'));
  writeFileSync(file, JSON.stringify(released, null, 2));
}
