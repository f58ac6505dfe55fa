import { isRecord, type Json, type JsonObject, sameJson } from './json.js';
import { isSet, itemKey, normalize } from './normal-form.js';
import type { FieldChange } from './plan.js';
import { childSchema, type SchemaNode } from './schema.js';

/**
 * Leads to a value in a spec. An item of a set is named by its key, not its position, so a path means the same on both
 * sides of a diff: `['storage', 'datastore-1', 'sizeGB']`.
 */
export type Path = readonly string[];

/** The fields in which two normal forms differ. */
export function diffSpecs(schema: SchemaNode, before: JsonObject, after: JsonObject): FieldChange[] {
  const changes: FieldChange[] = [];
  const visit = (node: SchemaNode, path: Path, old: Json | undefined, next: Json | undefined, inSet: boolean): void => {
    if (sameJson(old, next)) return;
    const wholeItem = inSet && (old === undefined || next === undefined);
    const isWhole = wholeItem || (node['x-ordered'] && !linesUp(node, old, next));
    const oldParts = isWhole ? undefined : partsOf(node, old);
    const nextParts = oldParts && partsOf(node, next);
    if (!oldParts || !nextParts) {
      changes.push({ field: fieldName(schema, path), path, before: old, after: next });
      return;
    }
    for (const key of new Set([...Object.keys(node.properties ?? {}), ...oldParts.keys(), ...nextParts.keys()])) {
      visit(childSchema(node, key), [...path, key], oldParts.get(key), nextParts.get(key), isSet(node));
    }
  };
  visit(schema, [], before, after, false);
  return changes;
}

/** `base` with each change's new value, in normal form. */
export function applyChanges<S extends JsonObject>(schema: SchemaNode, base: S, changes: readonly FieldChange[]): S {
  const changed = changes.reduce((spec, change) => withValueAt(schema, spec, change.path, change.after), base);
  return normalize(schema, changed);
}

export function valueAt(schema: SchemaNode, value: Json | undefined, path: Path): Json | undefined {
  const [key, ...rest] = path;
  return key === undefined ? value : valueAt(childSchema(schema, key), partsOf(schema, value)?.get(key), rest);
}

/** A copy of `spec` with the value at `path` set, or removed when it is undefined. */
export function withValueAt<S extends JsonObject>(schema: SchemaNode, spec: S, path: Path, value: Json | undefined): S {
  const rebuild = (node: SchemaNode, current: Json | undefined, [key, ...rest]: Path): Json | undefined => {
    if (key === undefined) return value;
    const parts = partsOf(node, current) ?? new Map<string, Json>();
    const part = rebuild(childSchema(node, key), parts.get(key), rest);
    if (part === undefined) parts.delete(key);
    else parts.set(key, part);
    return isSet(node) ? [...parts.values()] : Object.fromEntries(parts);
  };
  return rebuild(schema, spec, path) as S;
}

/** Whether `path` is one of the patterns or lies below one. A `*` segment matches any key. */
export function isCovered(path: Path, patterns: readonly Path[]): boolean {
  return patterns.some((pattern) => pattern.every((key, i) => i < path.length && (key === '*' || key === path[i])));
}

/** A path as people write it: `storage[datastore-1].sizeGB`. */
export function fieldName(schema: SchemaNode, path: Path): string {
  let name = '';
  let node = schema;
  for (const key of path) {
    if (isSet(node)) name += `[${key}]`;
    else name += name === '' ? key : `.${key}`;
    node = childSchema(node, key);
  }
  return name;
}

/** The key that two items of one set share, if any: such a spec cannot be compared field by field. */
export function repeatedItem(schema: SchemaNode, spec: JsonObject): Path | undefined {
  for (const [name, value] of Object.entries(spec)) {
    const field = childSchema(schema, name);
    const inner = isRecord(value) ? repeatedItem(field, value) : undefined;
    if (inner) return [name, ...inner];
    if (!Array.isArray(value) || !isSet(field) || field['x-ordered']) continue;
    const key = value.map((item) => itemKey(field, item)).find((each, i, all) => all.indexOf(each) !== i);
    if (key !== undefined) return [name, key];
  }
  return undefined;
}

/**
 * Whether two ordered lists can be compared item by item. A path has no position, so a new item can only go to the
 * end. The shared keys must therefore come first on both sides, in the same order, and no key may repeat.
 */
function linesUp(schema: SchemaNode, old: Json | undefined, next: Json | undefined): boolean {
  const [oldKeys = [], nextKeys = []] = [old, next].map((list) =>
    (Array.isArray(list) ? list : []).map((item) => itemKey(schema, item)),
  );
  const shared = oldKeys.filter((key) => nextKeys.includes(key));
  return [oldKeys, nextKeys].every(
    (keys) => new Set(keys).size === keys.length && shared.every((key, index) => keys[index] === key),
  );
}

/** The named parts of a value, or undefined when it is compared whole. */
function partsOf(schema: SchemaNode, value: Json | undefined): Map<string, Json> | undefined {
  if (isSet(schema)) return new Map((Array.isArray(value) ? value : []).map((item) => [itemKey(schema, item), item]));
  const isRef = Array.isArray(schema.type);
  if (isRef || (value !== undefined && !isRecord(value))) return undefined;
  return new Map(Object.entries(value ?? {}).filter((entry): entry is [string, Json] => entry[1] !== undefined));
}
