import type { Appliance } from '../appliance.js';
import { notFound } from '../http/errors.js';
import type { Fields } from '../http/input.js';
import { page, unpaged } from '../http/paging.js';
import { type Call, ok, type Reply, type Routes } from '../http/router.js';
import { namedTenant } from './access.js';
import { displayName, findPrincipal, groupsOf, type Principal, principalId, principalsOf } from './principals.js';
import type { Tenant } from './tenant.js';

export function principalRoutes(appliance: Appliance): Routes {
  function list(call: Call, choose: (tenant: Tenant) => Principal[], serve = page<Fields>): Reply {
    const tenant = namedTenant(appliance, call);
    const criteria = call.query.criteria?.toLowerCase() ?? '';
    const matches = choose(tenant).filter(({ id }) => id.includes(criteria));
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
    'GET /principals/:principal/groups': (call) =>
      list(call, (tenant) => groupsOf(tenant, namedPrincipal(appliance, call).id)),
    'GET /groups': (call) => list(call, (tenant) => principalsOf(tenant).filter(({ members }) => members), unpaged),
    // This list ignores `$filter`.
    'GET /groups/assigned': (call) =>
      list({ ...call, query: { ...call.query, $filter: '' } }, (tenant) =>
        principalsOf(tenant).filter(({ id, members }) => members && tenant.grants.get(id)?.size),
      ),
    'GET /groups/:principal': (call) => ok(one(call, 'group')),
  };
}

export function namedPrincipal(appliance: Appliance, call: Call): Principal {
  const principal = findPrincipal(namedTenant(appliance, call), call.param('principal'));
  if (!principal) throw notFound('principal', call.param('principal'));
  return principal;
}

export function presentPrincipal(tenant: Tenant, { id, members }: Principal): Fields {
  const { name, domain } = principalId(id);
  if (members) {
    return {
      '@type': 'Group',
      groupType: 'SSO',
      name,
      fqdn: id,
      domain,
      description: null,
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
