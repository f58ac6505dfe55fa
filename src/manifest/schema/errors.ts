import type { ErrorObject } from 'ajv';
import { distance } from 'fastest-levenshtein';
import { isRecord, type Json, own } from '../../core/json.js';
import { childSchema, type SchemaNode } from '../../core/schema.js';
import { nearest, quote, someOf } from '../../core/text.js';
import type { DataPath } from '../../core/yaml-nodes.js';
import { validatorFor } from './validators.js';

export interface SchemaError {
  readonly path: DataPath;
  readonly message: string;
  readonly hint?: string;
  /** A required field is not there. `path` ends in its name. */
  readonly missing?: boolean;
  /** The field that an unknown one probably stands for. */
  readonly meant?: DataPath;
}

const TYPE_WORDS: Readonly<Record<string, [expected: string, hint?: string]>> = {
  string: ['text', 'Put text that starts with [ or { in quotes.'],
  integer: ['a whole number', 'Write digits alone, with no unit or separator.'],
  boolean: ['true or false'],
  array: ['a list', 'Write it as [a, b], or start each item with "- ".'],
  object: ['a mapping of fields', 'Write each field as "name: value", indented below it.'],
  'string,object': ['a name or { id: ... }'],
};
const LONGEST_VALUE = 60;

/** Everything in which `value` departs from its schema, in plain words. */
export function schemaErrors(id: string, schema: SchemaNode, value: Json): SchemaError[] {
  const validate = validatorFor(id, schema);
  if (validate(value)) return [];
  const errors = (validate.errors ?? []).map((error) => explain(error, schema, value));
  const meant = new Set(errors.map((error) => String(error.meant)));
  const byPath = new Map<string, SchemaError>();
  for (const error of errors) {
    const key = String(error.path);
    if (!byPath.has(key) && !(error.missing && meant.has(key))) byPath.set(key, error);
  }
  return [...byPath.values()];
}

/** A path as people write it: `spec.storage[0].sizeGB`. */
function pathText(path: DataPath): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : `${index > 0 ? '.' : ''}${step}`))
    .join('');
}

function explain({ instancePath, keyword, params }: ErrorObject, root: SchemaNode, whole: Json): SchemaError {
  const path: (string | number)[] = [];
  let [schema, value]: [SchemaNode, Json | undefined] = [root, whole];
  for (const step of instancePath.split('/').slice(1)) {
    if (schema.writeOnly) break;
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    path.push(Array.isArray(value) ? Number(key) : key);
    value = Array.isArray(value) ? value[Number(key)] : own(isRecord(value) ? value : {}, key);
    schema = childSchema(schema, key);
  }
  const name = pathText(path) || 'The document';
  const mustBe = (expected: string, hint?: string): SchemaError => ({
    path,
    message: `${name} must be ${expected}, not ${brief(value)}.`,
    hint,
  });
  if (schema.writeOnly) {
    const hint =
      'Write { fromEnv: NAME } or { fromFile: path }. If you wrote a real secret here, change that secret, since it stays in the git history.';
    return { path, message: `${name} must say where the secret comes from, and never holds it.`, hint };
  }
  switch (keyword) {
    case 'additionalProperties':
      return unknownField(root, schema, path, String(params.additionalProperty));
    case 'required': {
      const field = [...path, String(params.missingProperty)];
      const hint = childSchema(schema, String(params.missingProperty)).description;
      return { path: field, message: `The field ${pathText(field)} is missing.`, hint, missing: true };
    }
    case 'type':
      return mustBe(...(TYPE_WORDS[String(params.type)] ?? [String(params.type)]));
    case 'enum':
      return mustBe(schema.enum?.length === 1 ? String(schema.enum[0]) : `one of ${schema.enum?.join(', ')}`);
    case 'pattern':
      return mustBe(schema['x-expected'] ?? `text that matches ${params.pattern}`);
    case 'minimum':
      return mustBe(`at least ${params.limit}`);
    case 'maximum':
      return mustBe(`at most ${params.limit}`);
    case 'minLength':
    case 'minItems':
      return { path, message: `${name} cannot be empty.`, hint: schema.description };
    case 'maxItems':
      return { path, message: `${name} takes at most ${params.limit} items.`, hint: schema.description };
    case 'uniqueItems': {
      const index = Math.max(params.i, params.j);
      const item = Array.isArray(value) ? value[index] : undefined;
      return { path: [...path, index], message: `${name} lists ${brief(item)} twice.`, hint: 'Keep one.' };
    }
    default:
      return { path, message: `${name} is not valid (${keyword}).`, hint: schema.description };
  }
}

function unknownField(root: SchemaNode, schema: SchemaNode, path: DataPath, key: string): SchemaError {
  const known = Object.keys(schema.properties ?? {});
  const error = { path: [...path, key], message: `${pathText(path) || 'The document'} has no field ${quote(key)}.` };
  const [closest = ''] = nearest(key, known, 1);
  const [typed, valid] = [key.toLowerCase(), closest.toLowerCase()];
  const completed = known.find((field) => typed.length > 2 && field.toLowerCase().startsWith(typed));
  const meant = closest && distance(typed, valid) <= Math.ceil(valid.length / 4) ? closest : completed;
  if (meant) return { ...error, hint: `Did you mean ${meant}?`, meant: [...path, meant] };
  const home = homeOf(root, key);
  if (!home) return { ...error, hint: `It has ${someOf(known, 30)}.` };
  const where = home.length > 0 ? `under ${pathText(home)}` : 'at the top level';
  return { ...error, hint: `Check the indentation: ${key} goes ${where}.`, meant: [...home, key] };
}

/** The shallowest mapping that has such a field. */
function homeOf(root: SchemaNode, key: string): DataPath | undefined {
  const queue: [SchemaNode, DataPath][] = [[root, []]];
  for (const [{ properties = {} }, path] of queue) {
    if (Object.hasOwn(properties, key)) return path;
    const mappings = Object.entries(properties).filter(([, field]) => field.type === 'object');
    for (const [name, field] of mappings) queue.push([field, [...path, name]]);
  }
  return undefined;
}

function brief(value: Json | undefined): string {
  if (value === undefined || value === null) return 'empty';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a mapping';
  return String(value).length > LONGEST_VALUE ? 'this long text' : JSON.stringify(value);
}
