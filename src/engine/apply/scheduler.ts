import pLimit from 'p-limit';
import type { Plan, Step } from '../../core/plan.js';
import type { Mark } from '../../core/record.js';
import type { ApplyResult, RunEvent, StepResult, StepStatus } from '../../core/results.js';
import type { Moment } from '../../vra/cache.js';
import { isDestructive } from '../plan/intents.js';
import { sortByDependencies } from '../plan/order.js';
import { Reader } from '../read/reader.js';
import type { ApplyContext } from './context.js';
import type { Resumed } from './stale-check.js';
import { type StepOutcome, StepRunner } from './step-runner.js';

/**
 * Just before a delete, all that could use the object is listed again. In a long plan that would take quadratic time,
 * so neighbouring steps share a listing: it is renewed this many times in a run, and at least once a minute.
 */
const RENEWALS = 100;
const LONGEST_SHARING_MS = 60_000;

export interface ApplySettings {
  readonly resumed: Resumed;
  /** Each step's secret values, by field. */
  readonly secrets: ReadonlyMap<Step, Readonly<Record<string, string>>>;
  readonly signal: AbortSignal;
  readonly timeoutMs: number;
  onEvent(event: RunEvent): void;
  /** Called before each write is sent, and again with its outcome. */
  note(mark: Mark): void;
}

/** Runs each step as soon as the steps that it depends on are done. Deletes wait for all other writes. */
export async function runSteps(context: ApplyContext, plan: Plan, settings: ApplySettings): Promise<ApplyResult> {
  const { vra } = context.reader;
  const { signal, timeoutMs, onEvent } = settings;
  onEvent({ type: 'apply-started', steps: plan.steps.length });
  const slots = pLimit(vra.parallelism);
  // By kind, the first write that did not succeed. The kind's deletes are then skipped: they may only make way for it.
  const unwritten = new Map<string, string>();
  // The same for only those writes that add something. Nothing else is a reason to keep machines that are to go.
  const unadded = new Map<string, string>();
  let shared = { since: 0, stepsLeft: 0, until: 0 };

  const execute = async (step: Step, readyAt: Moment): Promise<StepOutcome> => {
    if (signal.aborted) return { status: 'skipped', message: 'Interrupted.' };
    const { kind, name, address } = step;
    const endsMachines =
      context.kindOf(step).api.perTenant &&
      step.action === 'delete' &&
      step.takesAway?.some(({ destroys }) => destroys);
    const obstacle = isDestructive(step) && (endsMachines ? unadded : unwritten).get(kind);
    if (obstacle) return { status: 'skipped', message: `No ${kind} is deleted, because ${obstacle} is not done.` };
    onEvent({ type: 'step-started', step: headingOf(step) });
    if (--shared.stepsLeft <= 0 || Date.now() > shared.until)
      shared = {
        since: vra.cache.now(),
        stepsLeft: plan.steps.length / RENEWALS,
        until: Date.now() + LONGEST_SHARING_MS,
      };
    const progress = (message: string): void =>
      onEvent({ type: 'step-progress', step: { kind, name, address }, message: vra.redactor.redact(message) });
    const run = { signal, timeoutMs, progress, secrets: settings.secrets.get(step) ?? {} };
    const runner = new StepRunner(context, step, run, (mark) => settings.note({ address, ...mark }));
    return runner.run(settings.resumed.get(step), new Reader(vra, Math.max(readyAt, shared.since)));
  };

  const finish = (step: Step, { message, ...outcome }: StepOutcome): StepResult => {
    if (outcome.status !== 'done' && step.action !== 'delete')
      for (const firsts of addsSomething(step) ? [unwritten, unadded] : [unwritten])
        if (!firsts.has(step.kind)) firsts.set(step.kind, `${step.address} (${outcome.status})`);
    const result = toResult(step, { ...outcome, message: message && vra.redactor.redact(message) });
    onEvent({ type: 'step-finished', result });
    return result;
  };

  const results = new Map<Step, Promise<StepResult>>();
  const schedule = async (step: Step, barrier?: Promise<unknown>): Promise<StepResult> => {
    const earlier = await Promise.all(context.stepsBefore(step).flatMap((each) => results.get(each) ?? []));
    await barrier;
    const blocker = earlier.find((result) => result.status !== 'done');
    if (blocker)
      return finish(step, { status: 'skipped', message: `It depends on ${blocker.address} (${blocker.status}).` });
    const readyAt = vra.cache.now();
    return slots(async () => finish(step, await execute(step, readyAt)));
  };

  // A step that waits for a delete must run with the deletes. Otherwise each would wait for the other.
  const late = new Set<Step>();
  for (const step of sortByDependencies(plan.steps, (each) => context.stepsBefore(each)).sorted) {
    if (step.action === 'delete' || context.stepsBefore(step).some((each) => late.has(each))) late.add(step);
    else results.set(step, schedule(step));
  }
  const writes = Promise.all(results.values());
  for (const step of late) results.set(step, schedule(step, writes));

  const steps = await Promise.all(plan.steps.flatMap((step) => results.get(step) ?? []));
  return summarize(plan, steps, outcomeOf(plan, steps, signal));
}

/** Whether a write makes an object, raises a number such as a count of machines, or switches something on. */
function addsSomething({ action, changes }: Step): boolean {
  return (
    action !== 'update' ||
    changes.some(({ before, after }) => after === 'on' || (typeof after === 'number' && after > Number(before ?? 0)))
  );
}

/** The result when the user says no. */
export function declined(plan: Plan): ApplyResult {
  const steps = plan.steps.map((step) => toResult(step, { status: 'skipped', message: 'Not approved.' }));
  return summarize(plan, steps, 'declined');
}

function headingOf({ action, kind, name, address, instead }: Step): Omit<StepResult, 'status'> {
  return { action, kind, name, address, ...(instead && { instead }) };
}

function toResult(step: Step, outcome: StepOutcome): StepResult {
  return { ...headingOf(step), ...outcome, location: step.location };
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
