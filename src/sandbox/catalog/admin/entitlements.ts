// What entitlements give to whom, and under which approval policy.
import { groupsOf } from '../../identity/principals.js';
import { scopeRolesOf } from '../../identity/roles.js';
import type { Tenant } from '../../identity/tenant.js';
import type { Stamps } from '../../stamps.js';
import { defineTable } from '../../table.js';
import type { Organization, Permit } from '../model.js';
import { type CatalogItem, isRequestable, itemsOf } from './items.js';

/** A service, catalog item or action in an entitlement. */
export interface Entry {
  readonly id: string;
  readonly approvalPolicyId: string | null;
  readonly hidden: boolean;
}

export interface Entitlement extends Stamps {
  readonly id: string;
  readonly name: string;
  readonly description: string | null;
  /** As it was written; see `statusOf`. */
  readonly status: 'DRAFT' | 'ACTIVE' | 'INACTIVE';
  readonly organization: Organization;
  readonly allUsers: boolean;
  readonly principals: readonly string[];
  readonly expiryDate: string | null;
  readonly localScopeForActions: boolean;
  readonly priorityOrder: number;
  readonly services: readonly Entry[];
  readonly items: readonly Entry[];
  readonly operations: readonly Entry[];
  readonly lastUpdatedBy: string;
}

/** A user, in one business group. */
export interface Holder {
  readonly tenant: Tenant;
  readonly groupId: string;
  readonly user: string;
}

export const entitlementsOf = defineTable<Entitlement>('entitlement');

/** Passing the expiry date deactivates an entitlement, however often it is switched on. */
export function statusOf({ status, expiryDate }: Entitlement): Entitlement['status'] {
  return status === 'ACTIVE' && expiryDate && Date.parse(expiryDate) <= Date.now() ? 'INACTIVE' : status;
}

export function usesPolicy({ services, items, operations }: Entitlement, policyId: string): boolean {
  return [...services, ...items, ...operations].some(({ approvalPolicyId }) => approvalPolicyId === policyId);
}

export function permitForItem(holder: Holder, item: CatalogItem): Permit | undefined {
  return isRequestable(holder.tenant, item) ? firstPermit(holder, (each) => entryFor(each, item)) : undefined;
}

/** For an action on a resource that came from the catalog item `itemId`. */
export function permitForAction(holder: Holder, operationId: string, itemId: string): Permit | undefined {
  return firstPermit(holder, (entitlement) => {
    const entry = entitlement.operations.find(({ id }) => id === operationId);
    if (!entry || !entitlement.localScopeForActions) return entry;
    const item = itemsOf(holder.tenant).find(({ id }) => id === itemId);
    return item && entryFor(entitlement, item) && entry;
  });
}

/** An item's own entry beats its service's, even when it names no policy. */
function entryFor({ items, services }: Entitlement, item: CatalogItem): Entry | undefined {
  return items.find(({ id }) => id === item.id) ?? services.find(({ id }) => id === item.serviceId);
}

/** Between entitlements, priority decides. */
function firstPermit(holder: Holder, find: (entitlement: Entitlement) => Entry | undefined): Permit | undefined {
  for (const entitlement of heldBy(holder).sort((a, b) => a.priorityOrder - b.priorityOrder)) {
    const entry = find(entitlement);
    if (entry) return { entitlementId: entitlement.id, approvalPolicyId: entry.approvalPolicyId };
  }
  return undefined;
}

function heldBy({ tenant, groupId, user }: Holder): Entitlement[] {
  const active = entitlementsOf(tenant)
    .all()
    .filter((each) => each.organization.subtenantRef === groupId && statusOf(each) === 'ACTIVE');
  const group = tenant.businessGroups.find(groupId);
  if (active.length === 0 || !group || scopeRolesOf(tenant, group, user).length === 0) return [];
  const names = [user, ...groupsOf(tenant, user).map(({ id }) => id)];
  return active.filter(({ allUsers, principals }) => allUsers || principals.some((id) => names.includes(id)));
}
