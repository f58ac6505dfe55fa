import { type Path, valueAt, withValueAt } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { isRecord, type Json, own } from '../../core/json.js';
import { isSet, itemKey, normalize } from '../../core/normal-form.js';
import { childSchema, type SchemaNode } from '../../core/schema.js';
import { nearestHint, quote } from '../../core/text.js';
import type { DataPath } from '../../core/yaml-nodes.js';
import type { Kind } from '../../kinds/kind.js';

/** A path in a spec, as one into `value` in the order in which it was written. A new item comes after the last. */
export function writtenPath(schema: SchemaNode, value: Json | undefined, [key, ...rest]: Path): DataPath {
  if (key === undefined) return [];
  const field = childSchema(schema, key);
  if (!isSet(schema)) return [key, ...writtenPath(field, isRecord(value) ? own(value, key) : undefined, rest)];
  const items = Array.isArray(value) ? value : [];
  const keys = items.map((item) => itemKey(schema, item));
  // A kind may have lower-cased what the manifest says.
  const found = keys.includes(key) ? keys.lastIndexOf(key) : keys.findIndex((each) => each.toLowerCase() === key);
  const index = found < 0 ? items.length : found;
  return [index, ...writtenPath(field, items[index], rest)];
}

/**
 * Reads an entry of `metadata.ignore`, written as plans name fields: `storage[datastore-1].sizeGB`. Without brackets
 * it means every item. Custom property names hold dots, so a map of text takes the whole rest as one key.
 */
export function parseIgnorePath(root: SchemaNode, text: string): Path {
  const path: string[] = [];
  let schema = root;
  for (let rest = text.replace(/^spec\./, ''); rest !== ''; rest = rest.replace(/^\./, '')) {
    const bracketed = /^\[(.*?)\](?=$|[.[])/s.exec(rest);
    const takesAll = typeof schema.additionalProperties === 'object';
    const [used = '', key = ''] =
      bracketed ?? (isSet(schema) ? ['', '*'] : (takesAll ? /^(.*)/s : /^(.[^.[]*)/s).exec(rest)) ?? [];
    const hasParts = schema.type === undefined || schema.type === 'object' || isSet(schema);
    const known = Object.keys(schema.properties ?? {});
    if (!hasParts || (schema.additionalProperties === false && !known.includes(key))) {
      const hint = hasParts ? nearestHint(key, known) : 'This field can only be ignored as a whole.';
      throw new VraformError('invalid', `${quote(text)} is not a path in the spec, so it cannot be ignored.`, { hint });
    }
    path.push(key);
    schema = childSchema(schema, key);
    rest = rest.slice(used.length);
  }
  return path;
}

/** A path as the comparison sees it: the item in `members.users[Bob@example.com]` goes through the normal form too. */
export function asCompared({ schema, manifest, files }: Kind, path: Path): Path {
  const normal: string[] = [];
  for (const key of path) {
    const set = normal.reduce(childSchema, schema);
    const item = set['x-key'] === undefined ? key : { [set['x-key']]: key };
    const probe = isSet(set) && key !== '*' ? normalize(schema, withValueAt(schema, {}, normal, [item])) : undefined;
    const items = probe && valueAt(schema, manifest?.normalize?.(probe) ?? probe, normal);
    normal.push(Array.isArray(items) && items[0] ? itemKey(set, items[0]) : key);
  }
  return normal.map((key, depth) => (depth === 0 && key === files?.field ? files.comparedAs : key));
}
