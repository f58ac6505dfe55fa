import { type Diagnostic, isError, VraformError } from '../../core/errors.js';
import type { Plan, Step } from '../../core/plan.js';
import { count, someOf } from '../../core/text.js';
import type { Live, Loss, Problem, Tag } from '../../kinds/kind.js';
import { occupiedProblem } from '../gate/uses.js';
import { findLosses, objectionsNow } from '../plan/losses.js';
import { preflight } from '../plan/preflight.js';
import { reading } from '../read/observe.js';
import type { ApplyContext } from './context.js';
import { describeDifferences, describeEdits } from './differences.js';
import { findEdits, mayChangeId } from './edits.js';

/** The ids of objects that a step was to create and that an earlier run of the same plan has created already. */
export type Resumed = ReadonlyMap<Step, string>;

interface StepState {
  readonly stale?: string;
  readonly createdId?: string;
  /** The object that the step still has to update or remove. */
  readonly live?: Live;
  readonly finished?: boolean;
}

/** Checks, before the first write, that every step still means what it meant when it was reviewed. */
export async function verify(context: ApplyContext, plan: Plan): Promise<Resumed> {
  const provided = new Set(
    plan.steps.flatMap(
      (step) => (step.after && context.kindOf(step).dependencies?.tags?.({ ...step, spec: step.after }).provides) ?? [],
    ),
  );
  const deleted = new Set(
    plan.steps.flatMap(({ action, address }) => (action === 'delete' ? address.toLowerCase() : [])),
  );
  const resumed = new Map<Step, string>();
  const check = async (step: Step): Promise<Problem[]> => {
    const state = await stateOf(context, step);
    if (state.createdId !== undefined) resumed.set(step, state.createdId);
    if (state.stale) return [{ severity: 'error', message: `Since the plan was made, ${state.stale}.` }];
    if (state.finished || state.createdId !== undefined) return [];
    const kind = context.kindOf(step);
    const isProvided = (tag: Tag): boolean => provided.has(tag);
    const idOf = await context.idFinder(kind, step.after ?? {});
    const outlook = { isProvided, isChanging: isProvided, idOf, specOf: () => undefined };
    const losses = await findLosses(context.reader.vra, kind, step, state.live);
    return [
      ...(state.live && step.action !== 'update' ? await removalProblems(context, step, state.live, losses) : []),
      ...(await context.brokenReferences(step)).map((message): Problem => ({ severity: 'error', message })),
      ...objectionsNow(step, losses, deleted),
      ...(await preflight(context.reader.vra, kind, step, state.live, outlook)),
    ];
  };
  const found = await Promise.all(
    plan.steps.map(async (step): Promise<Diagnostic[]> => {
      const problems = await reading(context.kindOf(step), `check ${step.address}`, check(step)).catch(asProblem);
      return problems.filter(isError).map(({ severity, message, hint }) => ({
        severity,
        message: context.reader.vra.redactor.redact(message),
        hint,
        address: step.address,
        location: step.location,
      }));
    }),
  );
  const diagnostics = found.flat();
  if (diagnostics.length === 0) return resumed;
  const message = `The plan is stale: ${count(diagnostics.length, 'difference')}. Nothing was changed.`;
  throw new VraformError('stale', message, { diagnostics, hint: 'Make a new plan and review it.' });
}

function asProblem(error: unknown): Problem[] {
  if (!(error instanceof VraformError) || error.code !== 'stale') throw error;
  return [{ severity: 'error', message: error.message, hint: error.hint }];
}

async function stateOf(context: ApplyContext, step: Step): Promise<StepState> {
  const { reader } = context;
  const kind = context.kindOf(step);
  const namesake = await context.namesake(step, reader);
  const live = namesake?.id === step.id || !step.id ? namesake : await reader.read(kind, step.id, 'compare');

  if (step.action === 'create' || (step.action === 'replace' && !live)) return stateOfCreate(context, step, namesake);
  if (step.action === 'delete' && live?.implied) return { finished: true };
  if (step.action === 'delete' && !live) {
    return namesake ? { stale: `it was replaced by another object (id ${namesake.id})` } : { finished: true };
  }
  const isFoundByName = step.action === 'update' && mayChangeId(kind, step);
  const subject = live ?? (isFoundByName ? namesake : undefined);
  if (!subject) return isFoundByName ? stateOfCreate(context, step, undefined) : { stale: 'it has vanished' };
  if (namesake && namesake.id !== subject.id) return { stale: `another object (id ${namesake.id}) has taken its name` };

  const current = (await context.view(step, subject)) ?? {};
  const isUpdate = step.action === 'update';
  const edits = findEdits(kind, step, current, 'before', isUpdate ? 'after' : 'half deleted');
  const change = describeEdits(step, edits, subject.name);
  if (change) return { stale: edits.length > 0 ? `it has changed: ${change}` : change };
  const finished = isUpdate && subject.name === step.name && findEdits(kind, step, current, 'after').length === 0;
  return { live: subject, finished };
}

async function stateOfCreate(context: ApplyContext, step: Step, namesake: Live | undefined): Promise<StepState> {
  const kind = context.kindOf(step);
  const current = await context.view(step, namesake);
  if (!namesake) {
    const edits = current && step.action === 'create' ? findEdits(kind, step, current, 'before', 'after') : [];
    return edits.length > 0 ? { stale: `what it overwrites has changed: ${describeDifferences(edits)}` } : {};
  }
  const edits = namesake.pending ? [] : findEdits(kind, step, current ?? {}, 'after', 'half created');
  if (edits.length === 0) return { createdId: namesake.id };
  return { stale: `an object of this name has appeared, in which ${describeDifferences(edits)}` };
}

async function removalProblems(
  context: ApplyContext,
  step: Step,
  live: Live,
  losses: readonly Loss[],
): Promise<Problem[]> {
  const users = await context.unplannedUsers(step, live, context.reader);
  const message = `Since the plan was made, ${someOf(users.map((user) => user.label))} has begun to use it.`;
  const problems: Problem[] = users.length > 0 ? [{ severity: 'error', message }] : [];
  const occupied = losses.find((loss) => loss.occupied)?.occupied;
  // With earlier steps, the object is looked at again once they have had their chance to free it.
  if (occupied && step.dependsOn.length === 0) problems.push(occupiedProblem(step.action, occupied));
  return problems;
}
