import type { Path } from '../../core/changes.js';
import { isRecord, type Json, type JsonObject, own, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { MASK } from '../../core/redactor.js';
import { normalText } from '../../core/text.js';
import { entriesOf, itemsOf, type Literal, type LiteralMap, plainValue } from '../../vra/literals.js';
import { isWrapped, looksSecret, mapValues, saysNothing, typedLike } from './inputs.js';

// Turns a request back into inputs. When it is read, each value of a request comes wrapped with its type.

/** Stands for a value that the server keeps secret. */
export const HIDDEN = '\0hidden';

export interface ComparedInputs {
  /** The requested value of each declared input. One that is equal, or cannot be seen, repeats the manifest. */
  readonly inputs: JsonObject;
  /** What could not be checked, and why. */
  readonly unseen: readonly string[];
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
    const isMasked =
      typeof value === 'string' && (looksSecret([key]) || value.includes(MASK) || /^\*{3,}$/.test(value));
    return isMasked || /secure/i.test(literal?.type ?? '') ? HIDDEN : value;
  };
  return fields(requestData, /^provider-/);
}

export function compareInputs(
  requested: JsonObject,
  declared: JsonObject,
  field: 'inputs' | 'extraInputs',
): ComparedInputs {
  const filled = withoutEmpty(declared);
  const { inputs, unseen } = asDeclared(requested, declared, field);
  if (sameJson(filled, declared)) return { inputs: withoutEmpty(inputs), unseen };
  if (sameJson(inputs, declared)) return { inputs, unseen };
  // The first release left empty values out of its requests. That is no reason to replace the machines that it made.
  if (!sameJson(withoutEmpty(asDeclared(requested, filled, field).inputs), filled)) return { inputs, unseen };
  const why = `the empty values in ${field}, because it was requested without them; to send them, destroy it and apply`;
  return { inputs: declared, unseen: [...unseen, why] };
}

function withoutEmpty(inputs: JsonObject): JsonObject {
  return normalize({}, inputs);
}

function asDeclared(requested: JsonObject, declared: JsonObject, field: string): ComparedInputs {
  const hidden: string[] = [];
  const unshown: string[] = [];
  const pickFields = (live: JsonObject, wanted: JsonObject, path: Path): JsonObject =>
    mapValues(wanted, (value, key) => {
      // A server may not hand back a key that the blueprint does not know.
      if (field === 'inputs' || Object.hasOwn(live, key)) return pick(own(live, key), value, [...path, key]);
      unshown.push([...path, key].join('.'));
      return value;
    });
  const pick = (live: Json | undefined, wanted: Json | undefined, path: Path): Json | undefined => {
    if (wanted !== undefined && saysNothing(live, wanted)) return wanted;
    if (live === HIDDEN) {
      if (wanted !== undefined) hidden.push(path.join('.'));
      return wanted;
    }
    if (Array.isArray(live)) {
      const items = Array.isArray(wanted) ? wanted : [];
      return live.map((item, index) => pick(item, items[index], [...path, String(index)]) ?? null);
    }
    if (!isRecord(live)) return sameValue(live, wanted) ? wanted : live;
    if (isWrapped(wanted)) return { ...wanted, data: pickFields(live, wanted.data, path) };
    if (isRecord(wanted)) return pickFields(live, wanted, path);
    const isNamed =
      'id' in live && wanted !== undefined && [live.id, live.label].some((each) => sameValue(each, wanted));
    return isNamed ? wanted : withoutHidden(live);
  };
  const inputs = pickFields(requested, declared, []);
  const note = (paths: string[], why: string): string[] =>
    paths.length > 0 ? [`the ${field} ${paths.join(', ')}, which ${why}`] : [];
  return {
    inputs,
    unseen: [...note(hidden, 'the appliance keeps secret'), ...note(unshown, 'its request does not show')],
  };
}

/** The requested values that are not the template's own: the inputs that would make the same request again. */
export function inputsBeyond(data: JsonObject, requested: JsonObject): JsonObject {
  return mapValues(data, (base, key) => {
    const live = own(requested, key);
    if (isWrapped(base) && isRecord(live)) return inputsBeyond(base.data, live);
    return isSameData(unwrap(base), live) ? undefined : withoutHidden(live);
  });
}

function unwrap(value: Json | undefined): Json | undefined {
  if (Array.isArray(value)) return value.map((item) => unwrap(item) ?? null);
  return isRecord(value) ? mapValues(isWrapped(value) ? value.data : value, unwrap) : value;
}

function isSameData(base: Json | undefined, live: Json | undefined): boolean {
  if (Array.isArray(base) && Array.isArray(live)) {
    return base.length === live.length && base.every((item, index) => isSameData(item, live[index]));
  }
  if (isRecord(base) && isRecord(live)) return Object.keys(base).every((key) => isSameData(base[key], own(live, key)));
  return live === HIDDEN || sameValue(base, live);
}

/** The server may hand a number back as text, and empty text or an empty list as null. */
function sameValue(a: Json | undefined, b: Json | undefined): boolean {
  const isBlank = (value: Json | undefined): boolean =>
    Array.isArray(value) ? value.length === 0 : (value ?? '') === '';
  if (isBlank(a) || isBlank(b)) return isBlank(a) && isBlank(b);
  if (typeof a === 'object' || typeof b === 'object') return false;
  return normalText(String(a)) === normalText(String(typedLike(a, b)));
}

function withoutHidden(value: Json | undefined): Json | undefined {
  if (Array.isArray(value)) return value.map((item) => withoutHidden(item) ?? null);
  if (isRecord(value)) return mapValues(value, withoutHidden);
  return value === HIDDEN ? undefined : value;
}
