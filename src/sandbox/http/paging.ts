import { invalid } from './errors.js';
import { integerOf } from './input.js';
import { compare, parseFilter, property } from './odata.js';
import { type Call, ok, type Reply } from './router.js';

export interface PageOptions<Row> {
  /** The row as it is sent. Called for the rows of the page only. */
  readonly present?: (row: Row) => unknown;
  /** The row as `$filter` and `$orderby` see it. */
  readonly searchable?: (row: Row) => unknown;
  /** Reports `size: 0`, as the guide prints for some lists. */
  readonly hideSize?: boolean;
}

const DEFAULT_LIMIT = 20;

/** The last selection from each snapshot of rows, so that walking its pages filters and sorts once. */
const selections = new WeakMap<readonly unknown[], { query: string; indexes: readonly number[] }>();

export function page<Row>(call: Call, rows: readonly Row[], options: PageOptions<Row> = {}): Reply {
  const number = integerOf(call.query.page) ?? 1;
  let size = Math.min(integerOf(call.query.limit) ?? DEFAULT_LIMIT, call.maxPageSize);
  if (number < 1 || size < 1) throw invalid('page and limit start at 1.');

  if (call.query.$orderby && !call.sorts) throw invalid('This list cannot be sorted.');

  const selected = select(call, rows, options.searchable);
  const fault = selected.length > 0 ? call.pageFault : undefined;
  fault?.count();
  if (fault?.name === 'small-pages') size = Math.max(1, Math.min(5, Math.min(size, selected.length) >> 1));

  const offset = (number - 1) * size;
  const end = Math.min(offset + size, selected.length);
  // Without a sort order every second page slips, so one row comes twice and another never.
  const slip = !call.query.$orderby && number % 2 === 0 && offset < end ? 1 : 0;
  const indexes = selected.slice(offset - slip, end - slip);
  if (fault?.name === 'shifting-page' && indexes.length > 0) {
    const lost = indexes.pop();
    const repeated = selected[Math.max(0, offset - 1)];
    if (fault.roll < 0.5 && repeated !== undefined && repeated !== lost) indexes.unshift(repeated);
  }

  const totalPages = Math.ceil(selected.length / size);
  const { present = (row: Row): unknown => row } = options;
  return ok({
    links: number < totalPages ? [nextLink(call, number + 1, size)] : [],
    content: indexes.map((index) => present(rows[index] as Row)),
    metadata: { size: options.hideSize ? 0 : size, totalElements: selected.length, totalPages, number, offset },
  });
}

/**
 * A search of the directory, which ignores `page` and `$filter`. What its total counts is unknown, so it counts only
 * the rows that `limit` let through.
 */
export function unpaged(call: Call, rows: readonly unknown[]): Reply {
  const { page: _page, $filter: _filter, ...query } = call.query;
  const found = rows.slice(0, integerOf(query.limit) ?? DEFAULT_LIMIT);
  // With such a total, no client could tell a capped answer from a whole one.
  const pageFault = call.pageFault?.name === 'small-pages' ? undefined : call.pageFault;
  return page({ ...call, query, pageFault, maxPageSize: Number.MAX_SAFE_INTEGER }, found);
}

function select<Row>(call: Call, rows: readonly Row[], searchable?: (row: Row) => unknown): readonly number[] {
  const { $filter, $orderby } = call.query;
  const query = JSON.stringify([call.path, $filter, $orderby]);
  const known = selections.get(rows);
  if (known?.query === query) return known.indexes;

  const views = searchable && ($filter || $orderby) ? rows.map(searchable) : rows;
  let indexes = [...rows.keys()];
  if ($filter) {
    const matches = parseFilter($filter, views);
    indexes = indexes.filter((index) => matches(views[index]) === true);
  }
  // Sorting is stable, so the least significant key goes first.
  for (const clause of $orderby ? $orderby.split(',').reverse() : []) {
    const [, path, direction] = /^\s*(\S+)(?:\s+(asc|desc))?\s*$/i.exec(clause) ?? [];
    if (!path) throw invalid(`The sort order cannot be parsed: ${$orderby}`);
    const keys = views.map(property(path, views));
    const sign = direction?.toLowerCase() === 'desc' ? -1 : 1;
    indexes.sort((a, b) => sign * compare(keys[a], keys[b]));
  }
  selections.set(rows, { query, indexes });
  return indexes;
}

function nextLink(call: Call, number: number, size: number): unknown {
  const query = new URLSearchParams({ ...call.query, page: String(number), limit: String(size) });
  return { '@type': 'link', rel: 'next', href: `${call.origin}${call.path}?${query}` };
}
