import type { VraClient } from '../../vra/client.js';
import { contentKey, contentType } from './keys.js';

export const API = '/content-management-service/api';
export const CONTENTS = `${API}/contents`;
export const CONTENT_TYPES = `${API}/provider/contenttypes`;
export const ROLE = 'infrastructure architect, application architect or software architect';

export interface ContentRow {
  /** What packages and `dependencies` refer to. It differs between appliances. */
  id: string;
  contentId: string;
  contentTypeId: string;
  name?: string | null;
  description?: string | null;
  tenantId?: string | null;
  dependencies?: string[] | null;
  lastUpdated?: string;
}

export interface ContentTypeRow {
  id: string;
  name?: string | null;
  description?: string | null;
}

/** The content that this user can see. */
export interface Contents {
  readonly byId: ReadonlyMap<string, ContentRow>;
  readonly byKey: ReadonlyMap<string, ContentRow>;
}

const LISTING = 'content/listing';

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
