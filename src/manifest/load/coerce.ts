// Reads a value as the type that its field wants, so that quotes rarely matter.
import { isRecord, type Json, type JsonObject } from '../../core/json.js';
import { isSet } from '../../core/normal-form.js';
import { childSchema, plainKeyOf, type SchemaNode } from '../../core/schema.js';
import { booleanOf, normalText } from '../../core/text.js';

/** Text in a cell of a CSV or TSV file follows the habits of spreadsheets. */
export type Notation = 'yaml' | 'table';

const WHOLE_NUMBER = /^[+-]?\d+(\.0*)?$/;
/** 4096 or 4096,00, and thousands that are marked beyond doubt. 16.000 is sixteen in English, but not in German. */
const WHOLE_NUMBER_IN_CELL = /^([+-]?(?:\d+|\d{1,3}(?:[\s'’]\d{3})+|\d{1,3}([.,])\d{3}(?:\2\d{3})+))(?:[.,]00?)?$/;
/** Excel saves TRUE and FALSE in the language that it runs in. */
const TRUE_IN_CELL = /^(WAHR|VRAI|VERDADERO|VERDADEIRO|VERO|WAAR|SAN[TDN]|TOSI|PRA[VW]DA|IGAZ|DOĞRU|ИСТИНА)$/;
const FALSE_IN_CELL = /^(FALSCH|FAUX|FALSO|ONWAAR|FALSKT?|USANN|EPÄTOSI|FAŁSZ|NEPRAVDA|HAMIS|YANLIŞ|ЛОЖЬ)$/;

/** Only what would be written the same way again gets a type, so `007` and `1.10` can still become text as typed. */
export function guessType(text: string): Json {
  if (text === 'true' || text === 'false') return text === 'true';
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** A value that does not fit is left as it is, for validation to report. */
export function coerce(value: Json, schema: SchemaNode, notation: Notation = 'yaml'): Json {
  if (value === null) return null;
  if (Array.isArray(value) && isSet(schema)) return setItems(value, schema, notation);
  if (Array.isArray(value)) return value.map((item) => coerce(item, childSchema(schema, ''), notation));
  if (isRecord(value)) {
    const entries = Object.entries(value).map(
      ([key, child]): Entry => [key, coerce(child ?? null, childSchema(schema, key), notation)],
    );
    return withoutEmpty(schema, entries);
  }
  const text = normalText(String(value));
  if (schema.type === 'integer') return wholeNumberOf(text, notation) ?? value;
  if (schema.type === 'boolean') return booleanOf(notation === 'table' ? inEnglish(text) : text) ?? value;
  if (notation === 'table' && isSet(schema)) return coerce(itemsInCell(text), schema);
  if (!schema.type?.includes('string')) return value;
  return schema.enum?.find((option) => String(option).toLowerCase() === text.toLowerCase()) ?? text;
}

/** A list inside a set gives its items, and a plain name stands for an item that needs no more. */
export function setItems(written: readonly Json[], set: SchemaNode, notation: Notation = 'yaml'): Json[] {
  const key = plainKeyOf(set);
  const items = written.flatMap((item) => {
    if (Array.isArray(item)) return setItems(item, set, notation);
    const isPlain = key !== undefined && item !== null && !isRecord(item);
    return [coerce(isPlain ? { [key]: item } : item, childSchema(set, ''), notation)];
  });
  // Lists that are joined may well overlap: a team's lead is often among its users too.
  return written.some(Array.isArray) ? [...new Map(items.map((item) => [JSON.stringify(item), item])).values()] : items;
}

/** A comma is no separator here, since names hold commas too often: "Sales, EMEA". */
function itemsInCell(text: string): string[] {
  return text.split(/[;\n]/).flatMap((item) => item.trim() || []);
}

function wholeNumberOf(text: string, notation: Notation): number | undefined {
  if (notation === 'yaml') return WHOLE_NUMBER.test(text) ? Number(text) : undefined;
  const digits = WHOLE_NUMBER_IN_CELL.exec(text)?.[1]?.replace(/[^\d-]/g, '');
  return digits === undefined ? undefined : Number(digits);
}

function inEnglish(text: string): string {
  if (TRUE_IN_CELL.test(text)) return 'true';
  return FALSE_IN_CELL.test(text) ? 'false' : text;
}

type Entry = [string, Json | undefined];

/** An empty field is an absent one. A field that the schema does not know stays, so that it is reported. */
export function withoutEmpty(
  { properties = {}, additionalProperties: rest }: SchemaNode,
  entries: Iterable<Entry>,
): JsonObject {
  const isTyped = (key: string): boolean =>
    Object.hasOwn(properties, key) || (isRecord(rest) && rest.type !== undefined);
  const isEmpty = (value: Json | undefined): boolean =>
    value === null || (value === '' && !(isRecord(rest) && rest['x-keep-empty']));
  return Object.fromEntries([...entries].filter(([key, value]) => !isEmpty(value) || !isTyped(key)));
}
