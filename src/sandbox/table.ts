import { notFound } from './http/errors.js';

/** Rows by id. Rows are replaced, never edited, so one snapshot serves every page until the next write. */
export class Table<Row extends { readonly id: string | number }> {
  readonly #rows = new Map<string, Row>();
  readonly #noun: string;
  #snapshot: readonly Row[] | undefined;

  constructor(noun: string) {
    this.#noun = noun;
  }

  get size(): number {
    return this.#rows.size;
  }

  all(): readonly Row[] {
    this.#snapshot ??= [...this.#rows.values()];
    return this.#snapshot;
  }

  find(id: string): Row | undefined {
    return this.#rows.get(id);
  }

  /** Answers 404 when there is no such row. */
  get(id: string): Row {
    const row = this.find(id);
    if (!row) throw notFound(this.#noun, id);
    return row;
  }

  put(row: Row): Row {
    this.#rows.set(String(row.id), row);
    this.#snapshot = undefined;
    return row;
  }

  remove(id: string): Row {
    const row = this.get(id);
    this.#rows.delete(id);
    this.#snapshot = undefined;
    return row;
  }
}

/** The appliance, or one tenant. */
export interface TableOwner {
  /** What its tables are filed under. An update that copies the owner keeps it. */
  readonly tablesKey: object;
}

/**
 * Gives every owner a table, empty at first. The file that serves the rows defines it, so the appliance and the
 * tenant need not import that file, which imports them.
 */
export function defineTable<Row extends { readonly id: string | number }>(
  noun: string,
): (owner: TableOwner) => Table<Row> {
  const tables = new WeakMap<object, Table<Row>>();
  return ({ tablesKey }) => {
    const table = tables.get(tablesKey) ?? new Table<Row>(noun);
    tables.set(tablesKey, table);
    return table;
  };
}
