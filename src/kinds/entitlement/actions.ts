// Day-2 actions. Their ids differ between appliances, and many share a name.
import { VraformError } from '../../core/errors.js';
import { compareText } from '../../core/json.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import type { Labelled } from '../deployment/requests.js';
import type { Listing } from '../listings/listing.js';
import type { Action } from './schema.js';

export interface Operation {
  id: string;
  name?: string | null;
  externalId?: string | null;
  targetResourceTypeRef?: Labelled | null;
}

export const DESTROY = 'composition.resource.action.deployment.destroy';
export const ROLE = 'tenant or catalog administrator';

export function listOperations(vra: VraClient, $filter?: string): Promise<Operation[]> {
  return vra.list<Operation>('/catalog-service/api/resourceOperations', { query: { $filter } });
}

/** How a manifest names it. An XaaS action's externalId holds the tenant's name, so it would fit no other tenant. */
export function actionOf({ id, name, externalId, targetResourceTypeRef: type }: Operation): Action {
  if (externalId && !externalId.includes('!::!')) return { name: externalId };
  return { name: name ?? id, target: type?.label ?? type?.id };
}

/** As plans show it, and its segment in a field path. */
export function actionText({ name, target }: Action): string {
  return normalText(target ? `${name} (${target})` : name);
}

export function chooseOperation(operations: readonly Operation[], action: Action): Operation {
  const wanted = actionText(action);
  const [found, twin] = operations.filter((each) => actionText(actionOf(each)) === wanted);
  if (found && !twin) return found;
  if (twin) {
    const hint = 'In the console, rename all but one of these actions.';
    throw new VraformError('refused', `Several actions are called ${quote(wanted)}.`, { hint });
  }
  const labelled = operations
    .filter(({ name }) => name === action.name)
    .filter(({ targetResourceTypeRef: type }) => !action.target || type?.label === action.target)
    .map(actionOf)
    .map(({ name, target }) => (target ? `{ name: ${name}, target: ${target} }` : `{ name: ${name} }`));
  const near = nearestHint(wanted, operations.map(actionOf).map(actionText));
  const hint = `${labelled.length > 0 ? `Write ${labelled.join(' or ')}.` : near} \`vraform get actions\` lists them.`;
  throw new VraformError('refused', `There is no action ${quote(wanted)}.`, { hint });
}

export const actionListing: Listing = {
  name: 'actions',
  description: 'Day-2 actions, by the name and target that an entitlement gives them.',
  role: ROLE,
  accepts: ['filter'],
  rows: async (vra, { filter }) =>
    (await listOperations(vra, filter))
      .map((operation) => ({ operation, action: actionOf(operation) }))
      .sort((a, b) => compareText(actionText(a.action), actionText(b.action)))
      .map(({ operation, action }) => ({
        name: action.name,
        target: action.target ?? null,
        label: operation.name ?? null,
        runsOn: operation.targetResourceTypeRef?.label ?? null,
        id: operation.id,
      })),
};
