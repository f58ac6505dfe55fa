// What an apply saves of its plan, before the first write.
import pLimit from 'p-limit';
import { VraformError } from '../../core/errors.js';
import type { Plan, Step } from '../../core/plan.js';
import type { RecordBody, RecordedStep } from '../../core/record.js';
import type { ApplyContext } from '../apply/context.js';
import { readReferenceIds } from './references.js';

/** All that an undo needs. The plan has the old specs; the files that it overwrites are read here. */
export async function keepForUndo(context: ApplyContext, plan: Plan): Promise<RecordBody> {
  const notChecked = new Map(plan.notChecked.map(({ address, detail }) => [address, detail]));
  const steps = await pLimit(context.reader.vra.parallelism).map(plan.steps, async (step): Promise<RecordedStep> => {
    const { before, after, ignore, secrets, reapply, irreversible = [] } = step;
    const { unread, ...files } = await readOverwritten(context, step);
    // An update sends back what it cannot see. A replace starts from nothing.
    const unseen = step.action === 'replace' ? notChecked.get(step.address)?.replace(/\.$/, '') : undefined;
    const lost = [
      ...irreversible,
      ...(unread ? [unread] : []),
      ...(unseen ? [`what was not readable (${unseen})`] : []),
    ];
    const values = { before, after, ignore, secrets, reapply, ...files };
    return { ...identityOf(step, plan), ...values, irreversible: lost.length > 0 ? lost : undefined };
  });
  return { steps, referenceIds: await readReferenceIds(context, plan.steps) };
}

/** For `--no-record`: just enough for the undo of an older run to follow the objects that this run makes anew. */
export function namesAndIds(plan: Plan): RecordBody {
  return { steps: plan.steps.map((step) => identityOf(step, plan)) };
}

function identityOf({ action, kind, name, address, id, previousName, replaces }: Step, { undo }: Plan): RecordedStep {
  return { action, kind, name, address, id, previousName, replaces, formerId: undo?.formerIds[address] };
}

type Overwritten = Pick<RecordedStep, 'attachment' | 'overwritten' | 'inexpressible'> & { readonly unread?: string };

async function readOverwritten(context: ApplyContext, step: Step): Promise<Overwritten> {
  const { action, name, id, after, irreversible } = step;
  const kind = context.kindOf(step);
  const { files } = kind;
  if (!files && !(action === 'delete' && irreversible)) return {};
  const attachment = after && files?.withoutSecrets?.({ name, spec: after, attachment: step.attachment });
  try {
    const live = id === undefined ? undefined : await context.reader.read(kind, id, 'compare');
    const inexpressible = live?.inexpressible === undefined ? undefined : true;
    return { attachment, inexpressible, overwritten: await files?.keep?.(context.reader.vra, step, live) };
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    const what = files ? `its old ${files.field}` : 'any setting that no manifest can express';
    return { attachment, unread: `${what}, which could not be read` };
  }
}
