import type { JsonObject } from '../core/json.js';
import { apiPath, type VraClient } from '../vra/client.js';
import { entriesOf, findEntry, type LiteralMap, plainValue, textLiteral } from '../vra/literals.js';
import { readMarker } from '../vra/marker.js';

export interface WorkItem {
  id: string;
  workItemNumber?: number;
  status?: string;
  createdDate?: string;
  workItemType?: { actions?: { id: string }[] | null } | null;
  workItemRequest?: { itemName?: string; itemRequestor?: string; itemData?: LiteralMap | null } | null;
}

export type WorkItemSummary = {
  name: string | null;
  number: number | null;
  status: string | null;
  /** The number of the catalog request that waits for it. */
  request: string | null;
  /** The name in the request's marker. */
  manifest: string | null;
  requestedBy: string | null;
  created: string | null;
  id: string;
};

export type Decision = 'approve' | 'reject';

const WORK_ITEMS = '/workitem-service/api/workitems';

export function listWorkItems(vra: VraClient, $filter?: string): Promise<WorkItem[]> {
  return vra.list<WorkItem>(WORK_ITEMS, { query: { $filter }, orderBy: ['id', 'workItemNumber asc', ''] });
}

export function summarizeWorkItem(item: WorkItem): WorkItemSummary {
  const text = (key: string): string | undefined =>
    plainValue(findEntry(entriesOf(item.workItemRequest?.itemData), [key])?.value)?.toString();
  return {
    name: item.workItemRequest?.itemName ?? null,
    number: item.workItemNumber ?? null,
    status: item.status ?? null,
    request: text('requestRef') ?? null,
    manifest: readMarker(text('requestDescription'))?.name ?? null,
    requestedBy: item.workItemRequest?.itemRequestor ?? null,
    created: item.createdDate ?? null,
    id: item.id,
  };
}

/** The id of the action that takes the decision, or undefined when the work item is not an approval. */
export function actionFor({ workItemType }: WorkItem, decision: Decision): string | undefined {
  const suffix = `.csp.core.approval.action.${decision}`;
  const actions = workItemType?.actions;
  return actions ? actions.find(({ id }) => id.endsWith(suffix))?.id : `com.vmware${suffix}`;
}

function completionBody(workItemId: string, workItemActionId: string, reason: string): JsonObject {
  const entries = [{ key: 'source-businessJustification', value: textLiteral(reason) }];
  return { workItemId, workItemActionId, formData: { entries } };
}

export async function completeWorkItem(vra: VraClient, id: string, actionId: string, reason: string): Promise<void> {
  const path = WORK_ITEMS + apiPath`/${id}/actions/${actionId}`;
  await vra.send({ method: 'POST', path, json: completionBody(id, actionId, reason) });
}
