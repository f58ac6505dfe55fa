import type { Command } from 'commander';
import { cannotUseSnapshot } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import { addExamples, addFormatFlag, addPlanFlags, addSnapshotFlag, type PlanFlags, planOptions } from '../flags.js';
import { type Terminal, toJson } from '../terminal.js';

export type PlanFormat = 'text' | 'json' | 'markdown';
export const PLAN_FORMATS: readonly PlanFormat[] = ['text', 'json', 'markdown'];
export const PLAN_IS_SAVED = 'The plan is saved. Pass its file to `vraform apply` to run exactly these steps.';

interface Flags extends PlanFlags {
  readonly format: PlanFormat;
  readonly out?: string;
  readonly detailedExitcode?: boolean;
}

export function addPlan(program: Command, terminal: Terminal): void {
  const command = program
    .command('plan [dir]')
    .description('show what apply would do, and change nothing')
    .option('--out <file>', 'save the plan, for `apply <file>`')
    .option('--detailed-exitcode', 'exit 2 when there are changes');
  addFormatFlag(addPlanFlags(addSnapshotFlag(command)), PLAN_FORMATS);
  addExamples(command, [
    'vraform plan',
    'vraform plan --env prod --out prod.plan --format markdown',
    'vraform plan --env prod --snapshot prod.snapshot',
    'vraform plan --target "Reservation/web-*" --detailed-exitcode',
  ]);
  command.action(async (dir: string | undefined, flags: Flags) => {
    if (flags.snapshot !== undefined && flags.out !== undefined) throw cannotUseSnapshot('A plan that --out saves');
    const { plan } = await import('../../actions/plan.js');
    let made = await plan(planOptions(dir, flags, terminal));
    if (flags.out !== undefined) made = await savePlan(made, flags.out, dir ?? '.');
    await printPlan(made, flags.format, terminal);
    terminal.annotate(made.warnings);
    if (flags.out !== undefined) terminal.err(PLAN_IS_SAVED);
    if (flags.detailedExitcode && made.steps.length > 0) terminal.exitWith(2);
  });
}

export function addShow(program: Command, terminal: Terminal): void {
  const command = program.command('show <file>').description('print a saved plan, offline');
  addExamples(addFormatFlag(command, PLAN_FORMATS), ['vraform show prod.plan --format markdown']);
  command.action(async (file: string, flags: Pick<Flags, 'format'>) => {
    await printPlan(await openPlan(file), flags.format, terminal);
  });
}

/** Resolves to the plan as it is saved: with the way to its project in `dir`, if that is known. */
export async function savePlan(plan: Plan, file: string, dir: string | undefined): Promise<Plan> {
  const { withProjectPlace } = await import('../../actions/saved/plans.js');
  const saved = dir === undefined ? plan : withProjectPlace(plan, file, dir);
  const { writeOutput } = await import('../../actions/run/output-file.js');
  writeOutput(file, toJson(saved));
  return saved;
}

export async function openPlan(file: string): Promise<Plan> {
  return (await import('../../actions/show.js')).openPlan(file);
}

export async function printPlan(plan: Plan, format: PlanFormat, terminal: Terminal): Promise<void> {
  if (format === 'json') return terminal.json(plan);
  const { renderPlan } = await import('../../report/plan.js');
  terminal.out(renderPlan(plan, format, terminal.look));
}
