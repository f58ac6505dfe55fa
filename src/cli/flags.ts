import { extname, resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { PlanOptions, ProjectOptions, RunOptions } from '../actions/options.js';
import { cannotUseSnapshot, VraformError } from '../core/errors.js';
import type { Terminal } from './terminal.js';

export interface ProjectFlags {
  readonly env?: string;
  readonly var?: Record<string, string>;
}

export interface RunFlags extends ProjectFlags {
  readonly insecure?: boolean;
  readonly legacyTls?: boolean;
  readonly verbose?: boolean;
  readonly trace?: string;
  readonly snapshot?: string;
  readonly parallelism?: number;
  readonly requestTimeout?: number;
  readonly target?: string[];
}

export interface PlanFlags extends RunFlags {
  readonly destroy?: boolean;
  readonly rotate?: string[];
  readonly maxDeletes?: number;
  readonly allowReplace?: boolean;
  readonly allowSecretsFrom?: string[];
}

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function addProjectFlags(command: Command): Command {
  return command
    .option('--env <name>', 'an environment of vraform.yaml')
    .option('--var <name=value>', 'set a variable (repeatable)', collectVariable);
}

/** For every command that talks to an appliance. It includes the project flags. */
export function addRunFlags(command: Command): Command {
  return addProjectFlags(command)
    .option('--parallelism <n>', 'the most requests in flight (default: 8)', wholeNumber(1, 100))
    .option('--request-timeout <time>', 'how long to wait for one answer (default: 2m)', duration)
    .option('--insecure', 'do not verify the TLS certificate')
    .option('--legacy-tls', 'accept TLS 1.0, SHA-1 and the like, for an old load balancer')
    .option('--verbose', 'log each request to standard error')
    .option('--trace <file>', 'save the requests and their answers as HAR, without secrets')
    .hook('preAction', () => checkTraceFile(command));
}

/** A trace is written first and last, so it would replace a file that the command reads or writes. */
function checkTraceFile(command: Command): void {
  const { trace, snapshot, out, record } = command.opts();
  if (trace === undefined) return;
  const saved = ['apply', 'undo', 'import'].includes(command.name()) ? command.args : [];
  const others: unknown[] = [snapshot, out, record, saved].flat();
  if (!others.some((file) => typeof file === 'string' && resolve(file) === resolve(trace))) return;
  throw new VraformError('usage', `The trace would replace ${trace}, which this command also uses.`, {
    hint: 'Give --trace a file of its own, such as run.har.',
  });
}

/** For a command that only reads. */
export function addSnapshotFlag(command: Command): Command {
  return command.option('--snapshot <file>', 'read this file of `vraform snapshot` in place of the appliance');
}

/** For a command that writes, so that it says why and not just "unknown option". `what` reads as "An apply". */
export function refuseSnapshotFlag(command: Command, what: string): Command {
  return command.addOption(new Option('--snapshot <file>').hideHelp()).hook('preAction', () => {
    if (command.opts().snapshot !== undefined) throw cannotUseSnapshot(what);
  });
}

/** For a command whose argument is not the project folder. */
export function addDirFlag(command: Command): Command {
  return command.option('--dir <dir>', 'the project folder, whose vraform.yaml has the environments (default: .)');
}

export function addTargetFlag(command: Command): Command {
  return command.option('--target <Kind/glob>', 'only the matching objects (repeatable)', collect);
}

export function addPlanFlags(command: Command): Command {
  addTargetFlag(command)
    .option('--destroy', 'delete every object that has a manifest, except tenants')
    .option('--rotate <Kind/glob>', 'send the secrets of these objects again (repeatable)', collect);
  const replacing =
    "allow an edit that destroys machines or resets a prefix's counter, and deleting a tenant that has business groups";
  return addRunFlags(addGateFlags(command, replacing));
}

/** What a plan may do. `replacing` describes `--allow-replace`. */
export function addGateFlags(command: Command, replacing: string): Command {
  return command
    .option(
      '--max-deletes <n>',
      'refuse a plan with more deletes and replaces than this (default: maxDeletes in vraform.yaml, or 10)',
      wholeNumber(0),
    )
    .option('--allow-replace', replacing)
    .option('--allow-secrets-from <dir>', 'let fromFile read in this folder outside the project (repeatable)', collect);
}

/** The first format is the default. */
export function addFormatFlag(command: Command, formats: readonly string[]): Command {
  return command.addOption(
    new Option('--format <format>', 'how to print the result').choices(formats).default(formats[0]),
  );
}

export interface Report<Format> {
  readonly file: string;
  readonly format: Format;
}

/** A repeatable `--out`. `formats` has each format by its extension. */
export function addReportFlag<Format>(command: Command, formats: Readonly<Record<string, Format>>): Command {
  const add = (file: string, earlier: Report<Format>[] = []): Report<Format>[] => {
    const format = formats[extname(file).toLowerCase()];
    if (format) return [...earlier, { file, format }];
    const extensions = Object.keys(formats).join(', ');
    throw new InvalidArgumentError(`Its extension tells the format, so end it in one of ${extensions}.`);
  };
  return command.option('--out <file>', 'also write a report, in the format of its extension (repeatable)', add);
}

export function addExamples(command: Command, examples: readonly string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

export function projectOptions(dir: string | undefined, flags: ProjectFlags, terminal: Terminal): ProjectOptions {
  terminal.dir = dir ?? '.';
  return { dir, environment: flags.env, vars: flags.var };
}

export function runOptions(
  dir: string | undefined,
  flags: RunFlags,
  terminal: Terminal,
): RunOptions & { targets?: string[] } {
  return {
    ...projectOptions(dir, flags, terminal),
    insecure: flags.insecure,
    legacyTls: flags.legacyTls,
    parallelism: flags.parallelism,
    requestTimeoutMs: flags.requestTimeout,
    trace: flags.trace,
    snapshot: flags.snapshot,
    targets: flags.target,
    signal: terminal.signal,
    onEvent: (event) => terminal.event(event, flags.verbose ?? false),
  };
}

export function planOptions(dir: string | undefined, flags: PlanFlags, terminal: Terminal): PlanOptions {
  const { destroy, rotate, maxDeletes, allowReplace, allowSecretsFrom } = flags;
  return { ...runOptions(dir, flags, terminal), destroy, rotate, maxDeletes, allowReplace, allowSecretsFrom };
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number, ${range}.`);
  };
}

/** In milliseconds. A bare number is seconds. */
export function duration(text: string): number {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?)(ms|s|m|h)?$/.exec(text) ?? [];
  const ms = Number(amount) * (UNIT_MS[unit] ?? 0);
  if (ms >= 1 && ms <= LONGEST_TIMER_MS) return Math.round(ms);
  throw new InvalidArgumentError('Give a time above zero, such as 90s, 30m or 2h.');
}

function collectVariable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Write it as name=value.');
  return { ...earlier, [name]: value };
}
