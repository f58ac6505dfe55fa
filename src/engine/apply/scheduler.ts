import pLimit from 'p-limit';
import { messageOf } from '../../core/errors.js';
import type { Plan, Step } from '../../core/plan.js';
import type { Mark } from '../../core/record.js';
import type { ApplyResult, RunEvent, StepResult, StepStatus } from '../../core/results.js';
import { isDestructive } from '../plan/intents.js';
import { sortByDependencies } from '../plan/order.js';
import type { ApplyContext } from './context.js';
import type { Resumed } from './stale-check.js';
import { StepRunner, type Verdict } from './step-runner.js';

export interface ApplySettings {
  readonly resumed: Resumed;
  /** Each step's secret values, by field. */
  readonly secrets: ReadonlyMap<Step, Readonly<Record<string, string>>>;
  readonly signal: AbortSignal;
  readonly timeoutMs: number;
  onEvent(event: RunEvent): void;
  /** Hears of each write before it is sent, and of what became of it. */
  note(mark: Mark): void;
}

/** Runs each step as soon as those it depends on are done. Deletes wait for all the writes. */
export async function runSteps(context: ApplyContext, plan: Plan, settings: ApplySettings): Promise<ApplyResult> {
  const { parallelism, redactor } = context.reader.vra;
  const { signal, timeoutMs, onEvent } = settings;
  onEvent({ type: 'apply-started', steps: plan.steps.length });
  const slots = pLimit(parallelism);
  const byAddress = new Map(plan.steps.map((step) => [step.address, step]));
  const dependenciesOf = (step: Step): Step[] => step.dependsOn.flatMap((address) => byAddress.get(address) ?? []);

  // What is deleted may have been meant to make way for what was not written.
  const unwritten = new Map<string, string>();
  const settle = (step: Step, verdict: Verdict): Verdict => {
    if (verdict.status !== 'done' && step.action !== 'delete' && !unwritten.has(step.kind))
      unwritten.set(step.kind, `${step.address} (${verdict.status})`);
    return verdict;
  };

  const execute = async (step: Step): Promise<Verdict> => {
    if (signal.aborted) return { status: 'skipped', message: 'Interrupted.' };
    const { action, kind, name, address, instead } = step;
    if (isDestructive(step) && unwritten.has(kind)) {
      return { status: 'skipped', message: `No ${kind} is deleted, because ${unwritten.get(kind)} is not done.` };
    }
    onEvent({ type: 'step-started', step: { action, kind, name, address, ...(instead && { instead }) } });
    const progress = (message: string): void =>
      onEvent({ type: 'step-progress', step: { kind, name, address }, message: redactor.redact(message) });
    const runner = new StepRunner(
      context,
      step,
      settings.secrets.get(step) ?? {},
      { signal, timeoutMs, progress },
      (mark) => settings.note({ address, ...mark }),
    );
    // Even a bug must not cost the user the account of what has been written.
    const verdict = await runner.run(settings.resumed.get(step)).catch(
      (error: unknown): Verdict => ({
        status: 'unknown',
        message: `Unexpected error: ${messageOf(error)}`,
        hint: 'This is a bug in vraform. Plan again to see where things stand.',
      }),
    );
    if (verdict.status === 'done' || !runner.hasDeletedForReplace) return verdict;
    return {
      ...verdict,
      deleted: true,
      message: `The old object is gone, and the new one is not complete. ${verdict.message}`,
    };
  };

  const results = new Map<Step, Promise<StepResult>>();
  const schedule = async (step: Step, barrier?: Promise<unknown>): Promise<StepResult> => {
    const earlier = await Promise.all(dependenciesOf(step).flatMap((dependency) => results.get(dependency) ?? []));
    await barrier;
    const blocker = earlier.find((result) => result.status !== 'done');
    const verdict: Verdict = blocker
      ? settle(step, { status: 'skipped', message: `It depends on ${blocker.address} (${blocker.status}).` })
      : await slots(async () => settle(step, await execute(step)));
    const result = toResult(step, { ...verdict, message: verdict.message && redactor.redact(verdict.message) });
    onEvent({ type: 'step-finished', result });
    return result;
  };

  // A replace may have to wait for a delete. It then belongs with the deletes, or each would wait for the other.
  const late = new Set<Step>();
  for (const step of sortByDependencies(plan.steps, dependenciesOf).sorted) {
    if (step.action === 'delete' || dependenciesOf(step).some((dependency) => late.has(dependency))) late.add(step);
    else results.set(step, schedule(step));
  }
  const writes = Promise.all(results.values());
  for (const step of late) results.set(step, schedule(step, writes));

  const steps = await Promise.all(plan.steps.flatMap((step) => results.get(step) ?? []));
  return summarize(plan, steps, outcomeOf(plan, steps, signal));
}

/** The result when the user says no. */
export function declined(plan: Plan): ApplyResult {
  const steps = plan.steps.map((step) => toResult(step, { status: 'skipped', message: 'Not approved.' }));
  return summarize(plan, steps, 'declined');
}

function toResult({ action, kind, name, address, instead, location }: Step, verdict: Verdict): StepResult {
  return { action, kind, name, address, ...(instead && { instead }), ...verdict, location };
}

function outcomeOf(plan: Plan, steps: readonly StepResult[], signal: AbortSignal): ApplyResult['outcome'] {
  const unfinished = steps.filter((step) => step.status !== 'done');
  if (signal.aborted && unfinished.length > 0) return 'interrupted';
  if (unfinished.some((step) => step.status === 'failed' || step.status === 'unknown')) return 'failed';
  return unfinished.length + plan.pending.length > 0 ? 'pending' : 'done';
}

function summarize(plan: Plan, steps: readonly StepResult[], outcome: ApplyResult['outcome']): ApplyResult {
  const summary: Record<StepStatus, number> = { done: 0, failed: 0, skipped: 0, unknown: 0, pending: 0 };
  for (const { status } of steps) summary[status]++;
  return { formatVersion: 1, outcome, summary, steps, pending: plan.pending };
}
