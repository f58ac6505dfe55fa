// A reservation's extensionData as it is stored: plain values under each field's key, whatever the release calls it.

export class Ref {
  readonly id: string;
  /** The label at the time of writing. It shows only once the object is gone. */
  readonly label: string;

  constructor({ id, label }: { id: string; label: string }) {
    this.id = id;
    this.label = label;
  }
}

export type Value = string | number | boolean | Ref | Row | Value[];
export type Row = Map<string, Value>;

export function refIn(row: Row | undefined, key: string): Ref | undefined {
  const value = row?.get(key);
  return value instanceof Ref ? value : undefined;
}

export function numberIn(row: Row | undefined, key: string): number {
  const value = row?.get(key);
  return typeof value === 'number' ? value : 0;
}

export function rowIn(row: Row, key: string): Row | undefined {
  const value = row.get(key);
  return value instanceof Map ? value : undefined;
}

export function rowsIn(row: Row, key: string): Row[] {
  const value = row.get(key);
  return Array.isArray(value) ? value.filter((item) => item instanceof Map) : [];
}
