import { VraformError } from '../core/errors.js';
import { quote } from '../core/text.js';
import {
  actionFor,
  completeWorkItem,
  type Decision,
  listWorkItems,
  summarizeWorkItem,
  type WorkItem,
  type WorkItemSummary,
} from '../kinds/work-items.js';
import type { VraClient } from '../vra/client.js';
import { explainFailure, explainLostAnswer } from '../vra/errors.js';
import type { RunOptions } from './options.js';
import { interruptible, withAppliance } from './run/appliance.js';

export interface DecisionOptions extends RunOptions {
  /** Recorded with the decision, and shown to the requester. */
  readonly reason: string;
}

const LIST_HINT = '`vraform get work-items` lists them, with their ids.';
const LOST_HINT = 'The decision may have been recorded. `vraform get work-items` shows whether it is still active.';

/**
 * Approves or rejects a work item, and returns it as it was. It takes the id alone: work items and requests are
 * numbered apart, so a number could approve the wrong thing.
 */
export async function decide(decision: Decision, id: string, options: DecisionOptions): Promise<WorkItemSummary> {
  const reason = options.reason.trim();
  if (reason === '') throw new VraformError('usage', '--reason is empty.', { hint: 'Say why, for the requester.' });
  const work = async (vra: VraClient): Promise<WorkItemSummary> => {
    const item = await interruptible(findActive(vra, id), options.signal);
    const action = actionFor(item, decision);
    if (!action) {
      throw new VraformError('refused', `Work item ${id} is not an approval.`, { hint: 'Complete it in the console.' });
    }
    await completeWorkItem(vra, item.id, action, reason).catch((error: unknown) => {
      throw explainLostAnswer(error, LOST_HINT);
    });
    return summarizeWorkItem(item);
  };
  return withAppliance(options, (vra) =>
    work(vra).catch((error: unknown) => {
      throw explainFailure(error, `${decision} the work item`, 'approver');
    }),
  );
}

async function findActive(vra: VraClient, id: string): Promise<WorkItem> {
  const item = (await listWorkItems(vra)).find((each) => each.id === id.trim().toLowerCase());
  if (!item)
    throw new VraformError('usage', `This user has no work item with the id ${quote(id)}.`, { hint: LIST_HINT });
  if (item.status === undefined || item.status.toLowerCase() === 'active') return item;
  throw new VraformError('refused', `Work item ${item.id} is no longer open: it is ${item.status}.`, {
    hint: LIST_HINT,
  });
}
