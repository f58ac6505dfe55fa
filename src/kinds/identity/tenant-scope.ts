import { Type } from '@sinclair/typebox';
import { nearestHint, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { type Live, type Problem, type Tag, tenantTag } from '../kind.js';
import type { TenantRow } from '../tenant/index.js';
import { sameName, TENANTS, tenantPath, unlessNoSuchTenant } from './principals.js';

/** The spec of a kind whose objects may lie in another tenant than the run's. */
type Scoped = { tenant?: string };

export const tenantField = Type.Optional(
  Type.String({
    pattern: '^[A-Za-z0-9][\\w.-]*$',
    'x-expected': "a tenant's id",
    description: "The tenant, for a system administrator's project. Default: the run's own. Part of the identity.",
  }),
);

export function tenantOf(vra: VraClient, spec: Scoped | undefined): string {
  return spec?.tenant === undefined || sameName(spec.tenant, vra.tenant) ? vra.tenant : spec.tenant;
}

/** The `tenant` of a live spec, which leaves out the run's own. */
export function tenantInSpec(vra: VraClient, tenant: string): string | undefined {
  return tenant === vra.tenant ? undefined : tenant;
}

export function scopedId(tenant: string, name: string): string {
  return `${tenant}/${name}`;
}

export function parseScopedId(id: string): { tenant: string; name: string } {
  const slash = id.indexOf('/');
  return { tenant: id.slice(0, slash), name: id.slice(slash + 1) };
}

export function sameTenant(a: Scoped, b: Scoped): boolean {
  return sameName(a.tenant, b.tenant);
}

/** A live object with its tenant spelt as the manifest spells it. */
export function speltAs<S extends Scoped, R>(live: Live<S, R>, wanted: Scoped | undefined): Live<S, R> {
  return wanted ? { ...live, spec: { ...live.spec, tenant: wanted.tenant } } : live;
}

export function tenantTags(spec: Scoped): Tag[] {
  return spec.tenant === undefined ? [] : [tenantTag(spec.tenant)];
}

/** The server ignores letter case in these names, so one spelling keeps two manifests from fighting over one object. */
export function checkLowerCase(name: string): Problem[] {
  if (name === name.toLowerCase()) return [];
  const hint = `Write it as ${quote(name.toLowerCase())}; it matches any spelling on the appliance.`;
  return [{ severity: 'error', message: `The name ${quote(name)} must be in lower case.`, hint }];
}

export async function checkTenant(vra: VraClient, spec: Scoped, isProvided: (tag: Tag) => boolean): Promise<Problem[]> {
  const tenant = tenantOf(vra, spec);
  if (tenant === vra.tenant || isProvided(tenantTag(tenant))) return [];
  if (await vra.find(tenantPath(tenant)).catch((error) => unlessNoSuchTenant(vra, tenant, error))) return [];
  const known = (await vra.list<TenantRow>(TENANTS).catch(unlessUnavailable)) ?? [];
  const ids = known.map(({ id }) => id);
  const hint = `${nearestHint(tenant, ids)} Or declare it as a Tenant.`;
  return [{ severity: 'error', message: `There is no tenant ${quote(tenant)}.`, hint, path: ['tenant'] }];
}
