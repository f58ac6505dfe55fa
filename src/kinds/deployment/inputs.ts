import type { Path } from '../../core/changes.js';
import { isRecord, type Json, type JsonObject, own } from '../../core/json.js';
import { booleanOf, nearestHint, quote } from '../../core/text.js';
import type { Problem } from '../kind.js';

// From a manifest's inputs to a request. Inputs are plain data, while a template wraps each component and each row of
// a list as { classId, data }.

const SECRET_NAME = /(password|passwd|pwd|secret)$/i;
/** The class of each row, by list. A template has null for an empty list, and so has no row to copy the class from. */
const ROW_CLASSES: Readonly<Record<string, string>> = {
  disks: 'Infrastructure.Compute.Machine.MachineDisk',
  nics: 'Infrastructure.Compute.Machine.Nic',
};

type Wrapped = JsonObject & { data: JsonObject };

export function isWrapped(value: Json | undefined): value is Wrapped {
  return isRecord(value) && isRecord(value.data) && 'classId' in value;
}

export function mapValues(
  record: JsonObject,
  map: (value: Json | undefined, key: string) => Json | undefined,
): JsonObject {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

/** Merges two sets of inputs. Lists are merged row by row, and keep all the rows of the longer one. */
export function combineInputs(under: JsonObject, over: JsonObject): JsonObject {
  const combine = (a: Json | undefined, b: Json | undefined): Json | undefined => {
    if (Array.isArray(a) && Array.isArray(b)) {
      return (a.length > b.length ? a : b).map((_, index) => combine(a[index], b[index]) ?? null);
    }
    return isRecord(a) && isRecord(b) ? combineInputs(a, b) : (b ?? a);
  };
  return { ...under, ...mapValues(over, (value, key) => combine(own(under, key), value)) };
}

/**
 * A template's `data` with the inputs laid over it. A list in the inputs sets how many rows there are, and each of its
 * rows is laid over the template's row at the same position.
 */
export function mergeInputs(data: JsonObject, inputs: JsonObject): JsonObject {
  const merge = (base: Json | undefined, input: Json | undefined, key = ''): Json | undefined => {
    if (saysNothing(base, input)) return base;
    if (Array.isArray(input)) {
      const rows = Array.isArray(base) ? base : [];
      return input.map((item, index) => merge(rows[index] ?? blankRow(rows, key, item), item) ?? null);
    }
    if (!isRecord(base) || !isRecord(input)) return typedLike(base, input);
    if (!isWrapped(base)) return mergeInputs(base, input);
    const { data: fields, ...wrapping } = isWrapped(input) ? input : { data: input };
    return { ...base, ...wrapping, data: mergeInputs(base.data, fields) };
  };
  return { ...data, ...mapValues(inputs, (input, key) => merge(own(data, key), input, key)) };
}

/** The start of a row that the template lacks. It has the class of the template's first row, and none of its values. */
function blankRow([first]: readonly Json[], list: string, row: Json): Wrapped | undefined {
  if (isWrapped(first)) {
    const given = isWrapped(row) ? row.data : row;
    const fields = Object.entries(isRecord(given) ? given : {}).filter(([, value]) => typeof value !== 'object');
    const typed = fields.map(([key, value]) => [key, typedLike(own(first.data, key), value)]);
    return { ...first, data: Object.fromEntries(typed) };
  }
  const classId = own(ROW_CLASSES, list);
  const componentTypeId = 'com.vmware.csp.iaas.blueprint.service';
  return classId ? { componentTypeId, componentId: null, classId, typeFilter: null, data: {} } : undefined;
}

/**
 * Whether an input leaves the template's value alone. Null does. So does empty text in a field that is not text, which
 * is what an empty variable gives.
 */
export function saysNothing(base: Json | undefined, input: Json | undefined): boolean {
  return input === undefined || input === null || (input === '' && typeof (base ?? '') !== 'string');
}

/**
 * Finds the inputs that do not fit the template. With `elsewhere`, an unknown key is an error, and the hint says to put
 * it under that field. Without it, unknown keys are allowed, as in extraInputs, but a component must still be known. No
 * message quotes a value, since it could be a secret.
 */
export function checkInputs(data: JsonObject, inputs: JsonObject, at: Path, elsewhere?: string): Problem[] {
  const check = (base: Json | undefined, input: Json | undefined, path: Path): Problem[] => {
    if (saysNothing(base, input)) return [];
    const hasRows = Array.isArray(base) && base.length > 0;
    if (!hasRows && typeof (base ?? null) === 'object' && own(ROW_CLASSES, path.at(-1) ?? ''))
      return checkRows(input, path);
    const expected = shapeOf(base);
    if (expected && expected !== shapeOf(typedLike(base, input))) {
      const message = `${path.join('.')} is ${expected} in the request template, not ${shapeOf(input)}.`;
      return [{ severity: 'error', message, hint: `Write it as ${expected}.`, path }];
    }
    if (Array.isArray(base) && Array.isArray(input)) {
      return input.flatMap((item, index) => check(base[index] ?? base[0], item, [...path, String(index)]));
    }
    return isWrapped(base) && isRecord(input) ? checkKeys(base.data, isWrapped(input) ? input.data : input, path) : [];
  };
  const checkKeys = (fields: JsonObject, given: JsonObject, path: Path): Problem[] =>
    Object.entries(given).flatMap(([key, input]): Problem[] => {
      if (Object.hasOwn(fields, key)) return check(fields[key], input, [...path, key]);
      const isComponent = fields === data && isRecord(input) && !('classId' in input);
      const meant = fields === data && !isComponent ? componentHint(data, key) : undefined;
      // In extraInputs, a plain key such as `cpu` is only a warning: the deployment may have a custom property of that
      // name.
      const severity = elsewhere || isComponent ? 'error' : 'warning';
      if (severity === 'warning' && !meant) return [];
      const message = `The request template has no ${quote(key)} under ${path.join('.')}.`;
      const otherwise = isComponent ? '' : ` To send a key that the template lacks, put it under ${elsewhere}.`;
      const hint = meant ?? nearestHint(key, Object.keys(fields)) + otherwise;
      return [{ severity, message, hint, path: [...path, key] }];
    });
  return checkKeys(data, inputs, at);
}

/**
 * A hint for a component's field that is written at the top, as `cpu` or `vm.cpu`, where it would change no machine.
 */
function componentHint(data: JsonObject, key: string): string | undefined {
  for (const [name, component] of Object.entries(data)) {
    const field = key.startsWith(`${name}.`) ? key.slice(name.length + 1) : key;
    if (isWrapped(component) && (field !== key || Object.hasOwn(component.data, key)))
      return `For a component's field, write it as ${name}: { ${field}: ... }.`;
  }
  return undefined;
}

/**
 * Checks disks or NICs when the template has no row to compare with. The appliance may silently drop a malformed row.
 */
function checkRows(input: Json | undefined, path: Path): Problem[] {
  const isRow = (row: Json): boolean => row === null || isWrapped(row) || (isRecord(row) && !('data' in row));
  if (input === '' || (Array.isArray(input) && input.every(isRow))) return [];
  const hint = 'Write each row as a map of its own fields, in a list: [{ id: 0 }].';
  return [{ severity: 'error', message: `${path.join('.')} is not a list of rows.`, hint, path }];
}

/**
 * Gives an input the type of the template's value: "2" becomes 2 for a number. One that does not fit stays as it is.
 */
export function typedLike(model: Json | undefined, input: Json | undefined): Json | undefined {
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

/** Every text in the inputs that is not empty, with the path to it. */
export function textsIn(value: Json | undefined, path: Path = []): { path: Path; text: string }[] {
  if (typeof value === 'string') return value === '' ? [] : [{ path, text: value }];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) => textsIn(item, [...path, key]));
}

/** The paths at which both sets have a value. A list counts as one value. */
export function sharedPaths(a: JsonObject, b: JsonObject, at: Path = []): Path[] {
  return Object.entries(a).flatMap(([key, value]) => {
    const other = own(b, key);
    if (other === undefined) return [];
    return isRecord(value) && isRecord(other) ? sharedPaths(value, other, [...at, key]) : [[...at, key]];
  });
}

export function looksSecret(path: Path): boolean {
  return SECRET_NAME.test(path.at(-1) ?? '');
}
