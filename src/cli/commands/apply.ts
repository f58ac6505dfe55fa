import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import { VraformError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { ApplyResult } from '../../core/results.js';
import { renderApply } from '../../report/apply.js';
import { addExamples, addFormatFlag, addPlanFlags, duration, type PlanFlags, planOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';
import { openPlan, PLAN_FORMATS, type PlanFormat } from './plan.js';

interface Flags extends PlanFlags {
  readonly format: PlanFormat;
  readonly autoApprove?: boolean;
  readonly timeout?: number;
  readonly dir?: string;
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
    .description('plan, ask and run; or run a saved plan')
    .option('--auto-approve', 'do not ask')
    .option('--timeout <time>', 'how long to follow each catalog request (default: 1h)', duration)
    .option('--dir <dir>', 'with a saved plan: the project, for its caFile and fromFile secrets (default: .)');
  addFormatFlag(addPlanFlags(command), PLAN_FORMATS);
  addExamples(command, [
    'vraform apply',
    'vraform apply prod.plan',
    'vraform apply --env prod --rotate KeyPair/deploy --auto-approve',
  ]);
  command.action(async (path: string | undefined, flags: Flags) => {
    const [{ apply }, { renderPlan }] = await Promise.all([
      import('../../actions/apply.js'),
      import('../../report/plan.js'),
    ]);
    const saved = path !== undefined && isFile(path) ? await openPlan(path) : undefined;
    const confirm = (plan: Plan): boolean | Promise<boolean> => {
      // In the other formats, standard output holds the result alone.
      if (flags.format === 'text') terminal.out(renderPlan(plan, 'text', terminal.look));
      else terminal.err(renderPlan(plan, 'text', terminal.errorLook));
      terminal.annotate(plan.warnings);
      return flags.autoApprove || plan.steps.length === 0 || ask(plan, terminal);
    };
    const options = planOptions(saved ? flags.dir : (path ?? flags.dir), flags, terminal);
    const result = await apply({ ...options, plan: saved, confirm, timeoutMs: flags.timeout });
    if (flags.format === 'json') terminal.json(result);
    else terminal.out(`\n${renderApply(result, flags.format, terminal.look)}`);
    terminal.exitWith(EXIT_CODES[result.outcome]);
  });
}

function isFile(path: string): boolean {
  if (existsSync(path)) return statSync(path).isFile();
  throw new VraformError('usage', `${path} does not exist.`, {
    hint: 'Give a project folder, or a file that `vraform plan --out` saved.',
  });
}

function ask({ url, tenant }: Plan, terminal: Terminal): Promise<boolean> {
  if (terminal.isInteractive) return terminal.confirm(`Apply this to ${url}, tenant ${tenant}? vRA has no undo.`);
  throw new VraformError('usage', 'There is no terminal on which to ask for approval. Nothing was changed.', {
    hint: 'Pass --auto-approve, or apply a plan that `vraform plan --out` saved.',
  });
}
