import { compareText, isRecord, type Json } from '../../core/json.js';
import type { Query } from '../../vra/paging.js';

/** Stands for the method in the question of a listing, whose answer is all of its rows and not one page. */
export const LIST = 'LIST';
const PAGING = ['page', 'limit', '$orderby'];

/** A request as one text, by which a snapshot files its answer. Requests that mean the same give the same text. */
export function questionOf(method: string, path: string, query: Query = {}, body?: unknown): string {
  const pairs = Object.entries(query)
    .filter(([name, value]) => value !== undefined && !(method === LIST && PAGING.includes(name)))
    .map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`)
    .sort();
  const target = pairs.length > 0 ? `${path}?${pairs.join('&')}` : path;
  return body === undefined ? `${method} ${target}` : `${method} ${target} ${JSON.stringify(essence(body as Json))}`;
}

/**
 * A reference counts by its id alone, since a reservation and a look-up may label one cluster differently.
 * The order of entries and of chosen items does not count.
 */
function essence(value: Json | undefined): Json | undefined {
  if (Array.isArray(value)) {
    const keyOf = (item: Json): string => (isRecord(item) ? String(item.key) : '');
    return value.toSorted((a, b) => compareText(keyOf(a), keyOf(b))).map((item) => essence(item) ?? null);
  }
  if (!isRecord(value)) return value;
  if (value.type === 'entityRef') return { id: String(value.id).trim().toLowerCase() };
  if (value.type === 'multiple' && Array.isArray(value.items)) {
    const items = value.items.map((item) => essence(item) ?? null);
    return items.length === 1 ? items[0] : items.sort((a, b) => compareText(JSON.stringify(a), JSON.stringify(b)));
  }
  const entries = Object.entries(value).sort(([a], [b]) => compareText(a, b));
  return Object.fromEntries(entries.map(([key, item]) => [key, essence(item)]));
}
