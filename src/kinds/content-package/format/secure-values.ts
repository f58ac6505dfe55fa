import { isRecord, type Json, type JsonObject } from '../../../core/json.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import { dig, walk } from './item.js';

export interface SecureField {
  readonly path: DataPath;
  /** Where its values stand, and what they are. There are none when it is blank, as it is in an export. */
  readonly values: readonly { readonly path: DataPath; readonly text: string }[];
}

type Placed = [value: Json | undefined, path: DataPath];

const SECURE_TYPE = /^secure_?string$/i;
const BINDING = /^\$\{[^}]*\}$/;
const VALUE_KEYS = ['default', 'fixed', 'value', 'defaultValue'];
const VALUE_FACETS = ['defaultValue', 'fixedValue', 'derivedValue'];

/** The fields whose values the appliance encrypts, and blanks in an export. */
export function secureFields(body: Json, alsoSecure: readonly SecureField[] = []): SecureField[] {
  const also = new Set(alsoSecure.map(({ path }) => JSON.stringify(path)));
  const found: SecureField[] = [];
  const taken = new Set<string>();
  walk(body, (field, path) => {
    if (!(isRecord(field) && isSecure(field)) && !(also.size > 0 && also.has(JSON.stringify(path)))) return;
    const holders: Placed[] = isRecord(field) ? valueHolders(field, path) : [[field, path]];
    const all = holders.flatMap(([holder, at]) => literalsIn(holder, at));
    // A blank literal inside a secure field is that field's value, and no field of its own.
    const isInner = path.some((_, length) => taken.has(JSON.stringify(path.slice(0, length))));
    taken.add(JSON.stringify(path));
    const values = all.filter(({ text }) => text !== '');
    if (!isInner || values.length > 0) found.push({ path, values });
  });
  return found;
}

/** The values that are typed out, as opposed to bound to another field. */
export function secretsIn(body: Json, alsoSecure: readonly SecureField[] = []): SecureField['values'] {
  return secureFields(body, alsoSecure).flatMap(({ values }) => values.filter(({ text }) => !BINDING.test(text)));
}

/** A field in a list, as software components and forms have them, goes by its id and not by its position. */
export function secureFieldName(body: Json, path: DataPath): string {
  const holders = path.map((step, depth) => typeof step === 'number' && dig(body, ...path.slice(0, depth + 1)));
  const names = holders.map((holder) => dig(holder, 'id') ?? dig(holder, 'name'));
  return names.findLast((name) => typeof name === 'string') ?? (path.join('.') || 'its value');
}

function isSecure(field: JsonObject): boolean {
  const flags = [field.secured, field.encrypted, ...facetsOf(field, [], ['encrypted']).map(([facet]) => facet)];
  const types = [field.type, dig(field, 'dataType', 'typeId')];
  return flags.some(isTrue) || types.some((type) => typeof type === 'string' && SECURE_TYPE.test(type));
}

/** A flag is bare in a blueprint, and wrapped in a clause and a literal elsewhere. */
function isTrue(flag: Json | undefined): boolean {
  return isRecord(flag) ? isTrue(flag.value) : flag === true || flag === 'true';
}

function valueHolders(field: JsonObject, path: DataPath): Placed[] {
  const direct = VALUE_KEYS.map((key): Placed => [field[key], [...path, key]]);
  return [...direct, ...facetsOf(field, path, VALUE_FACETS)];
}

/** Property groups and definitions keep facets in a map; software components and XaaS forms in a list. */
function facetsOf(field: JsonObject, path: DataPath, names: readonly string[]): Placed[] {
  return [['facets'], ['state', 'facets'], ['initialStaticState', 'facets']].flatMap((keys) => {
    const facets = dig(field, ...keys);
    if (facets === undefined) return [];
    const named: [Json | undefined, Json | undefined, string | number][] = Array.isArray(facets)
      ? facets.map((facet, index) => [dig(facet, 'type'), facet, index])
      : names.map((name) => [name, dig(facets, name), name]);
    return named
      .filter(([name]) => names.includes(String(name)))
      .map(([, facet, step]): Placed => [facet, [...path, ...keys, step]]);
  });
}

function literalsIn(holder: Json | undefined, path: DataPath): SecureField['values'] {
  if (Array.isArray(holder)) return holder.flatMap((item, index) => literalsIn(item, [...path, index]));
  if (isRecord(holder)) return ['value', 'items'].flatMap((key) => literalsIn(holder[key], [...path, key]));
  return holder === undefined || holder === null ? [] : [{ path, text: String(holder) }];
}
