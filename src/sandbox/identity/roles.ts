import { groupsOf } from './principals.js';
import type { BusinessGroup, Tenant } from './tenant.js';

export const SYSTEM_ADMIN = 'CSP_SYSTEM_ADMIN';
export const TENANT_ADMIN = 'CSP_TENANT_ADMIN';
export const IAAS_ADMIN = 'COM_VMWARE_IAAS_IAAS_ADMINISTRATOR';
export const APPROVAL_ADMIN = 'CSP_APPROVAL_ADMIN';
export const CATALOG_ADMIN = 'CATALOG_SERVICE_CATALOG_ADMIN';
export const GROUP_MANAGER = 'CSP_SUBTENANT_MANAGER';

export const ARCHITECT_ROLES: ReadonlyMap<string, string> = new Map([
  ['COMPOSITION_SERVICE_BLUEPRINT_ARCHITECT', 'Application Architect'],
  ['COMPOSITION_SERVICE_INFRASTRUCTURE_ARCHITECT', 'Infrastructure Architect'],
  ['SOFTWARE_SERVICE_SOFTWARE_ARCHITECT', 'Software Architect'],
  ['DESIGNER_SERVICE_SERVICE_ARCHITECT', 'XaaS Architect'],
]);

/** Names by id, of the roles that can be granted in a tenant. */
export const TENANT_ROLES: ReadonlyMap<string, string> = new Map([
  [TENANT_ADMIN, 'Tenant Administrator'],
  [IAAS_ADMIN, 'IaaS Administrator'],
  [APPROVAL_ADMIN, 'Approval Administrator'],
  [CATALOG_ADMIN, 'Catalog Administrator'],
  ...ARCHITECT_ROLES,
]);

/** Names by id, of the roles that come with membership of a business group. */
export function scopeRoles(asGuide: boolean): ReadonlyMap<string, string> {
  const roles = new Map([
    [GROUP_MANAGER, 'Business Group Manager'],
    ['CSP_SUPPORT', 'Support User'],
    ['CSP_CONSUMER', 'Basic User'],
  ]);
  // Added in 7.3, with a message key for a name.
  const sharedAccess = 'com.vmware.csp.core.cafe.identity@csp.scoperole.sharedaccess.user.name';
  return asGuide ? roles : roles.set('CSP_CONSUMER_WITH_SHARED_ACCESS', sharedAccess);
}

/** Tenant-wide roles, granted directly or held through a group. */
export function tenantRolesOf(tenant: Tenant, principal: string): string[] {
  return [...new Set(withGroups(tenant, principal).flatMap((id) => [...(tenant.grants.get(id) ?? [])]))];
}

export function scopeRolesOf(tenant: Tenant, group: BusinessGroup, principal: string): string[] {
  const ids = withGroups(tenant, principal);
  return [...group.members].filter(([, members]) => ids.some((id) => members.has(id))).map(([role]) => role);
}

function withGroups(tenant: Tenant, principal: string): string[] {
  return [principal, ...groupsOf(tenant, principal).map(({ id }) => id)];
}
