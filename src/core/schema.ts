import {
  type ObjectOptions,
  type SchemaOptions,
  type TArray,
  type TObject,
  type TProperties,
  type TSchema,
  type TUnsafe,
  Type,
} from '@sinclair/typebox';
import { type Json, type JsonObject, own } from './json.js';
import type { Ref } from './ref.js';

/**
 * The part of JSON Schema that kinds use. It has no `anyOf`, `oneOf` or `$ref`, so every value has exactly one schema,
 * which is what lets validation, the normal form, diffs and the reference manual all walk it.
 */
export interface SchemaNode {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly default?: Json;
  readonly enum?: readonly Json[];
  readonly pattern?: string;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, SchemaNode>>;
  readonly additionalProperties?: boolean | SchemaNode;
  readonly items?: SchemaNode;
  /** A set of names or plain values: order does not count. */
  readonly uniqueItems?: boolean;
  /** A set of objects, told apart by this property. */
  readonly 'x-key'?: string;
  /** The text property that tells apart items with one `x-key`: `Back up (Virtual Machine)`. */
  readonly 'x-qualifier'?: string;
  /** With `x-key`: the order of the items counts, and two may share a key. */
  readonly 'x-ordered'?: boolean;
  /** Free-form data in which every list, at any depth, is a set. */
  readonly 'x-unordered'?: boolean;
  /** Empty text, an empty list and an empty item of a list mean something here and below, and so are not dropped. */
  readonly 'x-keep-empty'?: boolean;
  /** A manifest that leaves this field out leaves it as it is live. See as-is.ts. */
  readonly 'x-as-is'?: boolean;
  /** What a `pattern` asks for, in plain words: "an IPv4 address". */
  readonly 'x-expected'?: string;
  /** A secret. Only top-level fields of a spec can be one. */
  readonly writeOnly?: boolean;
}

export type SecretSource = { fromEnv?: string; fromFile?: string };

export const KEEP_EMPTY: SchemaNode = { 'x-keep-empty': true };
export const AS_IS: SchemaNode = { 'x-as-is': true };
const FREE_FORM: SchemaNode = {};

/** The schema of a property or list item. Data that no schema describes is free-form. */
export function childSchema(schema: SchemaNode, key: string): SchemaNode {
  const { items, properties, additionalProperties: rest } = schema;
  const known = items ?? own(properties, key) ?? (typeof rest === 'object' ? rest : undefined);
  return known ?? (schema['x-unordered'] || schema['x-keep-empty'] ? schema : FREE_FORM);
}

/** The one field that an item of this list needs. It may then stand for the item: `Linux` for `{ name: Linux }`. */
export function plainKeyOf({ 'x-key': key, items }: SchemaNode): string | undefined {
  return items?.required?.every((field) => field === key) ? key : undefined;
}

/** An object that allows no other fields, so that a misspelt one is an error. */
export function fields<T extends TProperties>(properties: T, options: ObjectOptions = {}): TObject<T> {
  return Type.Object(properties, { additionalProperties: false, ...options });
}

export function choice<const T extends string>(values: readonly T[], options: SchemaOptions = {}): TUnsafe<T> {
  return Type.Unsafe<T>({ type: 'string', enum: values, ...options });
}

/** A name or `{ id }` that the kind looks up itself. For an object that vraform manages, use `reference`. */
export function ref(description?: string): TUnsafe<Ref> {
  return Type.Unsafe<Ref>({
    type: ['string', 'object'],
    description,
    minLength: 1,
    properties: { id: { type: 'string', minLength: 1 } },
    required: ['id'],
    additionalProperties: false,
  });
}

export function setOf<T extends TSchema>(items: T, description: string, options: SchemaOptions = {}): TArray<T> {
  return Type.Array(items, { uniqueItems: true, description, ...options });
}

export function keyedList<T extends TSchema>(
  key: string,
  items: T,
  description: string,
  qualifier?: string,
): TArray<T> {
  return Type.Array(items, { 'x-key': key, ...(qualifier && { 'x-qualifier': qualifier }), description });
}

export function orderedList<T extends TSchema>(key: string, items: T, description: string): TArray<T> {
  return Type.Array(items, { 'x-key': key, 'x-ordered': true, description });
}

export function textMap(description: string, values: SchemaNode = {}): TUnsafe<Record<string, string>> {
  return Type.Unsafe({ type: 'object', additionalProperties: { type: 'string', ...values }, description });
}

export function freeForm(description: string, options: SchemaOptions = {}): TUnsafe<JsonObject> {
  return Type.Unsafe({ type: 'object', description, ...options });
}

export function secret(description: string): TUnsafe<SecretSource> {
  return Type.Unsafe({
    type: 'object',
    description,
    writeOnly: true,
    properties: {
      fromEnv: { type: 'string', minLength: 1, description: 'An environment variable that holds the value.' },
      fromFile: { type: 'string', minLength: 1, description: 'A file that holds the value, relative to the manifest.' },
    },
    minProperties: 1,
    maxProperties: 1,
    additionalProperties: false,
  });
}
