import { type TString, Type } from '@sinclair/typebox';
import type { Path } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import { nearestHint, quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { hasStatus, Unanswered, unlessUnavailable } from '../../vra/errors.js';
import type { Query } from '../../vra/paging.js';
import { type Loss, type Problem, type Tag, tenantTag } from '../kind.js';
import { asNotChecked, unlessUnlisted } from '../unanswered.js';
import { domainTag, isDeclaredPrincipal, LOCAL_DOMAIN } from './principal-tags.js';

export type PrincipalId = { name: string; domain: string };

/** A user or a group. */
export interface Principal {
  '@type'?: string;
  principalId: PrincipalId;
  name?: string | null;
  emailAddress?: string | null;
  description?: string | null;
  groupType?: string | null;
  disabled?: boolean;
}

export const PRINCIPAL_PATTERN = '^[^\\\\]+@[^@\\s]+$';

/** Orders role assignments before the steps that may need the roles which they grant. */
export const ACCESS_TAG = 'access';

export const TENANTS = '/identity/api/tenants';

export function tenantPath(tenant: string): string {
  return TENANTS + apiPath`/${tenant}`;
}

export function principalName(description?: string): TString {
  return Type.String({ pattern: PRINCIPAL_PATTERN, 'x-expected': 'a user or group as name@domain', description });
}

export function principalText({ name, domain }: PrincipalId): string {
  return `${name}@${domain}`;
}

export function parsePrincipal(text: string): PrincipalId {
  const at = text.lastIndexOf('@');
  return at < 0 ? { name: text, domain: '' } : { name: text.slice(0, at), domain: text.slice(at + 1) };
}

/** Directories ignore letter case, in principals, domains and tenant ids alike. */
export function sameName(a: string | null | undefined, b: string | null | undefined): boolean {
  return a?.toLowerCase() === b?.toLowerCase();
}

export function directoriesPath(tenant: string): string {
  return `${tenantPath(tenant)}/directories`;
}

/** A tenant's identity stores, or undefined when the server says that there is no such tenant. */
export async function listDirectories<Row extends { domain: string }>(
  vra: VraClient,
  tenant: string,
): Promise<Row[] | undefined> {
  try {
    return await vra.list<Row>(directoriesPath(tenant), { key: (store) => store.domain, orderBy: ['name asc', ''] });
  } catch (error) {
    // The run's own tenant exists, so there a 404 is a fault.
    if (hasStatus(error, 404) && tenant !== vra.tenant) return undefined;
    return unlessNoSuchTenant(vra, tenant, error);
  }
}

/** For the `catch` of a question about a tenant. An `Unanswered` one is settled if the list of tenants lacks it. */
export async function unlessNoSuchTenant(vra: VraClient, tenant: string, error: unknown): Promise<undefined> {
  if (tenant === vra.tenant) throw error;
  return unlessUnlisted(error, tenant, () => vra.list(TENANTS));
}

/** The user or group of that name, read afresh. Where the look-up is `Unanswered`, the full listing stands in for it. */
export function findPrincipal(vra: VraClient, tenant: string, name: string): Promise<Principal | undefined> {
  return askForPrincipal(vra, tenant, name).catch(async (error: unknown) => {
    if (!(error instanceof Unanswered)) throw error;
    const listed = await vra.cache
      .read(`listed-principals/${tenant}`, 'any', async () => groupBy(await listPrincipals(vra, tenant), keyOf))
      .catch(() => unlessNoSuchTenant(vra, tenant, error));
    return listed?.get(name.toLowerCase())?.[0];
  });
}

async function askForPrincipal(vra: VraClient, tenant: string, name: string): Promise<Principal | undefined> {
  const refused: string[] = [];
  for (const collection of ['principals', 'groups']) {
    const path = `${tenantPath(tenant)}/${collection}`;
    const answer = await vra
      .find<Principal | { content: Principal[] }>(path + apiPath`/${name}`)
      .catch((error: unknown) => {
        // A server may answer 400 when it is asked for a group among its users, or for a name that it lacks.
        if (!hasStatus(error, 400)) throw error;
        refused.push(path);
        return undefined;
      });
    // The guide shows this answer as a page of matches; clients read it as one object.
    const rows = answer && 'content' in answer ? answer.content : [answer];
    const found = rows.find((row) => row?.principalId && isSpeltAs(row.principalId, name, rows.length === 1));
    if (found) return found;
  }
  // A 400 does not prove that the name is missing, so the full listing is searched.
  const listed = await Promise.all(refused.map((path) => principalRows(vra, path)));
  return listed.flat().find((row) => isSpeltAs(row.principalId, name, false));
}

export async function listPrincipals(vra: VraClient, tenant: string): Promise<Principal[]> {
  const lists = ['principals', 'groups'].map((collection) => principalRows(vra, `${tenantPath(tenant)}/${collection}`));
  return [...new Map((await Promise.all(lists)).flat().map((row) => [keyOf(row), row])).values()];
}

/** The groups that a principal is in, in lower case, or undefined when the server will not tell. */
export async function groupsOf(vra: VraClient, tenant: string, name: string): Promise<string[] | undefined> {
  const path = tenantPath(tenant) + apiPath`/principals/${name}/groups`;
  return (await principalRows(vra, path).catch(unlessUnavailable))?.map(keyOf);
}

/** A custom group's own members, without those of the groups among them. */
export async function membersOf(vra: VraClient, tenant: string, parentGroup: string): Promise<Principal[]> {
  const lists = ['principals', 'groups'].map((collection) =>
    principalRows(vra, `${tenantPath(tenant)}/${collection}`, { parentGroup }),
  );
  return [...new Map((await Promise.all(lists)).flat().map((row) => [keyOf(row), row])).values()];
}

/** The user that this run is logged in as. A role or a membership reaches that user by name or through a group. */
export interface Self {
  /** The user and its known groups, in lower case. */
  readonly names: readonly string[];
  /** False when the appliance will not list the user's groups. */
  readonly groupsKnown: boolean;
  /** Whether `principal` is the user or one of the user's groups. True also when the appliance will not tell. */
  mayBe(principal: string): Promise<boolean>;
}

/** Undefined when the run has a token and no user name. */
export function selfOf(vra: VraClient): Promise<Self | undefined> {
  return vra.cache.read('self', 'any', () => readSelf(vra));
}

async function readSelf(vra: VraClient): Promise<Self | undefined> {
  const { username, tenant } = vra;
  if (username === undefined) return undefined;
  // A login may use the domain's alias, or no domain; grants carry the real one.
  const known = await findPrincipal(vra, tenant, username).catch(unlessUnavailable);
  const user = known ? keyOf(known) : username.toLowerCase();
  const groups = await groupsOf(vra, tenant, user);
  const names = [user, ...(groups ?? [])];
  return {
    names,
    groupsKnown: groups !== undefined,
    async mayBe(principal) {
      if (names.includes(principal.toLowerCase())) return true;
      if (!known && sameName(parsePrincipal(principal).name, parsePrincipal(user).name)) return true;
      if (groups) return mayContain(vra, principal, groups);
      const other = await findPrincipal(vra, tenant, principal).catch(unlessUnavailable);
      return other === undefined || isGroup(other);
    },
  };
}

/** Whether `principal` is a custom group with one of `groups` nested in it. A user's own list may leave such a group out. */
async function mayContain(vra: VraClient, principal: string, groups: readonly string[]): Promise<boolean> {
  if (groups.length === 0 || !sameName(parsePrincipal(principal).domain, vra.tenant)) return false;
  try {
    const found = await findPrincipal(vra, vra.tenant, principal);
    const nested = new Set(found && isCustomGroup(found) ? [keyOf(found)] : []);
    // A Set's iterator also visits what is added on the way.
    for (const group of nested) {
      const members = await membersOf(vra, vra.tenant, group);
      if (members.some((member) => groups.includes(keyOf(member)))) return true;
      for (const member of members.filter(isCustomGroup)) nested.add(keyOf(member));
    }
    return false;
  } catch (error) {
    return unlessUnavailable(error) ?? true;
  }
}

export function unknownSelf(what: string, path?: Path): Loss['refusal'] {
  return {
    message: `${what} could take away this run's own access, and VRA_TOKEN does not say which user it belongs to.`,
    hint: 'Set VRA_USERNAME beside VRA_TOKEN.',
    path,
  };
}

export function isGroup(principal: Principal): boolean {
  return principal['@type'] === 'Group' || Boolean(principal.groupType);
}

export function isLocalUser(principal: Principal): boolean {
  return !isGroup(principal) && sameName(principal.principalId.domain, LOCAL_DOMAIN);
}

export function isCustomGroup(principal: Principal): boolean {
  return principal.groupType === 'CUSTOM';
}

/** For `get`: the appliance would ignore a filter on users or groups, and list them all. */
export function refuseFilter(filter: string | undefined): void {
  if (filter === undefined) return;
  throw new VraformError('usage', 'The appliance cannot filter users or groups.', { hint: 'Leave --filter out.' });
}

/** Looks a principal up at plan time. A missing one is only a warning if this plan creates its tenant or directory. */
export async function checkPrincipal(
  vra: VraClient,
  wanted: { readonly tenant: string; readonly name: string; readonly path?: Path },
  isProvided: (tag: Tag) => boolean,
): Promise<Problem[]> {
  const { tenant, name, path } = wanted;
  if (isDeclaredPrincipal(name, tenant, vra.tenant, isProvided)) return [];
  const found = await lookUpPrincipal(vra, tenant, name);
  if (found === 'unavailable') {
    const message = `${quote(name)} was not checked, because the appliance does not let this user look up users and groups.`;
    return [{ severity: 'warning', message, hint: 'It is sent as written.', path }];
  }
  if (found) {
    const real = principalText(found.principalId);
    if (sameName(real, name)) return [];
    return [{ severity: 'error', message: `${quote(name)} is an alias.`, hint: `Write it as ${quote(real)}.`, path }];
  }
  const { domain } = parsePrincipal(name);
  const mayCome = isProvided(domainTag(domain)) || isProvided(tenantTag(tenant));
  if (mayCome && (await isStillToCome(vra, tenant, domain, isProvided))) {
    const message = `${quote(name)} cannot be looked up until its tenant and identity store exist.`;
    return [{ severity: 'warning', message, hint: 'It is checked when the step runs.', path }];
  }
  const message = `There is no user or group ${quote(name)} in the tenant ${tenant}.`;
  // A listing does not prove that: it may be a search that leaves some out, and it knows no alias.
  return askForPrincipal(vra, tenant, name).then(
    async () => [{ severity: 'error', message, hint: await nearestPrincipals(vra, tenant, name), path }],
    asNotChecked(`The user or group ${quote(name)}`, path),
  );
}

/** The principal as the server spells it. */
export async function requirePrincipal(vra: VraClient, tenant: string, name: string): Promise<PrincipalId> {
  const found = await lookUpPrincipal(vra, tenant, name);
  if (found) return found === 'unavailable' ? parsePrincipal(name) : found.principalId;
  throw await noSuchPrincipal(vra, tenant, name);
}

/** For a write that needs the whole user or group, and so cannot do without the look-up. */
export async function existingPrincipal(vra: VraClient, tenant: string, name: string): Promise<Principal> {
  const found = await findPrincipal(vra, tenant, name);
  if (found) return found;
  throw await noSuchPrincipal(vra, tenant, name);
}

async function noSuchPrincipal(vra: VraClient, tenant: string, name: string): Promise<VraformError> {
  return new VraformError('refused', `There is no user or group ${quote(name)} in the tenant ${tenant}.`, {
    hint: `${await nearestPrincipals(vra, tenant, name)} A new identity store may need to sync first; then apply again.`,
  });
}

export function lookUpPrincipal(
  vra: VraClient,
  tenant: string,
  name: string,
): Promise<Principal | 'unavailable' | undefined> {
  return findPrincipal(vra, tenant, name).catch(
    (error: unknown) => unlessUnavailable(error) ?? ('unavailable' as const),
  );
}

async function isStillToCome(
  vra: VraClient,
  tenant: string,
  domain: string,
  isProvided: (tag: Tag) => boolean,
): Promise<boolean> {
  const stores = await listDirectories(vra, tenant);
  if (!stores) return isProvided(tenantTag(tenant));
  return isProvided(domainTag(domain)) && !stores.some((store) => sameName(store.domain, domain));
}

export async function nearestPrincipals(vra: VraClient, tenant: string, name: string): Promise<string> {
  // One page each is enough for a hint, and a directory can be huge.
  const pages = ['principals', 'groups'].map((collection) =>
    vra.get<{ content?: Principal[] }>(`${tenantPath(tenant)}/${collection}`, { limit: 1000 }).then(
      (page) => page.content ?? [],
      () => [], // The error is reported without suggestions.
    ),
  );
  const rows = (await Promise.all(pages)).flat();
  return nearestHint(
    name,
    rows.map((row) => principalText(row.principalId)),
  );
}

export function principalRows(vra: VraClient, path: string, query?: Query): Promise<Principal[]> {
  return vra.list<Principal>(path, { query, key: keyOf, orderBy: ['name asc', ''] });
}

function keyOf(row: Principal): string {
  return principalText(row.principalId).toLowerCase();
}

/** A lone answer may carry the real domain where the question used its alias. */
function isSpeltAs(id: PrincipalId, name: string, alone: boolean): boolean {
  return sameName(principalText(id), name) || (alone && sameName(id.name, parsePrincipal(name).name));
}
