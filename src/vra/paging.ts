import { isRecord } from '../core/json.js';
import { hasStatus, RequestError, TRACE_HINT } from './errors.js';
import { leaveNoGap, type Page, type Slice } from './pages/layout.js';
import { type ListingTrait, Pass, type PassSource } from './pages/pass.js';

export type Query = Readonly<Record<string, string | number | boolean | undefined>>;

export interface ListOptions<Row> {
  readonly query?: Query;
  /** What makes a row unique. Default: its `id`. */
  key?(row: Row): string;
  /** Sort keys to try in turn, before the last resort of none. Default: `id`, then `name asc`. */
  readonly orderBy?: readonly string[];
  /** Shrinks each row as it arrives, for lists whose rows carry bulk. */
  slim?(row: Row): Row;
}

export interface PageSource extends Omit<PassSource<unknown>, 'read'> {
  /** `elapsedMs` leaves out the wait for a free connection. */
  fetch(query: Query, maxBytes: number | undefined): Promise<{ body: unknown; elapsedMs: number }>;
  pause(attempt: number): Promise<void>;
}

const PASSES = 6;
/** After this many failed passes the server's order is not trusted, and all rows are asked for in one page. */
const PAGED_PASSES = 4;

/**
 * Every row that the collection held all the while it was read, or an error: a missing row would be planned as a
 * create, so a partial list is never returned. Unsorted paging repeats and loses rows, and not every collection sorts.
 */
export async function listAll<Row>(path: string, source: PageSource, options: ListOptions<Row>): Promise<Row[]> {
  let orders = (options.orderBy ?? ['id', 'name asc']).filter(Boolean);
  const traits = new Set<ListingTrait>();
  const note = (trait: ListingTrait): void => {
    traits.add(trait);
    source.note(trait);
  };
  const tally = new Tally<Row>();
  for (let retry = 0; retry < PASSES; ) {
    const order = orders[retry % orders.length];
    const query = { ...options.query, $orderby: order };
    const read = (slice: Slice, maxBytes: number | undefined): Promise<Page<Row>> =>
      readPage(path, source, { ...options, query }, slice, maxBytes);
    let pages: Page<Row>[];
    try {
      const atOnce = !order || traits.has('ignores-page') || retry >= PAGED_PASSES;
      pages = await new Pass({ ...source, read, note }, retry).read(atOnce);
    } catch (error) {
      if (!order || !mayRejectOrder(error)) throw error;
      orders = orders.filter((each) => each !== order);
      traits.add('refuses-order');
      continue;
    }
    // Only an answer shows that it was the order which the server refused.
    if (traits.has('refuses-order')) note(order ? 'refuses-order' : 'unsorted');
    const steady = pages.every(({ total }) => total === pages[0]?.total);
    if (!steady) note('changing');
    const rows = rowsOf(pages);
    // An unsorted list must have as many different rows as its highest total, even if the total changed meanwhile.
    const addsUp = order !== undefined || pages.every(({ total }) => total <= rows.size);
    if (addsUp && leaveNoGap(pages)) return [...rows.values()];
    const confirmed = tally.add(pages, steady);
    if (confirmed) return confirmed;
    if (++retry < PASSES) await source.pause(retry);
  }
  throw new RequestError(`GET ${path}: the listing is incomplete after ${PASSES} tries (${tally.shortfall})`, {
    outcome: 'refused',
    hint: `${incompleteHint(traits, orders.length > 0)} ${TRACE_HINT}`,
  });
}

/** A string literal in an OData filter. Values with `[` or `]` fail on real servers: filter those locally. */
export function odataText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Where the order is not stable, no pass is whole, but several under one total can hold all rows between them. */
class Tally<Row> {
  #rows = new Map<string, Row>();
  #total: number | undefined;
  shortfall = '';

  /** All rows, once two passes or more have together found as many as the server counts. */
  add(pages: readonly Page<Row>[], steady: boolean): Row[] | undefined {
    const rows = rowsOf(pages);
    const total = pages.at(-1)?.total ?? 0;
    this.shortfall = `${rows.size} different rows where the server counts ${total}`;
    const together = new Map([...this.#rows, ...rows]);
    const continues = steady && total === this.#total && together.size <= total;
    this.#rows = continues ? together : rows;
    this.#total = steady ? total : undefined;
    return continues && together.size === total ? [...together.values()] : undefined;
  }
}

function rowsOf<Row>(pages: readonly Page<Row>[]): Map<string, Row> {
  return new Map(pages.flatMap(({ keys, rows }) => rows.map((row, index) => [keys[index] ?? '', row] as const)));
}

function incompleteHint(traits: ReadonlySet<ListingTrait>, sorted: boolean): string {
  if (traits.has('ignores-page') || (!sorted && traits.has('caps-pages'))) {
    const flaw = traits.has('ignores-page') ? 'ignores `page`' : 'cannot sort';
    const way = traits.has('times-out') ? 'Give it a longer --request-timeout.' : 'Its cap on `limit` is too low.';
    return `The server ${flaw} here, and did not give all rows in one page. ${way}`;
  }
  if (traits.has('changing')) return 'The collection changes faster than it can be read. Try again when it is quieter.';
  return 'The server counts rows that it does not show, perhaps because this user may not see them, or its order is not stable.';
}

async function readPage<Row>(
  path: string,
  source: PageSource,
  { query, key = idOf, slim }: ListOptions<Row>,
  { offset, limit }: Slice,
  maxBytes: number | undefined,
): Promise<Page<Row>> {
  const { body, elapsedMs } = await source.fetch({ ...query, page: offset / limit + 1, limit }, maxBytes);
  const { rows, total } = parsePage<Row>(path, body);
  return { offset, limit, total, elapsedMs, keys: rows.map((row) => key(row)), rows: slim ? rows.map(slim) : rows };
}

function parsePage<Row>(path: string, body: unknown): { rows: Row[]; total: number } {
  if (isRecord(body) && Array.isArray(body.content) && body.content.every(isRecord)) {
    const rows = body.content as Row[];
    const total = isRecord(body.metadata) ? body.metadata.totalElements : undefined;
    if (typeof total === 'number' && total <= 1_000_000) return { rows, total };
    const hasNext = Array.isArray(body.links) && body.links.some((link) => isRecord(link) && link.rel === 'next');
    if (total === undefined && !hasNext) return { rows, total: rows.length };
  }
  throw new RequestError(`GET ${path}: the answer is not a list with a usable total`, {
    outcome: 'refused',
    hint: `Run \`vraform doctor\` to check the response shapes of this appliance. ${TRACE_HINT}`,
  });
}

function idOf(row: unknown): string {
  return isRecord(row) && row.id !== undefined ? String(row.id) : JSON.stringify(row);
}

function mayRejectOrder(error: unknown): boolean {
  return hasStatus(error, 400, 500) && error.hint === undefined;
}
