import { type Static, type TObject, type TProperties, type TSchema, type TUnsafe, Type } from '@sinclair/typebox';
import type { Json, JsonObject } from './json.js';

// Plans and results are each written once, as a schema. Their types and the files in schemas/ follow from that.

/** Other fields are allowed, because later releases may add some. */
export function shape<T extends TProperties>(
  properties: T,
  description?: string,
): TUnsafe<Readonly<Static<TObject<T>>>> {
  return Type.Unsafe(Type.Object(properties, { description }));
}

export function list<T extends TSchema>(items: T): TUnsafe<readonly Static<T>[]> {
  return Type.Unsafe(Type.Array(items));
}

export const { Optional: optional } = Type;
export const text = Type.String();
export const flag = Type.Boolean();
export const amount = Type.Integer({ minimum: 0 });
export const anything = Type.Unsafe<Json>({});
export const mapping = Type.Unsafe<JsonObject>({ type: 'object' });
export const formatVersion = Type.Unsafe<1>({ type: 'integer', enum: [1] });
