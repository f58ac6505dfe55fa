import { isAlias, isMap, isScalar, isSeq, type Node, parseDocument, type Scalar } from 'yaml';
import { isRecord, type Json, type JsonObject, own } from '../../../core/json.js';
import { LIMITS } from '../../../core/limits.js';
import { normalText } from '../../../core/text.js';
import {
  aliasTargets,
  type DataPath,
  describeSyntaxError,
  keyText,
  NESTED_TOO_DEEPLY,
  offsetOf as offsetIn,
  TOO_MANY_ALIASES,
} from '../../../core/yaml-nodes.js';

export interface ContentDocument {
  /** Null when there is a `fault`. */
  readonly body: Json;
  readonly fault?: { readonly message: string; readonly offset: number };
  /** Where a value stands in the text, or the nearest thing above it. */
  offsetOf(path: DataPath): number;
}

class Unreadable extends Error {}

export const BLUEPRINT = 'composite-blueprint';
export const SOFTWARE = 'software-component';
const PORTABLE_NAME = /^(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))\w[\w.-]{0,99}$/i;

/** Early releases say `asd-` where later ones say `xaas-`. One spelling lets a source serve both. */
export function contentType(spelling: string): string {
  return normalText(spelling).toLowerCase().replace(/^asd-/, 'xaas-');
}

export function isStandardType(spelling: string): boolean {
  const type = contentType(spelling);
  return [BLUEPRINT, SOFTWARE, 'property-group', 'property-definition'].includes(type) || type.startsWith('xaas-');
}

/** An item's identity on any appliance: `<type>/<contentId>`. */
export function contentKey(typeSpelling: string, id: string): string {
  const type = contentType(typeSpelling);
  // The guide lists a software component with this prefix, and reports its import without.
  const prefix = type === SOFTWARE && !id.startsWith('Software.') ? 'Software.' : '';
  return `${type}/${prefix}${normalText(id)}`;
}

export function typeOf(key: string): string {
  return key.slice(0, key.indexOf('/'));
}

export function idOf(key: string): string {
  return key.slice(key.indexOf('/') + 1);
}

/** The key that a user means by `<type>/<contentId>`. */
export function parseKey(text: string): string {
  return contentKey(typeOf(text), idOf(text));
}

/** The `id` of an item's body, which XaaS content nests: `id: { id }`. */
export function idIn(body: Json | undefined): string | undefined {
  const id = dig(body, 'id');
  if (isRecord(id)) return idIn(id);
  return typeof id === 'string' && id !== '' ? id : undefined;
}

/** `<type>/<name>.yaml` for each key, valid on Windows and distinct on a case-insensitive disk. */
export function fileNames(keys: readonly string[]): Map<string, string> {
  const uses = new Map<string, number>();
  for (const key of keys) uses.set(key.toLowerCase(), (uses.get(key.toLowerCase()) ?? 0) + 1);
  const fileOf = (key: string): string => {
    const [type, id] = [typeOf(key), idOf(key)];
    const name = PORTABLE_NAME.test(id) && uses.get(key.toLowerCase()) === 1 ? id : plainName(id);
    return `${PORTABLE_NAME.test(type) ? type : plainName(type)}/${name}.yaml`;
  };
  return new Map(keys.map((key) => [key, fileOf(key)]));
}

function plainName(text: string): string {
  // Few names need this, and an import would cost every run the loading of all of node:crypto.
  const { createHash } = process.getBuiltinModule('node:crypto');
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 8);
  return `${text.replace(/\W+/g, '_').slice(0, 80)}-${digest}`;
}

/**
 * Exports look like the work of a YAML 1.1 library, to which a bare `yes` is true. `spell` gets each text value. By
 * default it evens out line ends and accents, which suits a body that is compared but not one that is sent.
 */
export function parseContent(text: string, version: '1.1' | '1.2' = '1.1', spell = normalText): ContentDocument {
  const document = parseDocument(text, { version, intAsBigInt: true, prettyErrors: false, logLevel: 'error' });
  const offsetOf = (path: DataPath): number => offsetIn(document.contents, path);
  const [error] = document.errors;
  if (error) return { body: null, fault: { message: describeSyntaxError(error), offset: error.pos[0] }, offsetOf };
  try {
    return { body: toJson(document.contents, spell), offsetOf };
  } catch (failure) {
    if (!(failure instanceof Unreadable || failure instanceof RangeError)) throw failure;
    const message = failure instanceof Unreadable ? failure.message : NESTED_TOO_DEEPLY;
    return { body: null, fault: { message, offset: 0 }, offsetOf };
  }
}

/** Calls `see` with every value in `body`, parents first. */
export function walk(body: Json | undefined, see: (value: Json, path: DataPath) => void, path: DataPath = []): void {
  if (body === undefined) return;
  see(body, path);
  if (Array.isArray(body)) for (const [index, item] of body.entries()) walk(item, see, [...path, index]);
  else for (const [key, value] of entriesOf(body)) walk(value, see, [...path, key]);
}

export function entriesOf(value: Json | undefined): [string, Json | undefined][] {
  return isRecord(value) ? Object.entries(value) : [];
}

/** The value at a path of keys and list positions. */
export function dig(value: Json | undefined, ...path: DataPath): Json | undefined {
  const step = (holder: Json | undefined, key: string | number): Json | undefined =>
    Array.isArray(holder) ? holder[Number(key)] : own(isRecord(holder) ? holder : undefined, String(key));
  return path.reduce(step, value);
}

/** The texts in a list. */
export function textsIn(list: Json | undefined): string[] {
  return Array.isArray(list) ? list.flatMap((item) => (typeof item === 'object' ? [] : String(item))) : [];
}

function toJson(root: Node | null, spell: (text: string) => string): Json {
  const targets = aliasTargets(root);
  let expanded = 0;
  const convert = (node: unknown, depth: number, inAlias: boolean): Json => {
    if (depth > LIMITS.nestingDepth) throw new Unreadable(NESTED_TOO_DEEPLY);
    if (inAlias && ++expanded > LIMITS.aliasExpansionNodes) {
      throw new Unreadable(TOO_MANY_ALIASES);
    }
    if (isAlias(node) && !targets.has(node))
      throw new Unreadable('It has an alias without an anchor. Quote text that starts with *.');
    if (isAlias(node)) return convert(targets.get(node), depth, true);
    if (isScalar(node)) return typeof node.value === 'string' ? spell(node.value) : scalarValue(node);
    if (isSeq(node)) return node.items.map((item) => convert(item, depth + 1, inAlias));
    if (!isMap(node)) return null;
    const merged: JsonObject[] = [];
    const entries = node.items.flatMap(({ key, value }): [string, Json][] => {
      const name = keyText(key);
      // An item's id and name are text, even when they look like numbers.
      const asTyped = depth === 0 && (name === 'id' || name === 'name') && isScalar(value) && value.value !== null;
      const converted = asTyped ? keyText(value) : convert(value, depth + 1, inAlias);
      if (name !== '<<') return [[name, converted]];
      merged.unshift(...[converted].flat().filter(isRecord).reverse());
      return [];
    });
    return Object.fromEntries([...merged.flatMap(entriesOf), ...entries]);
  };
  return convert(root, 0, false);
}

/** What JSON cannot hold exactly, such as a date or a huge integer, is compared as text. */
function scalarValue({ value, source = '' }: Scalar): Json {
  if (value === null) return null;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  // Java's parsers depart from YAML 1.1 in reading a bare y or n as text.
  return typeof value === 'boolean' && source.length > 1 ? value : source;
}
