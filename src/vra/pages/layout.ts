// Where pages lie in a collection, and whether those that were read leave a gap.
//
// Pages are read at different moments. A row that comes or goes in between moves all later rows by one, and one of
// them can slip through between two pages while the count still fits. So neighbouring pages are made to overlap: when
// they share a row, nothing lies between them.

/** What `page` and `limit` ask for. The offset is a multiple of the limit. */
export interface Slice {
  readonly offset: number;
  readonly limit: number;
}

export interface Page<Row> extends Slice {
  readonly rows: readonly Row[];
  /** One for each row. */
  readonly keys: readonly string[];
  readonly total: number;
  readonly elapsedMs: number;
}

export function endOf(page: Page<unknown>): number {
  return page.offset + page.rows.length;
}

/**
 * Slices of at most `size` rows that hold the rows from `from` up to `to`. Each begins `overlap` rows or more before
 * the end of what precedes it, unless pages are too small for that. There is no offset to ask for, so it is the limit
 * that varies.
 */
export function slicesFor(from: number, to: number, size: number, overlap: number): Slice[] {
  const shared = Math.min(overlap, Math.floor(size / 4));
  const slices: Slice[] = [];
  for (let reached = from; reached < to; ) {
    const overlapping = furthest(Math.max(reached - shared, 0), to, size);
    const slice = overlapping.offset + overlapping.limit > reached ? overlapping : furthest(reached, to, size);
    slices.push(slice);
    reached = slice.offset + slice.limit;
  }
  return slices;
}

/** Of the slices that hold the row `start`, the one that gets nearest to `to`, and then the one that repeats least. */
function furthest(start: number, to: number, size: number): Slice {
  const reach = ({ offset, limit }: Slice): number => Math.min(offset + limit, to);
  let best = { offset: start - (start % size), limit: size };
  for (let limit = size - 1; limit > size / 2; limit--) {
    const slice = { offset: start - (start % limit), limit };
    // One page for everything is worth a few repeated rows: no row can move while it is read.
    if (best.offset === 0 && best.limit >= to) break;
    if ((reach(slice) - reach(best) || slice.offset - best.offset) > 0) best = slice;
  }
  return best;
}

/** In the order of the collection, without those that add nothing. */
export function inOrder<Row>(pages: readonly Page<Row>[]): Page<Row>[] {
  const kept: Page<Row>[] = [];
  for (const page of pages.toSorted((a, b) => a.offset - b.offset || b.rows.length - a.rows.length)) {
    const last = kept.at(-1);
    if (!last || endOf(page) > endOf(last)) kept.push(page);
  }
  return kept;
}

/** Whether the pages, `inOrder`, hold every row that was there all the while they were read. */
export function leaveNoGap(pages: readonly Page<unknown>[]): boolean {
  const totals = pages.map(({ total }) => total);
  const [least, most] = [totals.reduce((a, b) => Math.min(a, b)), totals.reduce((a, b) => Math.max(a, b))];
  const found = new Set(pages.flatMap(({ keys }) => keys)).size;
  const change = most - least;
  if (found < least - change || found > most + change) return false;
  return pages.every((page, index) => {
    const next = pages[index + 1];
    return next ? meet(page, next) : endOf(page) === page.total;
  });
}

function meet(page: Page<unknown>, next: Page<unknown>): boolean {
  const earlier = new Set(page.keys);
  const shared = next.keys.filter((key) => earlier.has(key)).length;
  const expected = endOf(page) - next.offset;
  const change = Math.abs(next.total - page.total);
  // Rows that moved further than the change in the total explains are not in a stable order.
  return change === 0 ? shared === expected : shared > 0 && Math.abs(shared - expected) <= change;
}
