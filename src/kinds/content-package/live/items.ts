import { VraformError } from '../../../core/errors.js';
import type { Json } from '../../../core/json.js';
import { LIMITS } from '../../../core/limits.js';
import { apiPath, type VraClient } from '../../../vra/client.js';
import { hasStatus, isUnavailable, RequestError, TRACE_HINT } from '../../../vra/errors.js';
import { BLUEPRINT, contentKey, idIn, parseContent, typeOf } from '../format/item.js';
import { unzip } from '../format/zip.js';
import {
  CONTENTS,
  type ContentRow,
  exportPackage,
  forgetContents,
  isDangling,
  isForeign,
  keyOf,
  listContents,
  listRecords,
  type PackageRecord,
  withDependencies,
} from './listings.js';

export interface LiveItem {
  /** As exported, with secure values blanked. */
  readonly text: string;
  readonly body: Json;
}

export interface LiveItems {
  readonly items: ReadonlyMap<string, LiveItem>;
  /** Why the others could not be read. */
  readonly obstacle: string;
}

/** Narrower than `isUnavailable`: a 400 or 403 may concern one item, so the other items are still asked for. */
const NO_SUCH_ROUTE = [404, 405, 501];
const ATTEMPTS = 3;

/** Reads items one by one where the appliance can, and else from the export of `own` or of any package that has them. */
export async function readItems(
  vra: VraClient,
  rows: readonly ContentRow[],
  own?: PackageRecord,
  // A temporary fault is thrown. If it left the item unread, a write would assume that the item is imported already.
  leavesUnread: (error: unknown) => error is RequestError = isUnavailable,
): Promise<LiveItems> {
  const items = new Map<string, LiveItem>();
  let obstacle = 'the appliance does not give out single items, and no package exports them';
  await Promise.all(
    rows.map(async (row) => {
      const item = await readSingle(vra, row).catch((error: unknown) => {
        if (!leavesUnread(error)) throw error;
        if (error.status === 500) obstacle = 'the appliance fails to give it out (HTTP 500), and no package exports it';
      });
      if (item) items.set(keyOf(row), item);
    }),
  );
  const isUnread = (row: ContentRow): boolean => !items.has(keyOf(row));
  if (!rows.some(isUnread)) return { items, obstacle };

  const contents = await listContents(vra);
  const unreadIn = (record: PackageRecord): ContentRow[] => {
    const exported = new Set(withDependencies(contents, record.contents).map(({ id }) => id));
    return rows.filter((row) => isUnread(row) && exported.has(row.id));
  };
  const readFrom = async (record: PackageRecord): Promise<void> => {
    const keys = unreadIn(record).map(keyOf);
    if (keys.length === 0) return;
    const exported = await readExport(vra, record).catch((error: unknown) => {
      if (!leavesUnread(error)) throw error;
      obstacle = `the appliance gives out neither single items nor the package's export (HTTP ${error.status})`;
    });
    for (const key of keys) {
      const item = exported?.get(key);
      if (item) items.set(key, item);
    }
  };
  if (own) await readFrom(own);
  const unlisted = (error: unknown): PackageRecord[] => {
    if (!isDangling(error)) throw error;
    obstacle = 'the appliance gives out no single items, and a package with deleted content fails its package list';
    return [];
  };
  const others = rows.some(isUnread) ? await listRecords(vra).catch(unlisted) : [];
  for (const record of others) if (record.id !== own?.id && !isForeign(vra, record)) await readFrom(record);
  return { items, obstacle };
}

/** Every blueprint of the tenant, afresh, whether a package lists it or not. */
export async function readBlueprints(vra: VraClient): Promise<LiveItems & { readonly unread: string[] }> {
  forgetContents(vra);
  const rows = [...(await listContents(vra)).byKey].filter(([key]) => typeOf(key) === BLUEPRINT);
  // This reads other teams' blueprints too, and one broken blueprint must not stop every delete.
  const read = await readItems(
    vra,
    rows.map(([, row]) => row),
    undefined,
    (error) => isUnavailable(error) || hasStatus(error, 500),
  );
  return { ...read, unread: rows.flatMap(([key]) => (read.items.has(key) ? [] : key)) };
}

/** The run's first read also finds out, for all others, whether the appliance has the route. */
async function readSingle(vra: VraClient, row: ContentRow): Promise<LiveItem | undefined> {
  let first: Promise<LiveItem> | undefined;
  const hasRoute = await vra.cache.read('content/single-read', 'any', () => {
    first = readOwnFile(vra, row);
    return first.then(
      () => true,
      (error: unknown) => !hasStatus(error, ...NO_SUCH_ROUTE),
    );
  });
  return hasRoute ? (first ?? readOwnFile(vra, row)) : undefined;
}

export function readOwnFile(vra: VraClient, row: ContentRow): Promise<LiveItem> {
  return untilWhole(vra, `the content ${keyOf(row)}`, async () => {
    const { body } = await vra.send({
      method: 'GET',
      path: CONTENTS + apiPath`/${row.id}/data`,
      query: { secureValueFormat: 'BLANKOUT' },
      accept: 'text/yaml, */*',
      maxBytes: LIMITS.contentFileBytes,
    });
    return toItem(body);
  });
}

export function readExport(vra: VraClient, record: PackageRecord): Promise<Map<string, LiveItem>> {
  return untilWhole(vra, `the export of the package ${record.name}`, async () => {
    const files = [...unzip(await exportPackage(vra, record.id, 'BLANKOUT'), 'The answer')];
    return new Map(
      files.flatMap(([path, bytes]): [string, LiveItem][] => {
        const type = /^([^/]+)\/.+\.ya?ml$/is.exec(path)?.[1];
        const item = type === undefined ? undefined : toItem(bytes);
        return type && item ? [[contentKey(type, idIn(item.body) ?? ''), item]] : [];
      }),
    );
  });
}

function toItem(bytes: Uint8Array): LiveItem {
  const text = new TextDecoder().decode(bytes);
  const { body, fault } = parseContent(text);
  if (idIn(body) === undefined) throw new VraformError('invalid', fault?.message ?? 'It is not content with an id.');
  return { text, body };
}

/** The client repeats a read whose JSON is cut short. This does the same for YAML and zips. */
export async function untilWhole<T>(vra: VraClient, what: string, read: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof VraformError) || error.code !== 'invalid') throw error;
      if (attempt === ATTEMPTS)
        throw new RequestError(`${what} is unreadable. ${error.message}`, { outcome: 'lost', hint: TRACE_HINT });
      await vra.pause(attempt);
    }
  }
}
