import type { Appliance } from '../appliance.js';
import type { Call } from '../http/router.js';
import { holdsAny, ownTenant } from '../identity/access.js';
import { GROUP_MANAGER, scopeRolesOf, TENANT_ADMIN } from '../identity/roles.js';
import type { BusinessGroup } from '../identity/tenant.js';
import type { Organization } from './model.js';

/** The business groups in which the caller may request. A tenant administrator may in all. */
export function entitledGroups(appliance: Appliance, call: Call): readonly BusinessGroup[] {
  const tenant = ownTenant(appliance, call);
  const groups = tenant.businessGroups.all();
  if (holdsAny(appliance, call, TENANT_ADMIN)) return groups;
  return groups.filter((group) => scopeRolesOf(tenant, group, call.session.user).length > 0);
}

/** The rows that are the caller's own or belong to a group that the caller manages. The rest is silently left out. */
export function visible<Row extends { readonly organization: Organization }>(
  appliance: Appliance,
  call: Call,
  rows: readonly Row[],
  usersOf: (row: Row) => string[],
): readonly Row[] {
  if (holdsAny(appliance, call, TENANT_ADMIN)) return rows;
  const { user } = call.session;
  const tenant = ownTenant(appliance, call);
  const managed = tenant.businessGroups
    .all()
    .filter((group) => scopeRolesOf(tenant, group, user).includes(GROUP_MANAGER))
    .map(({ id }) => id);
  return rows.filter((row) => usersOf(row).includes(user) || managed.includes(row.organization.subtenantRef));
}
