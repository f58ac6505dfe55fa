import type { Appliance } from '../appliance.js';
import { notFound } from '../http/errors.js';
import type { Fields } from '../http/input.js';
import { page, unpaged } from '../http/paging.js';
import { type Call, ok, type Reply, type Routes } from '../http/router.js';
import { namedTenant } from './access.js';
import {
  directGroupsOf,
  displayName,
  findPrincipal,
  groupsOf,
  type Principal,
  principalId,
  principalsOf,
} from './principals.js';
import type { Tenant } from './tenant.js';

export function principalRoutes(appliance: Appliance): Routes {
  function list(call: Call, choose: (tenant: Tenant) => Principal[], serve = page<Fields>): Reply {
    const tenant = namedTenant(appliance, call);
    const criteria = call.query.criteria?.toLowerCase() ?? '';
    const { localUsersOnly, groupType, parentGroup } = call.query;
    const parent = parentGroup === undefined ? undefined : findPrincipal(tenant, parentGroup);
    if (parentGroup !== undefined && !parent?.members) throw notFound('group', parentGroup);
    const matches = choose(tenant)
      .filter(({ id }) => id.includes(criteria) && (parent?.members?.includes(id) ?? true))
      .filter(({ id }) => localUsersOnly !== 'true' || tenant.localUsers.has(id))
      .filter(({ id }) => groupType === undefined || tenant.customGroups.has(id) === (groupType === 'CUSTOM'));
    const rows = matches.map((principal) => presentPrincipal(tenant, principal));
    return serve(call, rows);
  }

  function one(call: Call, noun: 'user' | 'group'): Fields {
    const principal = namedPrincipal(appliance, call);
    if ((principal.members ? 'group' : 'user') !== noun) throw notFound(noun, principal.id);
    return presentPrincipal(namedTenant(appliance, call), principal);
  }

  return {
    'GET /principals': (call) =>
      list(call, (tenant) => principalsOf(tenant).filter(({ members }) => !members), unpaged),
    'GET /principals/:principal': (call) => {
      const user = one(call, 'user');
      return ok(appliance.asGuide ? { links: [], content: [user] } : user);
    },
    // Whether this follows nested groups is unknown, so it does not.
    'GET /principals/:principal/groups': (call) =>
      list(call, (tenant) => directGroupsOf(tenant, namedPrincipal(appliance, call).id)),
    'GET /groups': (call) =>
      list(
        call,
        (tenant) => principalsOf(tenant).filter(({ members }) => members),
        call.query.groupType === 'CUSTOM' ? pagedWithoutFilter : unpaged,
      ),
    // This list ignores `$filter`.
    'GET /groups/assigned': (call) =>
      list({ ...call, query: { ...call.query, $filter: '' } }, (tenant) =>
        principalsOf(tenant).filter(({ id, members }) => members && tenant.grants.get(id)?.size),
      ),
    'GET /groups/:principal': (call) => ok(one(call, 'group')),
    'GET /groups/:principal/parents': (call) =>
      list(call, (tenant) => groupsOf(tenant, namedPrincipal(appliance, call).id)),
  };
}

function pagedWithoutFilter(call: Call, rows: readonly Fields[]): Reply {
  return page({ ...call, query: { ...call.query, $filter: '' } }, rows);
}

export function namedPrincipal(appliance: Appliance, call: Call): Principal {
  const principal = findPrincipal(namedTenant(appliance, call), call.param('principal'));
  if (!principal) throw notFound('principal', call.param('principal'));
  return principal;
}

export function presentPrincipal(tenant: Tenant, { id, members }: Principal): Fields {
  const [local, custom] = [tenant.localUsers.get(id), tenant.customGroups.get(id)];
  const { name, domain } = principalId(custom ? `${custom.name}@${tenant.id}` : id);
  if (local) {
    const principalId = { domain, name: local.login };
    return { '@type': 'User', ...local.profile, password: null, principalId, tenantName: tenant.id };
  }
  if (members) {
    return {
      '@type': 'Group',
      groupType: custom ? 'CUSTOM' : 'SSO',
      name,
      fqdn: `${name}@${domain}`,
      domain,
      description: custom?.description ?? null,
      principalId: { domain, name },
    };
  }
  return {
    '@type': 'User',
    firstName: displayName(id).split(' ')[0],
    lastName: 'Example',
    emailAddress: id,
    locked: false,
    disabled: false,
    principalId: { domain, name },
    tenantName: tenant.id,
    name: displayName(id),
  };
}
