import type { Path } from '../../core/changes.js';
import { isRecord, type Json, type JsonObject, own } from '../../core/json.js';
import { booleanOf, nearestHint, normalText, quote } from '../../core/text.js';
import { entriesOf, itemsOf, type Literal, type LiteralMap, plainValue } from '../../vra/literals.js';
import type { Problem } from '../kind.js';

// Inputs are plain data. A template wraps each component and each disk as { classId, data }, and a request that is
// read back holds typed literals.

const SECRET_NAME = /(password|passwd|pwd|secret)$/i;
/** Stands for a value that the server keeps secret. */
const HIDDEN = '\0hidden';

function isWrapped(value: Json | undefined): value is JsonObject & { data: JsonObject } {
  return isRecord(value) && isRecord(value.data) && 'classId' in value;
}

function mapValues(record: JsonObject, map: (value: Json | undefined, key: string) => Json | undefined): JsonObject {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

function unwrap(value: Json | undefined): Json | undefined {
  if (Array.isArray(value)) return value.map((item) => unwrap(item) ?? null);
  return isRecord(value) ? mapValues(isWrapped(value) ? value.data : value, unwrap) : value;
}

/** A template's `data` with the inputs laid over it. A list takes the place of the template's, item over item. */
export function mergeInputs(data: JsonObject, inputs: JsonObject): JsonObject {
  const merge = (base: Json | undefined, input: Json | undefined): Json | undefined => {
    if (Array.isArray(base) && Array.isArray(input)) {
      // A further item gets the wrapping of the first, and none of its values.
      const blank = isWrapped(base[0]) ? { ...base[0], data: {} } : undefined;
      return input.map((item, index) => merge(base[index] ?? blank, item) ?? null);
    }
    if (!isRecord(base) || !isRecord(input)) return typedLike(base, input);
    return isWrapped(base) ? { ...base, data: mergeInputs(base.data, input) } : mergeInputs(base, input);
  };
  return { ...data, ...mapValues(inputs, (input, key) => merge(own(data, key), input)) };
}

/** Inputs that the template has no place for. No message holds a value. */
export function checkInputs(data: JsonObject, inputs: JsonObject, at: Path): Problem[] {
  const check = (base: Json | undefined, input: Json | undefined, path: Path): Problem[] => {
    const expected = shapeOf(base);
    if (expected && expected !== shapeOf(typedLike(base, input))) {
      const message = `${path.join('.')} is ${expected} in the request template, not ${shapeOf(input)}.`;
      return [{ severity: 'error', message, hint: `Write it as ${expected}.`, path }];
    }
    if (Array.isArray(base) && Array.isArray(input)) {
      return input.flatMap((item, index) => check(base[index] ?? base[0], item, [...path, String(index)]));
    }
    return isWrapped(base) && isRecord(input) ? checkInputs(base.data, input, path) : [];
  };
  return Object.entries(inputs).flatMap(([key, input]): Problem[] => {
    if (Object.hasOwn(data, key)) return check(data[key], input, [...at, key]);
    const message = `The request template has no ${quote(key)} under ${at.join('.')}.`;
    return [{ severity: 'error', message, hint: nearestHint(key, Object.keys(data)), path: [...at, key] }];
  });
}

/** Inputs have no schema offline, so a plain value gets its type here. One that does not fit stays as it is. */
function typedLike(model: Json | undefined, input: Json | undefined): Json | undefined {
  if (input === undefined || typeof input === 'object') return input;
  const text = String(input);
  if (typeof model === 'number') return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : input;
  if (typeof model === 'boolean') return booleanOf(text) ?? input;
  return typeof model === 'string' ? text : input;
}

function shapeOf(value: Json | undefined): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a map';
  if (typeof value === 'string') return 'text';
  return typeof value === 'number' ? 'a number' : 'true or false';
}

/** Every text in the inputs, with the path to it. */
export function textsIn(value: Json | undefined, path: Path = []): { path: Path; text: string }[] {
  if (typeof value === 'string') return [{ path, text: value }];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) => textsIn(item, [...path, key]));
}

export function looksSecret(path: Path): boolean {
  return SECRET_NAME.test(path.at(-1) ?? '');
}

/** A request's data in the shape of inputs, with secret values blotted out. */
export function requestedInputs(requestData: LiteralMap | null | undefined): JsonObject {
  const fields = (map: LiteralMap | null | undefined, prefix: RegExp | ''): JsonObject =>
    Object.fromEntries(entriesOf(map).map(({ key, value }) => [key.replace(prefix, ''), plain(value, key)]));
  const plain = (literal: Literal | null | undefined, key: string): Json | undefined => {
    if (literal?.type === 'complex') return fields(literal.values, '');
    if (literal?.type === 'multiple') return itemsOf(literal).map((item) => plain(item, key) ?? null);
    if (literal?.type === 'entityRef') return { classId: literal.classId, id: literal.id, label: literal.label };
    const value = plainValue(literal);
    const isMasked = typeof value === 'string' && (looksSecret([key]) || /^\*{3,}$/.test(value));
    return isMasked || /secure/i.test(literal?.type ?? '') ? HIDDEN : value;
  };
  return fields(requestData, /^provider-/);
}

/** What was requested for just the declared inputs, spelt as declared where it is the same or cannot be seen. */
export function asDeclared(requested: JsonObject, declared: JsonObject): { inputs: JsonObject; hidden: string[] } {
  const hidden: string[] = [];
  const pick = (live: Json | undefined, wanted: Json | undefined, path: Path): Json | undefined => {
    if (live === HIDDEN) {
      if (wanted !== undefined) hidden.push(path.join('.'));
      return wanted;
    }
    if (Array.isArray(live)) {
      const items = Array.isArray(wanted) ? wanted : [];
      return live.map((item, index) => pick(item, items[index], [...path, String(index)]) ?? null);
    }
    if (!isRecord(live)) return sameValue(live, wanted) ? wanted : live;
    if (isRecord(wanted)) return mapValues(wanted, (value, key) => pick(own(live, key), value, [...path, key]));
    const isNamed =
      'id' in live && wanted !== undefined && [live.id, live.label].some((each) => sameValue(each, wanted));
    return isNamed ? wanted : withoutHidden(live);
  };
  return { inputs: mapValues(declared, (value, key) => pick(own(requested, key), value, [key])), hidden };
}

/** The requested values that are not the template's own: the inputs that would make the same request again. */
export function inputsBeyond(data: JsonObject, requested: JsonObject): JsonObject {
  return mapValues(data, (base, key) => {
    const live = own(requested, key);
    if (isWrapped(base) && isRecord(live)) return inputsBeyond(base.data, live);
    return isSameData(unwrap(base), live) ? undefined : withoutHidden(live);
  });
}

function isSameData(base: Json | undefined, live: Json | undefined): boolean {
  if (Array.isArray(base) && Array.isArray(live)) {
    return base.length === live.length && base.every((item, index) => isSameData(item, live[index]));
  }
  if (isRecord(base) && isRecord(live)) return Object.keys(base).every((key) => isSameData(base[key], own(live, key)));
  return live === HIDDEN || sameValue(base, live);
}

/** The server may hand a number back as text, and blank as null. */
function sameValue(a: Json | undefined, b: Json | undefined): boolean {
  if ([a, b].some((value) => typeof value === 'object' && value !== null)) return false;
  return normalText(String(a ?? '')) === normalText(String(typedLike(a, b) ?? ''));
}

function withoutHidden(value: Json | undefined): Json | undefined {
  if (Array.isArray(value)) return value.map((item) => withoutHidden(item) ?? null);
  if (isRecord(value)) return mapValues(value, withoutHidden);
  return value === HIDDEN ? undefined : value;
}
