import type { Appliance } from '../appliance.js';
import { refusal } from '../http/errors.js';
import type { Call, Guard } from '../http/router.js';
import { SYSTEM_ADMIN, tenantRolesOf } from './roles.js';
import type { Tenant } from './tenant.js';

export const anyUser: Guard = (call) => void call.session;

/** The tenant that the caller's token belongs to. */
export function ownTenant(appliance: Appliance, call: Call): Tenant {
  const tenant = appliance.tenants.find(call.session.tenant);
  if (!tenant) throw refusal(401, 'The tenant of the token no longer exists.');
  return tenant;
}

/** The tenant that the path names. */
export function namedTenant(appliance: Appliance, call: Call): Tenant {
  return appliance.tenants.get(call.param('tenant'));
}

export function holdsAny(appliance: Appliance, call: Call, ...roles: string[]): boolean {
  return tenantRolesOf(ownTenant(appliance, call), call.session.user).some((role) => roles.includes(role));
}

/** Lets through callers with any of the roles. A refusal does not say which role was missing. */
export function holding(appliance: Appliance, ...roles: string[]): Guard {
  return (call) => {
    if (!holdsAny(appliance, call, ...roles)) throw refusal(403, 'Access is denied.');
  };
}

/** Keeps callers to the tenant of their token. Only the system administrator reaches into others. */
export function inTenant(appliance: Appliance, guard: Guard): Guard {
  return (call) => {
    if (holdsAny(appliance, call, SYSTEM_ADMIN)) return;
    if (call.param('tenant') !== call.session.tenant) throw refusal(403, 'Access is denied.');
    guard(call);
  };
}
