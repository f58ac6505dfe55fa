// What an apply puts into its record before the first write.
import pLimit from 'p-limit';
import { VraformError } from '../../core/errors.js';
import type { Plan, Step } from '../../core/plan.js';
import { type RecordBody, type RecordedStep, referenceKey } from '../../core/record.js';
import { referencesIn } from '../../core/references.js';
import type { ApplyContext } from '../../engine/apply/context.js';
import type { Kept } from '../../kinds/kind.js';

/** All that an undo needs. The plan has the old specs; the files that it overwrites are read here. */
export async function keepForUndo(context: ApplyContext, plan: Plan): Promise<RecordBody> {
  const notChecked = new Map(plan.notChecked.map(({ address, detail }) => [address, detail]));
  const steps = await pLimit(context.reader.vra.parallelism).map(plan.steps, async (step): Promise<RecordedStep> => {
    const { before, after, ignore, secrets, reapply, irreversible = [] } = step;
    const { isUnread, ...files } = await readOverwritten(context, step);
    const field = context.kindOf(step).files?.field;
    const unread = field ? `its old ${field}` : 'any setting that no manifest can express';
    // An update sends back what it cannot see. A replace starts from nothing.
    const unseen = step.action === 'replace' ? notChecked.get(step.address)?.replace(/\.$/, '') : undefined;
    const lost = [
      ...irreversible,
      ...(isUnread ? [`${unread}, which could not be read`] : []),
      ...(unseen ? [`what was not readable (${unseen})`] : []),
    ];
    const values = { before, after, ignore, secrets, reapply, ...files };
    return { ...identityOf(step, plan), ...values, irreversible: lost.length > 0 ? lost : undefined };
  });
  return { steps, referenceIds: await readReferenceIds(context, plan.steps).catch(ignoreFailedRead) };
}

/** For `--no-record`: just enough for the undo of an older run to follow the objects that this run makes anew. */
export function namesAndIds(plan: Plan): RecordBody {
  return { steps: plan.steps.map((step) => identityOf(step, plan)) };
}

function identityOf({ action, kind, name, address, id, previousName, replaces }: Step, { undo }: Plan): RecordedStep {
  return { action, kind, name, address, id, previousName, replaces, formerId: undo?.formerIds[address] };
}

async function readOverwritten(context: ApplyContext, step: Step): Promise<Kept & Pick<RecordedStep, 'inexpressible'>> {
  const kind = context.kindOf(step);
  if (!kind.files && !(step.action === 'delete' && step.irreversible)) return {};
  let isUnread = false;
  const noteFailure = (error: unknown): undefined => {
    ignoreFailedRead(error);
    isUnread = true;
  };
  const live = step.id ? await context.reader.read(kind, step.id, 'compare').catch(noteFailure) : undefined;
  const kept = await kind.files?.keep(context.reader.vra, step, live).catch(noteFailure);
  return isUnread
    ? { attachment: kept?.attachment, isUnread }
    : { ...kept, inexpressible: live?.inexpressible ? true : undefined };
}

/** The ids behind the names that the steps reference, so that an undo finds those objects after a rename. */
async function readReferenceIds(context: ApplyContext, steps: readonly Step[]): Promise<Record<string, string>> {
  const ids: Record<string, string> = {};
  for (const step of steps) {
    const kind = context.kindOf(step);
    for (const spec of [step.before ?? {}, step.after ?? {}]) {
      const directory = await context.directoryFor(kind, spec);
      for (const reference of referencesIn(kind.schema, spec).filter(({ ref }) => typeof ref === 'string')) {
        const id = directory.resolve(reference)?.id;
        if (id !== undefined) ids[referenceKey(reference)] ??= id;
      }
    }
  }
  return ids;
}

/** A read that fails makes the record poorer, of which the undo warns. It does not stop the apply. */
function ignoreFailedRead(error: unknown): undefined {
  if (!(error instanceof VraformError)) throw error;
}
