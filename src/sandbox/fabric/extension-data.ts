// Between a reservation's typed entries and its stored values.
import { invalid, missingFields } from '../http/errors.js';
import { booleanOf, type Fields, fieldsOf, integerOf, listOf, textOf } from '../http/input.js';
import { complex, entityRef, entriesOf, type Literal, type LiteralMap, multiple, primitive } from '../literals.js';
import { type Field, findEntity, idOf, type Scope, selectorOf } from './field.js';
import { Ref, type Row, refIn, type Value } from './values.js';

type Entries = ReadonlyMap<string, Literal>;

export function spellingsOf(field: Field): string[] {
  return [idOf(field), field.key, ...(field.aliases ?? [])];
}

/** Validates entries against their fields. Unknown and computed entries are dropped without a word. */
export function decode(fields: readonly Field[], entries: Entries, scope: Scope): Row {
  const missing: string[] = [];
  const row = decodeRow(fields, entries, scope, missing);
  if (missing.length > 0) throw missingFields(missing);
  return row;
}

function sentFor(field: Field, entries: Entries): Literal | undefined {
  return spellingsOf(field)
    .map((id) => entries.get(id))
    .find(Boolean);
}

function decodeRow(fields: readonly Field[], entries: Entries, scope: Scope, missing: string[]): Row {
  const row: Row = new Map();
  for (const field of fields.filter(({ computed }) => !computed)) {
    const literal = sentFor(field, entries);
    const value = (literal && decodeField(field, literal, scope, missing)) ?? field.fallback;
    if (value !== undefined) row.set(field.key, value);
  }
  missing.push(...fields.filter((field) => field.mandatory?.holds(row) && !row.has(field.key)).map(idOf));
  return row;
}

function decodeField(field: Field, literal: Literal, scope: Scope, missing: string[]): Value | undefined {
  if (!field.many) return decodeValue(field, literal, scope, missing);
  if (literal.type !== 'multiple') throw invalid(`The field ${idOf(field)} takes a value of the type multiple.`);
  const items = listOf(literal.items).flatMap((item) => decodeValue(field, fieldsOf(item), scope, missing) ?? []);
  return items.length > 0 ? items : undefined;
}

function decodeValue(field: Field, literal: Fields, scope: Scope, missing: string[]): Value | undefined {
  const expected = field.type === 'ref' ? 'entityRef' : field.type;
  if (literal.type !== expected) throw invalid(`The field ${idOf(field)} takes a value of the type ${expected}.`);
  switch (field.type) {
    case 'integer':
      return integerOf(literal.value);
    case 'boolean':
      return booleanOf(literal.value);
    case 'string': {
      const text = textOf(literal.value) || undefined;
      if (text && field.choices?.includes(text) === false) throw notPermissible(field, text);
      return text;
    }
    case 'ref': {
      const id = textOf(literal.id) ?? '';
      const entity = findEntity(field, scope, id);
      if (!entity) throw notPermissible(field, id);
      return new Ref(entity);
    }
    case 'complex': {
      const entries = entriesOf(literal.values);
      const selector = selectorOf(field);
      const chosen = selector && sentFor(selector, entries);
      if (selector && !chosen) {
        missing.push(idOf(selector));
        return new Map();
      }
      return decodeRow(field.fields ?? [], entries, within(field, scope, textOf(chosen?.id)), missing);
    }
  }
}

function notPermissible(field: Field, value: string): Error {
  return invalid(`${value} is not a permissible value of the field ${idOf(field)}.`);
}

/** The scope of the nested fields of a complex value whose selector has this id. */
export function within(field: Field, scope: Scope, id: string | null | undefined): Scope {
  const selector = selectorOf(field);
  return selector && id ? { ...scope, parent: findEntity(selector, scope, id) } : scope;
}

/** Adds the computed entries, and gives each reference its current label. */
export function encode(fields: readonly Field[], row: Row, scope: Scope): LiteralMap {
  const entries = [];
  for (const field of fields) {
    const value = field.computed ? field.computed(scope, row) : row.get(field.key);
    if (value !== undefined) entries.push({ key: idOf(field), value: encodeValue(field, value, scope) });
  }
  return { entries };
}

export function encodeValue(field: Field, value: Value, scope: Scope): Literal {
  if (typeof value !== 'object') return primitive(value);
  if (Array.isArray(value)) return multiple(value.map((item) => encodeValue(field, item, scope)));
  const isRead = scope.reservationId !== undefined && field.readClassId !== undefined;
  const classId = (isRead ? field.readClassId : field.classId) ?? null;
  if (value instanceof Ref) return entityRef(classId, value.id, (findEntity(field, scope, value.id) ?? value).label);
  const inner = within(field, scope, refIn(value, field.selector ?? '')?.id);
  return complex(classId, encode(field.fields ?? [], value, inner));
}
