import { VraformError } from '../../core/errors.js';
import type { Step } from '../../core/plan.js';
import type { RecordedStep } from '../../core/record.js';
import type { ApplyContext } from '../apply/context.js';

/** What an undo needs of a step. The plan has the old spec; the files that it overwrites are read here. */
export async function keep(context: ApplyContext, step: Step): Promise<RecordedStep> {
  const { action, kind, name, address, id, previousName, replaces, before, after, ignore, secrets, reapply } = step;
  const kept = { action, kind, name, address, id, previousName, replaces, before, after, ignore, secrets, reapply };
  const { irreversible } = step;
  const { files } = context.kindOf(step);
  if (!files && !(action === 'delete' && irreversible)) return { ...kept, irreversible };
  const attachment = after && files?.withoutSecrets?.({ name, spec: after, attachment: step.attachment });
  try {
    const { reader } = context;
    const live = id === undefined ? undefined : await reader.read(context.kindOf(step), id, 'compare');
    const inexpressible = live?.inexpressible === undefined ? undefined : true;
    return {
      ...kept,
      irreversible,
      inexpressible,
      attachment,
      overwritten: await files?.keep?.(reader.vra, step, live),
    };
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    const unread = files ? [`its old ${files.field}, which could not be read`] : [];
    return { ...kept, irreversible: [...(irreversible ?? []), ...unread], attachment };
  }
}
