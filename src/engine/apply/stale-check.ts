import type { Path } from '../../core/changes.js';
import { type Diagnostic, isError, VraformError } from '../../core/errors.js';
import type { Plan, Step } from '../../core/plan.js';
import { referencesIn } from '../../core/references.js';
import { count, someOf } from '../../core/text.js';
import type { Live, Loss, Problem, Tag } from '../../kinds/kind.js';
import { occupiedProblem } from '../gate/uses.js';
import { textsOf } from '../graph/vertices.js';
import { findLosses, objectionsNow } from '../plan/losses.js';
import { preflight } from '../plan/preflight.js';
import { reading } from '../read/observe.js';
import type { ApplyContext } from './context.js';
import { describeDifferences, describeEdits } from './differences.js';
import { findEdits, mayChangeId } from './edits.js';

/** The ids of the objects that steps were to create, and that an earlier run of the same plan has created already. */
export type Resumed = ReadonlyMap<Step, string>;

interface StepState {
  /** Why the step must not run: what has changed since the plan was made, such as "it has vanished". */
  readonly stale?: string;
  readonly createdId?: string;
  /** The live object that the step is to update or delete. */
  readonly live?: Live;
  readonly finished?: boolean;
}

/** Checks, before the first write, that every step still means what it meant when it was reviewed. */
export async function verify(context: ApplyContext, { steps }: Plan): Promise<Resumed> {
  const { vra } = context.reader;
  const tags = steps.map(
    (step) => step.after && context.kindOf(step).dependencies?.tags?.({ ...step, spec: step.after }),
  );
  const provided = new Set(tags.flatMap((each) => each?.provides ?? []));
  const isProvided = (tag: Tag): boolean => provided.has(tag);
  const deleted = new Set(steps.flatMap(({ action, address }) => (action === 'delete' ? address.toLowerCase() : [])));
  const written = new Set(steps.flatMap(({ action, kind, name }) => (action === 'delete' ? [] : `${kind}/${name}`)));
  const resumed = new Map<Step, string>();
  const check = async (step: Step): Promise<Problem[]> => {
    const { stale, createdId, finished, live } = await stateOf(context, step);
    if (createdId !== undefined) resumed.set(step, createdId);
    if (stale) return [{ severity: 'error', message: `Since the plan was made, ${stale}.` }];
    if (finished || createdId !== undefined) return [];
    const [kind, { after = {} }] = [context.kindOf(step), step];
    const directory = await context.directoryFor(kind, after);
    const broken = referencesIn(kind.schema, after)
      .filter(({ kind, ref, soft }) => typeof ref === 'string' && !soft && !written.has(`${kind}/${ref}`))
      .filter((reference) => !directory.resolve(reference));
    const idOf = (path: Path): string | undefined => directory.entryAt(kind, after, path)?.id;
    const losses = await findLosses(vra, kind, step, live);
    return [
      ...(live && step.action !== 'update' ? await removalProblems(context, step, live, losses) : []),
      ...broken.map((reference) => ({ ...directory.explain(reference), hint: undefined })),
      ...objectionsNow(step, losses, deleted),
      ...(await preflight(vra, kind, step, live, {
        isProvided,
        isChanging: isProvided,
        idOf,
        specOf: () => undefined,
      })),
    ];
  };
  const found = await Promise.all(
    steps.map(async (step): Promise<Diagnostic[]> => {
      const { address, location } = step;
      const problems = await reading(context.kindOf(step), `check ${address}`, check(step)).catch(asProblem);
      return problems.filter(isError).map(({ severity, message, hint }) => ({
        severity,
        message: vra.redactor.redact(message),
        hint,
        address,
        location,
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
  const kind = context.kindOf(step);
  const namesake = await context.namesake(step);
  const live = namesake?.id === step.id || !step.id ? namesake : await context.reader.read(kind, step.id, 'compare');

  if (step.action === 'create' || (step.action === 'replace' && !live)) return stateOfCreate(context, step, namesake);
  if (step.action === 'delete' && (!live || live.implied))
    return !live && namesake && !namesake.implied
      ? { stale: `it was replaced by another object (id ${namesake.id})` }
      : { finished: true };
  const isUpdate = step.action === 'update';
  const isFoundByName = isUpdate && mayChangeId(kind, step);
  const subject = live ?? (isFoundByName ? namesake : undefined);
  if (!subject) return isFoundByName ? stateOfCreate(context, step, undefined) : { stale: 'it has vanished' };
  if (namesake && namesake.id !== subject.id) return { stale: `another object (id ${namesake.id}) has taken its name` };

  const current = (await context.view(step, subject)) ?? {};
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
  // The earlier steps make these users stop using the object.
  const leaving = new Set(
    context.stepsBefore(step).flatMap((each) => {
      const texts = each.after ? textsOf(context.kindOf(each), { ...each, spec: each.after }) : [];
      return [`${each.kind}/${each.id}`, ...texts.map(({ label }) => label)];
    }),
  );
  const all = await context.users(step, live);
  const users = all.filter(({ kind, id, label }) => !leaving.has(id === undefined ? label : `${kind.name}/${id}`));
  const message = `Since the plan was made, ${someOf(users.map((user) => user.label))} has begun to use it.`;
  const problems: Problem[] = users.length > 0 ? [{ severity: 'error', message }] : [];
  const occupied = losses.find((loss) => loss.occupied)?.occupied;
  // An earlier step may destroy the machines. The kind then looks again, just before it deletes.
  if (occupied && step.dependsOn.length === 0) problems.push(occupiedProblem(step.action, occupied));
  return problems;
}
