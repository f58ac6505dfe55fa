import { compareText, isRecord, type Json, type JsonObject, own, sameJson } from './json.js';
import { childSchema, type SchemaNode } from './schema.js';
import { normalText } from './text.js';

/**
 * Brings a spec, declared or live, to the one form in which it is compared: defaults filled in, empty values dropped,
 * text composed, sets sorted, and keys in the schema's order. It is also what is sent, so a field in which an empty
 * value or a place in a list has a meaning says so with `x-keep-empty`.
 */
export function normalize<S extends JsonObject>(schema: SchemaNode, spec: S): S {
  return (normalObject(schema, spec, true) ?? {}) as S;
}

/** The shortest spec with the same normal form: what `import` and `pull` write. */
export function withoutDefaults(schema: SchemaNode, spec: JsonObject): JsonObject {
  const short = shorten(schema, spec);
  return isRecord(short) ? short : {};
}

export function isSet(schema: SchemaNode): boolean {
  return schema.uniqueItems === true || schema['x-key'] !== undefined;
}

/** What tells an item of a set from the others. It is the item's segment in a field path. */
export function itemKey(schema: SchemaNode, item: Json): string {
  const key = schema['x-key'] !== undefined && isRecord(item) ? item[schema['x-key']] : item;
  const qualifier = schema['x-qualifier'] !== undefined && isRecord(item) && item[schema['x-qualifier']];
  if (typeof key === 'string') return qualifier ? `${key} (${qualifier})` : key;
  return isRecord(key) && typeof key.id === 'string' ? `id:${key.id}` : JSON.stringify(key ?? null);
}

function normalValue(schema: SchemaNode, value: Json | undefined): Json | undefined {
  if (value === undefined || value === null || (value === '' && !schema['x-keep-empty'])) {
    return isRecord(schema.default) ? normalObject(schema, schema.default, true) : schema.default;
  }
  if (typeof value === 'string') return normalText(value);
  if (Array.isArray(value)) return normalList(schema, value);
  return isRecord(value) ? normalObject(schema, value, schema.default !== undefined) : value;
}

function normalList(schema: SchemaNode, list: readonly Json[]): Json[] | undefined {
  const itemSchema = childSchema(schema, '');
  if (schema['x-keep-empty']) return list.map((item) => normalValue(itemSchema, item) ?? (isRecord(item) ? {} : null));
  let items = list.map((item) => normalValue(itemSchema, item)).filter((item) => item !== undefined);
  if (schema.uniqueItems) items = [...new Map(items.map((item) => [itemKey(schema, item), item])).values()];
  const isUnordered = (isSet(schema) && !schema['x-ordered']) || schema['x-unordered'];
  if (isUnordered) items.sort((a, b) => compareText(itemKey(schema, a), itemKey(schema, b)));
  return items.length > 0 ? items : undefined;
}

function normalObject(schema: SchemaNode, value: JsonObject, alwaysPresent: boolean): JsonObject | undefined {
  const known = schema.properties ?? {};
  const otherKeys = Object.keys(value).filter((key) => !Object.hasOwn(known, key));
  otherKeys.sort((a, b) => compareText(normalText(a), normalText(b)));
  const entries: [string, Json][] = [];
  let present = alwaysPresent;
  for (const key of [...Object.keys(known), ...otherKeys]) {
    const given = own(value, key);
    const normal = normalValue(childSchema(schema, key), given);
    if (normal === undefined) continue;
    entries.push([normalText(key), normal]);
    // An object that holds nothing is absent; its defaults must not bring it into being.
    present ||= given !== undefined && given !== null && (given !== '' || normal === '');
  }
  return present && entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function shorten(schema: SchemaNode, value: Json): Json {
  if (Array.isArray(value)) return value.map((item) => shorten(childSchema(schema, ''), item));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).flatMap(([key, child]): [string, Json][] => {
    const field = childSchema(schema, key);
    return child === undefined || sameJson(child, normalValue(field, undefined)) ? [] : [[key, shorten(field, child)]];
  });
  return Object.fromEntries(entries);
}
