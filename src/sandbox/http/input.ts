// Readers for request bodies. They are as lenient as vRA's: "true" is a boolean and "1000" an integer.
import { invalid, missingFields } from './errors.js';

export type Fields = Readonly<Record<string, unknown>>;

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function fieldsOf(value: unknown): Fields {
  return isFields(value) ? value : {};
}

export function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

export function textOf(value: unknown): string | null {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? String(value) : null;
}

export function textsOf(value: unknown): string[] {
  return listOf(value).flatMap((item) => textOf(item) ?? []);
}

export function integerOf(value: unknown): number | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  if (!/^-?\d+$/.test(textOf(value) ?? '')) throw invalid(`${JSON.stringify(value)} is not an integer.`);
  return Number(value);
}

export function booleanOf(value: unknown): boolean | undefined {
  if (value === undefined || value === null) return undefined;
  const text = textOf(value);
  if (text !== 'true' && text !== 'false') throw invalid(`${JSON.stringify(value)} is not a boolean.`);
  return text === 'true';
}

/** The named text fields, or one error entry for each that is missing. */
export function required<Key extends string>(body: Fields, ...keys: Key[]): Record<Key, string> {
  const missing = keys.filter((key) => !textOf(body[key]));
  if (missing.length > 0) throw missingFields(missing);
  return Object.fromEntries(keys.map((key) => [key, String(body[key])])) as Record<Key, string>;
}

/** The named text fields, null where they are missing. */
export function optional<Key extends string>(body: Fields, ...keys: Key[]): Record<Key, string | null> {
  return Object.fromEntries(keys.map((key) => [key, textOf(body[key])])) as Record<Key, string | null>;
}

/** Clients keep `id` in the body of an update; it must be the one in the path. */
export function checkSameId(body: Fields, id: string | number): void {
  if (textOf(body.id) !== String(id)) throw invalid(`The id in the body must be ${id}, as in the path.`);
}
