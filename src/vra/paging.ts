import { isRecord } from '../core/json.js';
import { hasStatus, RequestError } from './errors.js';

export type Query = Readonly<Record<string, string | number | boolean | undefined>>;

export interface ListOptions<Row> {
  readonly query?: Query;
  /** What makes a row unique. Default: its `id`. */
  key?(row: Row): string;
  /** Sort keys to try in turn; an empty one sends none. Default: `id`, then `name asc`. */
  readonly orderBy?: readonly string[];
  /** Shrinks each row as it arrives, for lists whose rows carry bulk. */
  slim?(row: Row): Row;
}

export interface PageSource {
  /** `maxBytes` is undefined when the page cannot be made any smaller. */
  fetch(query: Query, maxBytes: number | undefined): Promise<unknown>;
  pause(attempt: number): Promise<void>;
}

interface Page<Row> {
  readonly rows: Row[];
  readonly total: number;
}

const PAGE_SIZE = 1000;
const LARGEST_PAGE_BYTES = 32 * 1024 * 1024;
const ATTEMPTS = 6;

/**
 * Every row of a collection, or an error: a missing row would be planned as a create, so a partial list is never
 * returned. Unsorted paging repeats and loses rows, and not every collection is known to sort by id.
 */
export async function listAll<Row>(path: string, source: PageSource, options: ListOptions<Row>): Promise<Row[]> {
  let orders = options.orderBy ?? ['id', 'name asc'];
  let limit = PAGE_SIZE;
  let shortfall = '';
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const order = orders[attempt % orders.length];
    try {
      const pages = await readPages(path, source, options, { ...options.query, $orderby: order || undefined }, limit);
      const keyOf = options.key ?? idOf;
      const rows = new Map(pages.flatMap((page) => page.rows).map((row) => [keyOf(row), row]));
      const wrong = pages.find((page) => page.total !== rows.size);
      if (!wrong) return [...rows.values()];
      shortfall = `${rows.size} different rows where the server counts ${wrong.total}`;
      await source.pause(attempt + 1);
    } catch (error) {
      if (error instanceof RequestError && error.tooLarge && limit > 1) limit = limit > 20 ? 20 : 1;
      else if (mayRejectOrder(error) && orders.length > 1) orders = orders.filter((each) => each !== order);
      else throw error;
      attempt--;
    }
  }
  throw new RequestError(`GET ${path}: the listing is incomplete after ${ATTEMPTS} tries (${shortfall})`, {
    outcome: 'refused',
    hint: 'The collection may be changing, or this user may not see all of it. Try again when the appliance is quiet.',
  });
}

/** A string literal in an OData filter. Values with `[` or `]` fail on real servers: filter those locally. */
export function odataText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

async function readPages<Row>(
  path: string,
  source: PageSource,
  options: ListOptions<Row>,
  query: Query,
  limit: number,
): Promise<Page<Row>[]> {
  const read = async (page: number, size: number): Promise<Page<Row>> => {
    const body = await source.fetch({ ...query, page, limit: size }, size > 1 ? LARGEST_PAGE_BYTES : undefined);
    const { rows, total } = parsePage<Row>(path, body);
    return { rows: options.slim ? rows.map(options.slim) : rows, total };
  };
  const first = await read(1, limit);
  // The server may cap `limit`, and its `size` may be 0, so only the rows tell the real page size.
  const size = first.rows.length;
  if (size === 0 || size >= first.total) return [first];
  const others = Array.from({ length: Math.ceil(first.total / size) - 1 }, (_, index) => read(index + 2, size));
  return [first, ...(await Promise.all(others))];
}

function parsePage<Row>(path: string, body: unknown): Page<Row> {
  if (isRecord(body) && Array.isArray(body.content) && body.content.every(isRecord)) {
    const rows = body.content as Row[];
    const total = isRecord(body.metadata) ? body.metadata.totalElements : undefined;
    if (typeof total === 'number' && total <= 1_000_000) return { rows, total };
    const hasNext = Array.isArray(body.links) && body.links.some((link) => isRecord(link) && link.rel === 'next');
    if (total === undefined && !hasNext) return { rows, total: rows.length };
  }
  throw new RequestError(`GET ${path}: the answer is not a list with a usable total`, {
    outcome: 'refused',
    hint: 'Run `vraform doctor` to check the response shapes of this appliance.',
  });
}

function idOf(row: unknown): string {
  return isRecord(row) && row.id !== undefined ? String(row.id) : JSON.stringify(row);
}

function mayRejectOrder(error: unknown): boolean {
  return hasStatus(error, 400, 500) && error.hint === undefined;
}
