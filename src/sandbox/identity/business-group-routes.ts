import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Appliance } from '../appliance.js';
import { machinePrefixesOf } from '../fabric/machine-prefixes.js';
import { invalid, notFound, refusal } from '../http/errors.js';
import { checkSameId, fieldsOf, listOf, required, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, created, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { entriesOf, type Literal, type LiteralMap } from '../literals.js';
import { stableId } from '../stamps.js';
import { holdsAny, namedTenant } from './access.js';
import { presentPrincipal } from './principal-routes.js';
import { findPrincipal, principalId } from './principals.js';
import { IAAS_ADMIN, SYSTEM_ADMIN, scopeRoles, scopeRolesOf, TENANT_ADMIN } from './roles.js';
import type { BusinessGroup, Tenant } from './tenant.js';

const SETTINGS = ['iaas-manager-emails', 'iaas-machine-prefix', 'iaas-ad-container'];

/** What any user of the tenant may ask. */
export function membershipRoutes(appliance: Appliance): Routes {
  return {
    // A later server does not refuse an ordinary user; it shows no rows.
    'GET /': (call) => {
      const tenant = namedTenant(appliance, call);
      const mayList = holdsAny(appliance, call, SYSTEM_ADMIN, TENANT_ADMIN, IAAS_ADMIN);
      if (!mayList && appliance.asGuide) throw refusal(403, 'Access is denied.');
      return page(call, mayList ? tenant.businessGroups.all() : [], { present: (group) => present(tenant, group) });
    },
    'GET /membership': (call) => {
      const tenant = namedTenant(appliance, call);
      const own = tenant.businessGroups.all().filter((group) => scopeRolesOf(tenant, group, call.session.user).length);
      return page(call, own, { present: (group) => present(tenant, group) });
    },
  };
}

export function businessGroupReads(appliance: Appliance): Routes {
  return {
    'GET /:id': (call) => ok(present(namedTenant(appliance, call), namedGroup(appliance, call))),
    'GET /:id/roles': (call) => {
      const group = namedGroup(appliance, call);
      const rows = [...scopeRoles(appliance.asGuide)].map(([role, name]) => ({
        '@type': 'SubtenantRole',
        id: stableId(group.id, role),
        name,
        scopeRoleRef: role,
        principalId: [...(group.members.get(role) ?? [])].map(principalId),
      }));
      return page(call, rows);
    },
    'GET /:id/roles/:role/principals': (call) => {
      const tenant = namedTenant(appliance, call);
      const members = [...membersOf(appliance, namedGroup(appliance, call), call.param('role'))];
      const rows = members.map((id) => presentPrincipal(tenant, findPrincipal(tenant, id) ?? { id }));
      return page(call, rows);
    },
  };
}

export function businessGroupWrites(appliance: Appliance): Routes {
  const namedMembers = (call: Call): Set<string> =>
    membersOf(appliance, namedGroup(appliance, call), call.param('role'));
  return {
    'POST /': (call) => {
      const tenant = namedTenant(appliance, call);
      const group = readGroup(appliance, call, { id: randomUUID(), members: new Map() });
      for (const role of listOf(call.body.subtenantRoles).map(fieldsOf)) {
        const members = membersOf(appliance, group, required(role, 'scopeRoleRef').scopeRoleRef);
        for (const id of readPrincipals(tenant, role.principalId)) members.add(id);
      }
      return created(call, tenant.businessGroups.put(group).id);
    },
    // Members stay as they are, whatever `subtenantRoles` says.
    'PUT /:id': (call) => {
      const previous = namedGroup(appliance, call);
      checkSameId(call.body, previous.id);
      const group = readGroup(appliance, call, previous);
      if (isDeepStrictEqual(group, previous)) throw invalid('The update changes nothing in the business group.');
      namedTenant(appliance, call).businessGroups.put(group);
      return NO_CONTENT;
    },
    'DELETE /:id': (call) => {
      namedTenant(appliance, call).businessGroups.remove(call.param('id'));
      return NO_CONTENT;
    },
    'POST /:id/roles/:role/principals': (call) => {
      if (!Array.isArray(call.json)) throw invalid('The body must be an array of principal ids.');
      const members = namedMembers(call);
      for (const id of readPrincipals(namedTenant(appliance, call), call.json)) members.add(id);
      return { status: 201 };
    },
    'DELETE /:id/roles/:role/principals/:principal': (call) => {
      const id = call.param('principal').toLowerCase();
      if (!namedMembers(call).delete(id)) throw notFound('member', id);
      return NO_CONTENT;
    },
    'DELETE /:id/roles/:role': (call) => {
      const members = namedMembers(call);
      if (members.size === 0) throw invalid('The role has no members.');
      members.clear();
      return NO_CONTENT;
    },
  };
}

function namedGroup(appliance: Appliance, call: Call): BusinessGroup {
  return namedTenant(appliance, call).businessGroups.get(call.param('id'));
}

function membersOf(appliance: Appliance, group: BusinessGroup, role: string): Set<string> {
  if (!scopeRoles(appliance.asGuide).has(role)) throw notFound('business group role', role);
  const members = group.members.get(role) ?? new Set<string>();
  group.members.set(role, members);
  return members;
}

function readPrincipals(tenant: Tenant, ids: unknown): string[] {
  return listOf(ids).map((id) => {
    const { name, domain } = required(fieldsOf(id), 'name', 'domain');
    const principal = findPrincipal(tenant, `${name}@${domain}`);
    if (!principal) throw invalid(`There is no principal ${name}@${domain} in the tenant ${tenant.id}.`);
    return principal.id;
  });
}

function readGroup(appliance: Appliance, call: Call, kept: Pick<BusinessGroup, 'id' | 'members'>): BusinessGroup {
  const { name } = required(call.body, 'name');
  const others = namedTenant(appliance, call).businessGroups.all();
  if (others.some((other) => other.id !== kept.id && other.name.toLowerCase() === name.toLowerCase())) {
    throw invalid(`A business group named ${name} exists already.`);
  }
  const extensionData = readExtensionData(appliance, call.body.extensionData);
  return { id: kept.id, name, description: textOf(call.body.description), extensionData, members: kept.members };
}

/** Keeps the three settings and custom properties. Anything else is dropped without a word. */
function readExtensionData(appliance: Appliance, data: unknown): LiteralMap {
  const entries = entriesOf(data);
  const prefix = textOf(entries.get('iaas-machine-prefix')?.value);
  if (prefix && !machinePrefixesOf(appliance).find(prefix))
    throw invalid(`There is no machine prefix with the id ${prefix}.`);
  const isKnown = (key: string, value: Literal): boolean =>
    SETTINGS.includes(key) ? value.type === 'string' : value.classId === 'iaas-custom-property';
  const known = [...entries].filter(([key, value]) => isKnown(key, value));
  return { entries: known.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, value]) => ({ key, value })) };
}

function present(tenant: Tenant, { id, name, description, extensionData }: BusinessGroup): unknown {
  return { '@type': 'Subtenant', id, name, description, subtenantRoles: null, tenant: tenant.id, extensionData };
}
