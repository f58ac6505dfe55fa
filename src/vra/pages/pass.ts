import { RequestError } from '../errors.js';
import { endOf, inOrder, type Page, type Slice, slicesFor } from './layout.js';

/** What reading a collection showed about the server. `vraform doctor` reports these. */
export type ListingTrait = 'refuses-order' | 'unsorted' | 'ignores-page' | 'caps-pages' | 'times-out' | 'changing';

export interface Pace {
  readonly parallelism: number;
  readonly timeoutMs: number;
}

export interface PassSource<Row> extends Pace {
  /** Sent once if it times out. Without `maxBytes`, only the limit of every response applies. */
  read(slice: Slice, maxBytes: number | undefined): Promise<Page<Row>>;
  /** Waits after the nth time-out in a row, or throws it when there is to be no further try. */
  afterTimeout(nth: number, error: RequestError): Promise<void>;
  note(trait: ListingTrait): void;
}

/** Enough for most collections, and small enough that a slow server soon shows the total and its speed. */
const FIRST_PAGE = 120;
const LARGEST_PAGE = 1000;
const LARGEST_PAGE_BYTES = 32 * 1024 * 1024;
/** Splitting a page that takes less than this costs more in requests than it saves. */
const QUICK_PAGE_MS = 1000;
const MOST_SPLITS = 8;

/** One reading of a collection from end to end, in pages that are sized by how the server answers. */
export class Pass<Row> {
  readonly #source: PassSource<Row>;
  /** How many passes have failed before this one. */
  readonly #retry: number;
  #largest = LARGEST_PAGE;
  #firstKey: string | undefined;
  #ignoresPage = false;

  constructor(source: PassSource<Row>, retry: number) {
    this.#source = source;
    this.#retry = retry;
  }

  /** With `atOnce`, all rows are asked for in one page, and further pages only if the server gives fewer. */
  async read(atOnce: boolean): Promise<Page<Row>[]> {
    const first = await this.#opening(atOnce);
    this.#firstKey = first.keys[0];
    const size = this.#pageSize(first);
    let pages = [first];
    // The collection may grow past the last page that was planned.
    for (let last = first; last.rows.length > 0 && endOf(last) < last.total && !this.#ignoresPage; ) {
      // One row past the total, so that a total which is too low shows.
      const slices = this.#slices(endOf(last), last.total + 1, size);
      pages = inOrder([...pages, ...(await Promise.all(slices.map((slice) => this.#slice(slice)))).flat()]);
      const next = pages.at(-1) ?? last;
      if (next.total <= last.total) break;
      last = next;
    }
    return this.#withUncounted(pages);
  }

  /**
   * A real server has given more rows than it counted. Such a total does not say where the list ends, so this reads on
   * until no new row comes, and then corrects the totals.
   */
  async #withUncounted(counted: Page<Row>[]): Promise<Page<Row>[]> {
    let pages = counted;
    let last = pages.at(-1);
    if (!last?.rows.length || endOf(last) <= last.total) return pages;
    // The server may cap `limit`, so no more is asked for than it has given at once.
    const size = pages.reduce((most, { rows }) => Math.max(most, rows.length), 0);
    while (!this.#ignoresPage) {
      const known = new Set(pages.flatMap(({ keys }) => keys));
      const [next] = this.#slices(endOf(last), endOf(last) + size, size);
      const found = next ? await this.#slice(next) : [];
      if (!found.some(({ keys }) => keys.some((key) => !known.has(key)))) break;
      pages = inOrder([...pages, ...found]);
      if (pages.at(-1) === last) break;
      last = pages.at(-1) ?? last;
    }
    const uncounted = Math.max(endOf(last) - last.total, 0);
    return pages.map((page) => ({ ...page, total: page.total + uncounted }));
  }

  async #opening(atOnce: boolean): Promise<Page<Row>> {
    let first = await this.#firstPage(FIRST_PAGE, LARGEST_PAGE_BYTES);
    if (atOnce && first.rows.length === FIRST_PAGE && first.total > FIRST_PAGE) {
      first = await this.#firstPage(first.total + FIRST_PAGE);
    }
    // A list that ignores `page` may count only the rows that it gave, so a full page does not prove that it is all.
    while (first.rows.length === first.limit && first.total <= first.limit) {
      first = await this.#firstPage(first.limit * 10, undefined, first.limit + 1);
    }
    return first;
  }

  /** Fewer rows than `limit` if need be, but no fewer than `least`. */
  async #firstPage(limit: number, maxBytes?: number, least = 1, nth = 1): Promise<Page<Row>> {
    try {
      return await this.#source.read({ offset: 0, limit }, limit > 1 ? maxBytes : undefined);
    } catch (error) {
      return this.#firstPage(Math.max(await this.#less(limit, error, nth), least), maxBytes, least, nth + 1);
    }
  }

  /** Shares the rest among the requests that may be in flight, in pages that stay well inside the time-out. */
  #pageSize({ rows, limit, total, elapsedMs }: Page<Row>): number {
    const { parallelism, timeoutMs } = this.#source;
    // As if all of the time went on the rows, which errs toward small pages.
    const rowsWithin = (ms: number): number => (rows.length * ms) / elapsedMs;
    const wanted = Math.max((total - rows.length) / parallelism, rowsWithin(QUICK_PAGE_MS), rows.length);
    // The server may cap `limit`, and its `size` may be 0, so only the rows tell.
    const capped = rows.length < Math.min(limit, total);
    if (capped) this.#source.note('caps-pages');
    const size = capped ? rows.length : Math.min(wanted, rowsWithin(timeoutMs / 3));
    // Rows get lost between pages, so each retry takes another size and moves the page boundaries.
    return Math.max(1, Math.round(Math.min(size, this.#largest) * (1 - 0.3 * (this.#retry % 3))));
  }

  #slices(from: number, to: number, size: number): Slice[] {
    return slicesFor(from, to, size, (2 + Math.floor(size / 50)) * (this.#retry + 1));
  }

  /** One page, or several smaller ones if the server cannot give that many rows at once. */
  async #slice(slice: Slice, nth = 1, mayBeCapped = true): Promise<Page<Row>[]> {
    let page: Page<Row>;
    try {
      page = await this.#source.read(slice, slice.limit > 1 ? LARGEST_PAGE_BYTES : undefined);
    } catch (error) {
      return this.#inParts(slice, await this.#less(slice.limit, error, nth), nth + 1, mayBeCapped);
    }
    const given = page.rows.length;
    if (slice.offset > 1 && given > 0 && page.keys[0] === this.#firstKey) {
      this.#ignoresPage = true;
      this.#source.note('ignores-page');
      return [];
    }
    const due = Math.min(slice.limit, Math.max(page.total - slice.offset, 0));
    if (given === due || given === 0 || given >= slice.limit || !mayBeCapped) return [page];
    // A server that caps the limit also counts its pages by the cap, so these rows lie elsewhere.
    this.#source.note('caps-pages');
    return this.#inParts(slice, given, nth, false);
  }

  /** In turn, to spare a server that is struggling. */
  async #inParts({ offset, limit }: Slice, size: number, nth: number, mayBeCapped: boolean): Promise<Page<Row>[]> {
    const pages: Page<Row>[] = [];
    for (const part of this.#slices(offset, offset + limit, size)) {
      pages.push(...(await this.#slice(part, nth, mayBeCapped)));
      const last = pages.at(-1);
      if (this.#ignoresPage || (last && endOf(last) >= last.total && last.rows.length < last.limit)) break;
    }
    return pages;
  }

  /** The limit to try after `error`. It is thrown if asking for less cannot help. */
  async #less(limit: number, error: unknown, nth: number): Promise<number> {
    if (!(error instanceof RequestError)) throw error;
    if (error.tooLarge && limit > 1 && nth < MOST_SPLITS) {
      this.#largest = limit > 20 ? 20 : 1;
      return this.#largest;
    }
    if (error.outcome !== 'running') throw error;
    this.#source.note('times-out');
    await this.#source.afterTimeout(nth, error);
    return Math.ceil(limit / 4);
  }
}
