import type { Appliance } from '../appliance.js';
import { notFound } from '../http/errors.js';
import type { Fields } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { namedTenant } from './access.js';
import { namedPrincipal } from './principal-routes.js';
import { SYSTEM_ADMIN, scopeRoles, scopeRolesOf, TENANT_ADMIN, TENANT_ROLES, tenantRolesOf } from './roles.js';

function allRoles({ asGuide }: Appliance): Map<string, Fields> {
  const rows = (type: string, roles: Iterable<readonly [string, string]>): [string, Fields][] =>
    [...roles].map(([id, name]) => [id, { '@type': type, id, name, description: name, assignedPermissions: [] }]);
  return new Map([
    ...rows('SystemRole', [[SYSTEM_ADMIN, 'System Administrator'], ...TENANT_ROLES]),
    ...rows('ScopeRole', scopeRoles(asGuide)),
  ]);
}

export function roleRoutes(appliance: Appliance): Routes {
  const roles = allRoles(appliance);
  return {
    'GET /': (call) => page(call, [...roles.values()]),
    'GET /:role': (call) => {
      if (!roles.has(call.param('role'))) throw notFound('role', call.param('role'));
      return ok(roles.get(call.param('role')));
    },
  };
}

export function grantRoutes(appliance: Appliance): Routes {
  const roles = allRoles(appliance);

  // The guide grants the role under one id, and then lists it under another.
  const asListed = (role: string): Fields | undefined =>
    appliance.asGuide && role === TENANT_ADMIN ? { ...roles.get(role), id: 'ABX_TENANT_ADMIN' } : roles.get(role);

  function grantsOf(call: Call): Set<string> {
    if (!TENANT_ROLES.has(call.param('role'))) throw notFound('tenant role', call.param('role'));
    const { grants } = namedTenant(appliance, call);
    const { id } = namedPrincipal(appliance, call);
    const granted = grants.get(id) ?? new Set<string>();
    grants.set(id, granted);
    return granted;
  }

  return {
    // Effective roles: nothing tells a direct grant from one held through a group.
    'GET /': (call) => {
      const tenant = namedTenant(appliance, call);
      const { id } = namedPrincipal(appliance, call);
      const scoped = tenant.businessGroups.all().flatMap((group) => scopeRolesOf(tenant, group, id));
      const rows = [...new Set([...tenantRolesOf(tenant, id), ...scoped])].map(asListed);
      return page(call, rows);
    },
    'PUT /:role': (call) => {
      grantsOf(call).add(call.param('role'));
      return NO_CONTENT;
    },
    // Revoking an inherited role succeeds and changes nothing. Revoking one's own access succeeds too.
    'DELETE /:role': (call) => {
      grantsOf(call).delete(call.param('role'));
      return NO_CONTENT;
    },
  };
}
