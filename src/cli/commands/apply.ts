import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import type { Recording } from '../../actions/records/recorder.js';
import { VraformError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { ApplyResult } from '../../core/results.js';
import { renderApply } from '../../report/apply.js';
import {
  addExamples,
  addFormatFlag,
  addPlanFlags,
  duration,
  type PlanFlags,
  planOptions,
  refuseSnapshotFlag,
} from '../flags.js';
import type { Terminal } from '../terminal.js';
import { openPlan, PLAN_FORMATS, type PlanFormat } from './plan.js';

export interface ApplyFlags extends PlanFlags {
  readonly format: PlanFormat;
  readonly autoApprove?: boolean;
  readonly timeout?: number;
  readonly dir?: string;
  readonly record?: string | false;
}

const EXIT_CODES: Readonly<Record<ApplyResult['outcome'], number>> = {
  done: 0,
  failed: 1,
  interrupted: 1,
  declined: 1,
  pending: 3,
};

export function addApply(program: Command, terminal: Terminal): void {
  const command = program
    .command('apply [dir-or-plan]')
    .description('show the plan, ask, and run it; or run a saved plan without asking');
  addApplyFlags(command).option(
    '--dir <dir>',
    'with a saved plan: the project, for its protect, caFile and fromFile secrets (default: .)',
  );
  addFormatFlag(addPlanFlags(refuseSnapshotFlag(command, 'An apply')), PLAN_FORMATS);
  addExamples(command, [
    'vraform apply',
    'vraform apply prod.plan',
    'vraform apply --env prod --rotate KeyPair/deploy --auto-approve',
  ]);
  command.action(async (path: string | undefined, flags: ApplyFlags) => {
    const [{ applyRecorded }, confirm] = await Promise.all([
      import('../../actions/apply.js'),
      reviewer(flags, terminal),
    ]);
    const saved =
      path !== undefined && isFile(path, 'a file that `vraform plan --out` saved') ? await openPlan(path) : undefined;
    const options = planOptions(saved ? flags.dir : (path ?? flags.dir), flags, terminal);
    const result = await applyRecorded(
      { ...options, plan: saved, confirm, timeoutMs: flags.timeout },
      recordingOf(flags),
      saved && path,
    );
    printResult(result, flags, terminal, 'Apply');
  });
}

/** For the commands that run a plan. */
export function addApplyFlags(command: Command): Command {
  return command
    .option('--auto-approve', 'do not ask before writing')
    .option('--timeout <time>', 'how long to follow each catalog request (default: 1h)', duration)
    .option('--record <file>', 'save a second copy of the record that `undo` needs; the first is in .vraform/applied')
    .option('--no-record', 'save no values, so that this run cannot be undone');
}

export function recordingOf({ record }: ApplyFlags): Recording {
  return record === false ? { isOff: true } : { file: record };
}

/** Gives a function that shows a plan and asks whether to run it. */
export async function reviewer(
  flags: ApplyFlags,
  terminal: Terminal,
): Promise<(plan: Plan) => boolean | Promise<boolean>> {
  const { renderPlan } = await import('../../report/plan.js');
  return (plan) => {
    // In the other formats, standard output holds the result alone.
    if (flags.format === 'text') terminal.out(renderPlan(plan, 'text', terminal.look));
    else terminal.err(renderPlan(plan, 'text', terminal.errorLook));
    terminal.annotate(plan.warnings);
    return flags.autoApprove || plan.steps.length === 0 || ask(plan, flags, terminal);
  };
}

export function printResult(
  result: ApplyResult,
  { format }: ApplyFlags,
  terminal: Terminal,
  run: 'Apply' | 'Undo',
): void {
  if (format === 'json') terminal.json(result);
  else terminal.out(`\n${renderApply(result, format, terminal.look, run)}`);
  terminal.exitWith(EXIT_CODES[result.outcome]);
}

/** `file` says which file the command takes in place of a folder. */
export function isFile(path: string, file: string): boolean {
  if (existsSync(path)) return statSync(path).isFile();
  throw new VraformError('usage', `${path} does not exist.`, { hint: `Give a project folder, or ${file}.` });
}

function ask({ url, tenant, steps }: Plan, { record }: ApplyFlags, terminal: Terminal): Promise<boolean> {
  const partly = steps.some(({ irreversible }) => irreversible) ? ' Not all of it can be undone.' : '';
  const caution = record === false ? ' With --no-record it cannot be undone.' : partly;
  if (terminal.isInteractive) return terminal.confirm(`Apply this to ${url}, tenant ${tenant}?${caution}`);
  throw new VraformError('usage', 'There is no terminal on which to ask for approval. Nothing was changed.', {
    hint: 'Pass --auto-approve, or save the plan with --out and apply that file.',
  });
}
