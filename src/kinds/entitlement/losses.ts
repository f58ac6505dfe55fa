// What a step takes from an entitlement. Who loses which item, action or approval is in access.ts.

import { someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import type { Loss, Transition } from '../kind.js';
import { consoleSetting, fieldLosses, type LossRule } from '../losses.js';
import { touches } from '../wire.js';
import type { Wire } from './codec.js';
import { decodeExpiry, expiryTime, NEVER } from './expiry.js';
import { canReorder, overtaken } from './priority.js';
import type { Spec } from './schema.js';

/** The appliance never lets an entitlement become a draft again. */
export function leavesDraft(before: Spec, after: Spec): boolean {
  return before.status === 'draft' && after.status !== 'draft';
}

export async function entitlementLosses(vra: VraClient, step: Transition<Spec, Wire>): Promise<Loss[]> {
  const { action, live, before, after, changes } = step;
  if (action === 'create') return [];
  if (action === 'delete') return removalLosses(vra, before, live.raw);
  const losses = fieldLosses(changes, { expires: expiryLoss, 'catalogItems.*.hidden': visibilityLoss });
  if (leavesDraft(before, after)) {
    const what = 'its draft status (an undo would make the entitlement inactive)';
    losses.push({ what, irreversible: true, isAddition: true });
  }
  const passed = touches(changes, 'priorityOver') ? await overtaken(vra, live.raw, after.priorityOver ?? []) : [];
  if (passed.length === 0) return losses;
  // An undo changes only this entitlement's fields, and no field moves an entitlement down.
  const what = `the priority of ${someOf(passed)} over this entitlement, which decides whose approval policy applies`;
  return [...losses, { what, irreversible: true }];
}

async function removalLosses(vra: VraClient, { priorityOver }: Spec, raw: Wire): Promise<Loss[]> {
  const losses = raw.expiryDate && !decodeExpiry(raw) ? [consoleSetting(`its expiration date, ${raw.expiryDate}`)] : [];
  if (!priorityOver?.length || (await canReorder(vra))) return losses;
  return [...losses, { what: `its priority over ${someOf(priorityOver)}`, irreversible: true }];
}

const expiryLoss: LossRule = ({ before, after }) => {
  const [old, next] = [String(before), String(after)];
  if (next === NEVER) return `its expiration date, ${old}`;
  return expiryTime(next) >= expiryTime(old)
    ? undefined
    : `every item and action that it gives, once it expires on ${next}`;
};

const visibilityLoss: LossRule = ({ path, after }) =>
  after ? `the listing of ${path[1]} in the catalog, since the item becomes hidden` : undefined;
