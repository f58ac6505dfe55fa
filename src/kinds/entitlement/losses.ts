// What a step takes from an entitlement. Who loses which item, action or approval is in access.ts.
import type { Loss, Transition } from '../kind.js';
import { consoleSetting } from '../losses.js';
import type { Wire } from './codec.js';
import type { Spec } from './schema.js';

/** The appliance never lets an entitlement become a draft again. */
export function leavesDraft(before: Spec, after: Spec): boolean {
  return before.status === 'draft' && after.status !== 'draft';
}

export function entitlementLosses({ action, live, before, after }: Transition<Spec, Wire>): Loss[] {
  if (action === 'create') return [];
  if (action === 'delete') return live.raw.expiryDate ? [consoleSetting('its expiration date')] : [];
  const what = 'its draft status, in place of which it would be inactive';
  return leavesDraft(before, after) ? [{ what, irreversible: true, isAddition: true }] : [];
}
