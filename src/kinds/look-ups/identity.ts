import { isRecord, type Json } from '../../core/json.js';
import type { SchemaNode } from '../../core/schema.js';
import {
  findPrincipal,
  groupsOf,
  listDirectories,
  listPrincipals,
  PRINCIPAL_PATTERN,
  principalRows,
  principalText,
  sameName,
  selfOf,
  tenantPath,
} from '../identity/principals.js';
import { effectiveRoles, holdingsOf } from '../identity/roles.js';
import { kinds } from '../index.js';
import type { Asking } from './asking.js';

/** The run's own user, and every user or group that a live object names. The directory's listing may lack them. */
export async function askAboutPrincipals({ vra, each, livesOf }: Asking): Promise<void> {
  const naming = kinds.filter(({ schema }) => JSON.stringify(schema).includes(JSON.stringify(PRINCIPAL_PATTERN)));
  const named = await each(naming, async ({ name, schema }) =>
    (await livesOf(name)).flatMap(({ spec }) => principalsIn(schema, spec)),
  );
  const self = (await selfOf(vra))?.names.slice(0, 1) ?? [];
  await each(new Set([...self, ...named.flat()]), async (name) => {
    const found = await findPrincipal(vra, vra.tenant, name);
    if (found) await Promise.all([holdingsOf(vra, vra.tenant, found), groupsOf(vra, vra.tenant, name.toLowerCase())]);
    if (self.includes(name)) await effectiveRoles(vra, vra.tenant, name);
  });
}

/** A system administrator's project may have objects in any tenant, while a kind lists only those of the run's. */
export async function askAboutOtherTenants({ vra, each, livesOf }: Asking): Promise<void> {
  const others = (await livesOf('Tenant')).filter(({ id }) => !sameName(id, vra.tenant));
  await each(others, async ({ id: tenant }) => {
    const localUsers = principalRows(vra, `${tenantPath(tenant)}/principals`, { localUsersOnly: true });
    await Promise.all([
      each(localUsers, ({ principalId }) => findPrincipal(vra, tenant, principalText(principalId).toLowerCase())),
      each(listPrincipals(vra, tenant), (principal) => holdingsOf(vra, tenant, principal)),
      each([tenant], () => listDirectories(vra, tenant)),
      vra.find(tenantPath(tenant)),
    ]);
  });
}

function principalsIn(schema: SchemaNode | undefined, value: Json | undefined): string[] {
  if (typeof value === 'string') return schema?.pattern === PRINCIPAL_PATTERN ? [value] : [];
  if (Array.isArray(value)) return value.flatMap((item) => principalsIn(schema?.items, item));
  const fields = isRecord(value) ? Object.entries(value) : [];
  return fields.flatMap(([key, item]) => principalsIn(schema?.properties?.[key], item));
}
