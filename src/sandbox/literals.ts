import { type Fields, fieldsOf, listOf, textOf } from './http/input.js';

/** vRA's typed value, as found in extensionData, form data and request data. */
export type Literal = { readonly type: string } & Fields;

export interface LiteralMap {
  readonly entries: readonly { readonly key: string; readonly value: Literal | null }[];
}

export const IAAS_SERVICE = 'com.vmware.csp.iaas.blueprint.service';

export function primitive(value: string | number | boolean): Literal {
  if (typeof value !== 'number') return { type: typeof value, value };
  return { type: Number.isInteger(value) ? 'integer' : 'decimal', value };
}

export function entityRef(classId: string | null, id: string, label: string): Literal {
  return { type: 'entityRef', componentId: null, classId, id, label };
}

export function complex(classId: string | null, values: LiteralMap): Literal {
  const componentTypeId = classId === null ? null : IAAS_SERVICE;
  return { type: 'complex', componentTypeId, componentId: null, classId, typeFilter: null, values };
}

export function multiple(items: readonly Literal[]): Literal {
  const type = items[0]?.type ?? 'complex';
  return { type: 'multiple', elementTypeId: type === 'entityRef' ? 'ENTITY_REFERENCE' : type.toUpperCase(), items };
}

/** Plain data as typed entries. */
export function literalMap(data: Fields): LiteralMap {
  return { entries: Object.entries(data).map(([key, value]) => ({ key, value: literalOf(value) })) };
}

function literalOf(value: unknown): Literal | null {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return primitive(value);
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return { type: 'dateTime', value: value.toISOString() };
  if (Array.isArray(value)) return multiple(value.flatMap((item) => literalOf(item) ?? []));
  // Plain JSON wraps a complex value's fields in `data`, and gives a reference its class.
  const { data, ...header } = fieldsOf(value);
  if (!('classId' in header)) return complex(null, literalMap(fieldsOf(value)));
  if (data === undefined) return { ...header, type: 'entityRef' };
  return { ...header, type: 'complex', values: literalMap(fieldsOf(data)) };
}

/** The entries of a map that a client sent, without those that have no value. */
export function entriesOf(map: unknown): Map<string, Literal> {
  const entries = new Map<string, Literal>();
  for (const entry of listOf(fieldsOf(map).entries).map(fieldsOf)) {
    const key = textOf(entry.key);
    const value = fieldsOf(entry.value);
    if (key && typeof value.type === 'string') entries.set(key, { ...value, type: value.type });
  }
  return entries;
}
