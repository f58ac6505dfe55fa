// The commands under test. They run through the CLI and its JSON output, which every release keeps, so the same
// histories can be played against an older one.
import { resolve } from 'node:path';
import { cleanEnv, cliPath } from '../support/cli.js';
import { runWarm } from '../support/warm-cli.js';

/** The folder of another checkout, built, whose CLI is to be tested in place of this one's. */
export const OTHER_CHECKOUT = process.env.HISTORY_CHECKOUT;

/** Resolves to what the command prints, or to `{ refusal, diagnostics }`. Only a bug in vraform is thrown. */
async function vraform(args, { cwd, env }) {
  const bin = OTHER_CHECKOUT ? resolve(OTHER_CHECKOUT, 'dist/vraform.cjs') : cliPath();
  const words = [...args.flat(2).filter(Boolean), '--format', 'json'];
  const { stdout, stderr } = await runWarm(bin, words, { cwd, env: { ...cleanEnv(), ...env } });
  const { error, ...output } = stdout ? JSON.parse(stdout) : { error: { code: 'internal' } };
  if (!error) return output;
  if (error.code === 'internal') throw new Error(`vraform ${words.join(' ')}\n${stderr}`);
  const { diagnostics = [] } = error;
  const first = diagnostics.find(({ severity }) => severity === 'error');
  return { refusal: first ? `${first.address ?? ''} ${first.message}`.trim() : error.message, diagnostics };
}

const flag = (name, value) => (value === true ? [name] : value ? [name, value] : []);

const projectFlags = ({ environment, vars = {} }) => [
  flag('--env', environment),
  ...Object.entries(vars).map(([name, value]) => flag('--var', `${name}=${value}`)),
];

const planFlags = (run) => [
  ...projectFlags(run),
  flag('--target', run.target),
  flag('--destroy', run.destroy),
  flag('--allow-replace', run.allowReplace),
];

/** `record` is a file, or false for --no-record. */
const applyFlags = ({ record, parallelism }) => [
  flag('--auto-approve', true),
  record === false ? flag('--no-record', true) : flag('--record', record),
  flag('--parallelism', parallelism && String(parallelism)),
  flag('--timeout', '5s'),
];

/** `undoes` is the file of a record, if one is named. */
const whatToUndo = ({ dir, undoes }) => (undoes ? [undoes, '--dir', dir] : [dir]);

export const validate = (run) => vraform(['validate', run.dir], run);
export const plan = (run, out = undefined) => vraform(['plan', run.dir, planFlags(run), flag('--out', out)], run);
export const apply = (run) => vraform(['apply', run.dir, planFlags(run), applyFlags(run)], run);
export const applySaved = (run, file) => vraform(['apply', file, flag('--dir', run.dir), applyFlags(run)], run);
export const planUndo = (run, out) => vraform(['undo', whatToUndo(run), planFlags(run), flag('--out', out)], run);
export const undo = (run) => vraform(['undo', whatToUndo(run), planFlags(run), applyFlags(run)], run);
export const pull = (run) => vraform(['pull', run.dir, projectFlags(run)], run);
export const importObjects = (run, targets) =>
  vraform(['import', run.dir, projectFlags(run), targets.map((each) => flag('--target', each))], run);
