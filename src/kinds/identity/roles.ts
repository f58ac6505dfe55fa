import { apiPath, type VraClient } from '../../vra/client.js';
import { hasStatus } from '../../vra/errors.js';
import { groupsOf, isGroup, type Principal, principalText } from './principals.js';

export interface Role {
  '@type'?: string;
  id: string;
  name?: string | null;
  description?: string | null;
}

/** A principal's tenant-wide roles, by where they come from. The server lists them all alike. */
export interface Holdings {
  /** Held by none of its groups, so granted to the principal itself. */
  readonly direct: readonly string[];
  /** Held through a group, which hides whether they are granted directly too. */
  readonly inherited: readonly string[];
  /** The server would not list the groups, so `direct` may hold inherited roles. */
  readonly groupsUnknown: boolean;
}

const AUTHORIZATION = '/identity/api/authorization';
const BUSINESS_GROUP_ROLES = [
  'CSP_SUBTENANT_MANAGER',
  'CSP_SUPPORT',
  'CSP_CONSUMER',
  'CSP_CONSUMER_WITH_SHARED_ACCESS',
];

const TENANT_ADMIN_IDS = ['CSP_TENANT_ADMIN', 'ABX_TENANT_ADMIN'];

/** The ids that a role goes by, the usual one first. The guide grants CSP_TENANT_ADMIN, and lists it as ABX_TENANT_ADMIN. */
export function idsOfRole(id: string): readonly string[] {
  return TENANT_ADMIN_IDS.includes(id) ? TENANT_ADMIN_IDS : [id];
}

export function usualId(id: string): string {
  return idsOfRole(id)[0] ?? id;
}

/** Such a role comes with membership of a business group, and cannot be granted by itself. */
export function isScoped(role: Role): boolean {
  return role['@type'] === 'ScopeRole' || BUSINESS_GROUP_ROLES.includes(role.id);
}

export function listRoles(vra: VraClient): Promise<Role[]> {
  return vra.list<Role>(`${AUTHORIZATION}/roles`, { orderBy: ['id', ''] });
}

export function rolesPath(tenant: string, principal: string): string {
  return AUTHORIZATION + apiPath`/tenants/${tenant}/principals/${principal}/roles`;
}

/** All roles, those of business groups included. */
export function rolesHeldBy(vra: VraClient, tenant: string, principal: string): Promise<Role[]> {
  return vra.list<Role>(rolesPath(tenant, principal), { orderBy: ['id', ''] });
}

export async function effectiveRoles(vra: VraClient, tenant: string, principal: string): Promise<string[]> {
  try {
    const rows = await rolesHeldBy(vra, tenant, principal);
    return [...new Set(rows.filter((role) => !isScoped(role)).map(({ id }) => usualId(id)))];
  } catch (error) {
    if (hasStatus(error, 404)) return [];
    throw error;
  }
}

/** `rolesOf` lets a caller who reads many principals ask about each group once. */
export async function holdingsOf(
  vra: VraClient,
  tenant: string,
  principal: Principal,
  rolesOf = (name: string): Promise<string[]> => effectiveRoles(vra, tenant, name),
): Promise<Holdings> {
  const name = principalText(principal.principalId);
  const effective = await rolesOf(name);
  const groups = effective.length > 0 ? await groupsOf(vra, tenant, name) : [];
  const others = (groups ?? []).filter((group) => group !== name.toLowerCase());
  const ofGroups = new Set((await Promise.all(others.map(rolesOf))).flat());
  return {
    direct: effective.filter((role) => !ofGroups.has(role)),
    inherited: effective.filter((role) => ofGroups.has(role)),
    // The look-up is known to work for users only. A group's roles count as its own until a revoke shows otherwise.
    groupsUnknown: groups === undefined && !isGroup(principal),
  };
}
