import type { Json } from '../core/json.js';
import { normalText } from '../core/text.js';

/** vRA's typed key-value format, used for `extensionData`, request data and form data. */
export type Literal = Primitive | EntityRef | Complex | Multiple;

export type Primitive = { type: 'string' | 'integer' | 'decimal' | 'boolean' | 'dateTime'; value?: Json };
export type EntityRef = {
  type: 'entityRef';
  componentId?: null;
  classId?: string | null;
  id: string;
  label?: string | null;
};
export type Complex = {
  type: 'complex';
  componentTypeId?: string | null;
  componentId?: null;
  classId?: string | null;
  typeFilter?: string | null;
  values?: LiteralMap | null;
};
export type Multiple = { type: 'multiple'; elementTypeId?: string; items?: (Literal | null)[] | null };

export type Entry = { key: string; value?: Literal | null };
export type LiteralMap = { entries?: Entry[] | null };

export function entriesOf(map: LiteralMap | null | undefined): Entry[] {
  return map?.entries ?? [];
}

export function itemsOf(literal: Literal | null | undefined): Literal[] {
  if (!literal) return [];
  return literal.type === 'multiple' ? (literal.items ?? []).filter((item) => item !== null) : [literal];
}

/** The first entry that has one of the keys. */
export function findEntry(entries: readonly Entry[], keys: readonly string[]): Entry | undefined {
  return entries.find((entry) => keys.includes(normalText(entry.key)));
}

/** A copy with one entry changed where it stands, added at the end, or removed when `value` is undefined. */
export function withEntry(entries: readonly Entry[], key: string, value: Literal | undefined): Entry[] {
  const existing = findEntry(entries, [normalText(key)]);
  if (value === undefined) return entries.filter((entry) => entry !== existing);
  if (!existing) return [...entries, { key, value }];
  return entries.map((entry) => (entry === existing ? { ...entry, value } : entry));
}

export function textLiteral(value: string | undefined): Primitive | undefined {
  return value === undefined ? undefined : { type: 'string', value };
}

/** A literal as plain data. A reference becomes its label, or `{ id }` when it has none. */
export function plainValue(literal: Literal | null | undefined): Json | undefined {
  if (!literal) return undefined;
  switch (literal.type) {
    case 'entityRef':
      return literal.label || (literal.id ? { id: String(literal.id).trim() } : undefined);
    case 'multiple':
      return itemsOf(literal).map((item) => plainValue(item) ?? null);
    case 'complex':
      return Object.fromEntries(entriesOf(literal.values).map(({ key, value }) => [key, plainValue(value)]));
    // The server takes "1000" and "true" for numbers and booleans, and may hand them back so.
    case 'integer':
    case 'decimal':
      return typeof literal.value === 'string' && literal.value !== '' ? Number(literal.value) : literal.value;
    case 'boolean':
      return typeof literal.value === 'string' ? literal.value === 'true' : literal.value;
    default:
      return literal.value;
  }
}
