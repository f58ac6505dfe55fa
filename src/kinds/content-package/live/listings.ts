import { type ErrorCode, VraformError } from '../../../core/errors.js';
import type { Json } from '../../../core/json.js';
import { nearestHint, quote } from '../../../core/text.js';
import { apiPath, type VraClient } from '../../../vra/client.js';
import { hasStatus, RequestError, SpoiltListing } from '../../../vra/errors.js';
import { DANGLING_PACKAGE, parseJson } from '../../../vra/responses.js';
import type { Live, Problem, Wanted } from '../../kind.js';
import { contentKey, contentType, dig, parseContent, parseKey, typeOf } from '../format/item.js';
import { attachmentOf, type Spec } from '../schema.js';
import { resourceKeys, resourceTypesIn } from '../source/dependencies.js';

export interface ContentRow {
  /** What packages and `dependencies` refer to. It differs between appliances. */
  id: string;
  contentId: string;
  contentTypeId: string;
  name?: string | null;
  tenantId?: string | null;
  dependencies?: string[] | null;
  lastUpdated?: string;
}

export interface ContentTypeRow {
  id: string;
  description?: string | null;
}

/** The content that this user can see. */
export interface Contents {
  readonly byId: ReadonlyMap<string, ContentRow>;
  readonly byKey: ReadonlyMap<string, ContentRow>;
}

export interface PackageRecord {
  id: string;
  name: string;
  description?: string | null;
  /** The `id` of each member. */
  contents: string[];
  tenantId?: string | null;
  lastUpdated?: string;
}

export type LivePackage = Live<Spec, PackageRecord>;
export type SecureValueFormat = 'BLANKOUT' | 'ENCRYPT' | 'DECRYPT';

const API = '/content-management-service/api';
export const CONTENTS = `${API}/contents`;
export const CONTENT_TYPES = `${API}/provider/contenttypes`;
export const ROLE = 'infrastructure architect, application architect or software architect';
const LISTING = 'content/listing';
export const PACKAGES = `${API}/packages`;

export function keyOf(row: ContentRow): string {
  return contentKey(String(row.contentTypeId), String(row.contentId));
}

/** It comes with the appliance and is shared by all tenants, so it is neither compared nor imported. */
export function isBuiltIn(row: ContentRow | undefined): boolean {
  return row?.tenantId === '_internal';
}

export function isForeign(vra: VraClient, { tenantId }: { readonly tenantId?: string | null }): boolean {
  return !!tenantId && tenantId !== '_internal' && tenantId.toLowerCase() !== vra.tenant.toLowerCase();
}

/** One listing serves all callers until `forgetContents`. */
export function listContents(vra: VraClient): Promise<Contents> {
  return vra.cache.read(LISTING, 'any', async () => {
    const rows = await vra.list<ContentRow>(CONTENTS);
    // The tenant's own item wins over a built-in one with the same key.
    const usable = [...rows.filter(isBuiltIn), ...rows.filter((row) => !isBuiltIn(row) && !isForeign(vra, row))];
    return { byId: new Map(rows.map((row) => [row.id, row])), byKey: new Map(usable.map((row) => [keyOf(row), row])) };
  });
}

export function forgetContents(vra: VraClient): void {
  vra.cache.forget(LISTING);
}

/** The given content and all that it depends on: what an export takes in. */
export function withDependencies({ byId }: Contents, ids: readonly string[]): ContentRow[] {
  const reached = new Set(ids);
  // A Set's iterator also visits what is added on the way.
  for (const id of reached) for (const dependency of byId.get(id)?.dependencies ?? []) reached.add(dependency);
  return [...reached].flatMap((id) => byId.get(id) ?? []);
}

/** How this appliance spells each content type. */
export function typeSpellings(vra: VraClient): Promise<ReadonlyMap<string, string>> {
  return vra.cache.read('content/types', 'any', async () => {
    const types = await vra.list<ContentTypeRow>(CONTENT_TYPES, { orderBy: ['id', ''] });
    return new Map(types.map(({ id }) => [contentType(id), id]));
  });
}

export function unknownContent(key: string, { byKey }: Contents): Pick<Problem, 'message' | 'hint'> {
  return {
    message: `There is no content ${quote(key)}.`,
    hint: `${nearestHint(key, byKey.keys())} \`vraform get content\` lists what this user can see; drafts are not content.`,
  };
}

export function packagePath(id: string): string {
  return PACKAGES + apiPath`/${id}`;
}

export async function listRecords(vra: VraClient, $filter?: string): Promise<PackageRecord[]> {
  const rows = await vra.list<PackageRecord>(PACKAGES, { query: { $filter } });
  return Promise.all(rows.map((row) => withMembers(vra, row)));
}

/** One package whose content was deleted fails the whole list. */
export function isDangling(error: unknown): error is RequestError {
  return error instanceof RequestError && error.serverCodes.includes(DANGLING_PACKAGE);
}

export async function listPackages(vra: VraClient, filter?: string): Promise<LivePackage[]> {
  try {
    const [records] = await Promise.all([listRecords(vra, filter), listContents(vra)]);
    return await decode(vra, records);
  } catch (error) {
    throw isDangling(error) ? new SpoiltListing(error.message, error) : error;
  }
}

export async function readPackage(vra: VraClient, id: string): Promise<LivePackage | undefined> {
  const response = await vra.send({ method: 'GET', path: packagePath(id) }).catch((error: unknown) => {
    if (!hasStatus(error, 404)) throw error;
  });
  if (!response) return undefined;
  const raw = response.body.length > 0 ? parseJson<PackageRecord | null>(response) : null;
  // A missing package may read as an empty answer, but so may an answer that was cut short.
  const record = raw?.id ? await withMembers(vra, raw) : (await listRecords(vra)).find((each) => each.id === id);
  return record && (await decode(vra, [record]))[0];
}

export async function exportPackage(vra: VraClient, id: string, secureValueFormat: SecureValueFormat): Promise<Buffer> {
  const query = { secureValueFormat };
  return (await vra.send({ method: 'GET', path: packagePath(id), query, accept: 'application/zip' })).body;
}

async function withMembers(vra: VraClient, record: PackageRecord): Promise<PackageRecord> {
  if (Array.isArray(record.contents)) return record;
  const members = await vra.list<ContentRow>(`${packagePath(record.id)}/contents`);
  return { ...record, contents: members.map(({ id }) => id) };
}

async function decode(vra: VraClient, records: readonly PackageRecord[]): Promise<LivePackage[]> {
  const listed = await listContents(vra);
  // A member may be newer than the listing.
  const isOutdated = records.some((raw) => !isForeign(vra, raw) && raw.contents.some((id) => !listed.byId.has(id)));
  if (isOutdated) forgetContents(vra);
  const current = isOutdated ? await listContents(vra) : listed;
  const { byId } = current;
  return records.map((raw) => {
    const unseen = raw.contents.find((id) => !byId.has(id));
    const contents = raw.contents.flatMap((id) => byId.get(id) ?? []).map(keyOf);
    // An edit of a blueprint leaves the record's own time as it is.
    const times = [raw, ...withDependencies(current, raw.contents)].flatMap((each) => each.lastUpdated ?? []);
    return {
      id: raw.id,
      name: raw.name,
      spec: { description: raw.description ?? undefined, contents },
      raw,
      modifiedAt: times.sort().at(-1),
      foreign: isForeign(vra, raw),
      inexpressible: unseen && `its member ${unseen} is deleted, or of a type that this user has no role to see`,
    };
  });
}

/** The ids by which a package record lists these items. */
export function contentIds(keys: readonly string[], contents: Contents, code: ErrorCode): string[] {
  return keys.map((key) => {
    const row = key.includes('/') ? contents.byKey.get(parseKey(key)) : undefined;
    if (row) return row.id;
    const { message, hint } = unknownContent(key, contents);
    throw new VraformError(code, message, { hint });
  });
}

/**
 * The listing as a source knows it. A built-in resource mapping or type has another id on each appliance, so the id
 * that the source has for it leads to the one of the same name.
 */
export async function contentsFor(vra: VraClient, wanted: Wanted<Spec>): Promise<Contents> {
  const contents = await listContents(vra);
  const { texts } = attachmentOf(wanted);
  const xaas = Object.entries(texts).filter(([key]) => key.startsWith('xaas-'));
  if (xaas.length === 0) return contents;
  const byKey = new Map(contents.byKey);
  const builtIns = [...byKey.values()].filter(isBuiltIn);
  const match = (key: string, name: Json | undefined): void => {
    const row = builtIns.find((each) => typeOf(keyOf(each)) === typeOf(key) && each.name === name);
    if (row && !byKey.has(key)) byKey.set(key, row);
  };
  for (const [key, text] of xaas) {
    const { body } = parseContent(text);
    // A tenant's own action or type may have the name of a built-in one.
    if (typeOf(key) === 'xaas-resource-mapping' || dig(body, 'builtIn') === true) match(key, dig(body, 'name'));
    for (const used of resourceTypesIn(body)) {
      const keys = resourceKeys(used);
      if (!keys.some((each) => byKey.has(each) || Object.hasOwn(texts, each)))
        for (const each of keys) match(each, used.name);
    }
  }
  return { ...contents, byKey };
}
