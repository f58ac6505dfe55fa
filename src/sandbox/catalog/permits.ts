// What a consumer is offered. Unless entitlements are enforced that is everything, and they only bring approvals.
import type { Appliance } from '../appliance.js';
import { BLUEPRINT } from '../content/item.js';
import type { Call } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { GROUP_MANAGER, scopeRolesOf } from '../identity/roles.js';
import type { BusinessGroup } from '../identity/tenant.js';
import type { Action } from './action.js';
import { actionId, actionsOf } from './actions.js';
import { permitForAction, permitForItem } from './admin/entitlements.js';
import { type CatalogItem, itemsOf } from './admin/items.js';
import type { Permit, Resource } from './model.js';
import { entitledGroups } from './visibility.js';

/** The business groups in which the caller may request the item for `user`. Managers and support act for others. */
export function groupsOffering(
  appliance: Appliance,
  call: Call,
  item: CatalogItem,
  user: string,
): readonly BusinessGroup[] {
  if (!appliance.settings.enforceEntitlements) return entitledGroups(appliance, call);
  const tenant = ownTenant(appliance, call);
  const caller = call.session.user;
  const mayAct = (group: BusinessGroup): boolean =>
    user === caller ||
    scopeRolesOf(tenant, group, caller).some((role) => [GROUP_MANAGER, 'CSP_SUPPORT'].includes(role));
  return tenant.businessGroups
    .all()
    .filter((group) => mayAct(group) && permitForItem({ tenant, groupId: group.id, user }, item));
}

/** XaaS items can be entitled, but not requested. */
export function offeredItems(appliance: Appliance, call: Call, user: string): CatalogItem[] {
  return itemsOf(ownTenant(appliance, call)).filter(
    (item) => item.blueprint.contentTypeId === BLUEPRINT && groupsOffering(appliance, call, item, user).length > 0,
  );
}

export function actionPermit(appliance: Appliance, call: Call, resource: Resource, action: Action): Permit | undefined {
  const tenant = ownTenant(appliance, call);
  const holder = { tenant, groupId: resource.organization.subtenantRef, user: call.session.user };
  return permitForAction(holder, actionId(action, resource), resource.catalogItem.id);
}

export function offeredActions(appliance: Appliance, call: Call, resource: Resource): Action[] {
  const actions = actionsOf(resource, appliance.asGuide);
  if (!appliance.settings.enforceEntitlements) return actions;
  return actions.filter((action) => actionPermit(appliance, call, resource, action));
}
