import { isRecord, type Json } from '../../core/json.js';
import type { Ref } from '../../core/ref.js';
import { booleanOf } from '../../core/text.js';
import { type Complex, entriesOf, type Primitive } from '../../vra/literals.js';
import type { Slot } from './layout.js';

// Single values on their way from a manifest to the wire. `extension` has no schema offline, so types are settled here.

export function asRef(value: Json | undefined): Ref | undefined {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  if (!isRecord(value) || (typeof value.id !== 'string' && typeof value.id !== 'number')) return undefined;
  return { id: String(value.id), name: typeof value.name === 'string' ? value.name : undefined };
}

export function asPrimitive({ shape }: Slot, value: Json): Primitive | undefined {
  if (typeof value === 'object' || shape === 'complex' || shape === 'entityRef') return undefined;
  const text = String(value);
  switch (shape) {
    case 'integer':
      return /^-?\d+$/.test(text) ? { type: shape, value: Number(text) } : undefined;
    case 'decimal':
      return Number.isFinite(Number(text)) ? { type: shape, value: Number(text) } : undefined;
    case 'boolean': {
      const flag = booleanOf(text);
      return flag === undefined ? undefined : { type: shape, value: flag };
    }
    default:
      return { type: shape, value: text };
  }
}

export function newComplex({ field }: Slot): Complex {
  const { componentTypeId = null, classId = null } = field?.dataType ?? {};
  return { type: 'complex', componentTypeId, componentId: null, classId, typeFilter: null, values: { entries: [] } };
}

export function elementTypeOf({ shape, field }: Slot): string | undefined {
  if (shape === 'complex') return 'COMPLEX';
  return shape === 'entityRef' ? 'ENTITY_REFERENCE' : field?.dataType.typeId;
}

/** The key for a new entry: as the schema has it, or else in the style of the value that will hold it. */
export function spellingFor({ field, keys }: Slot, parent: Complex | undefined): string {
  const siblings = entriesOf(parent?.values).map(({ key }) => key);
  const hints = siblings.length > 0 && parent?.classId !== 'reservationMemory' ? siblings : [parent?.classId];
  const long = hints.some((hint) => hint?.startsWith('reservation'));
  return field?.id ?? (long ? keys[1] : undefined) ?? keys[0] ?? '';
}
