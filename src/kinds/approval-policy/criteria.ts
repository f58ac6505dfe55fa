// A level's `when`, and the appliance's clause tree behind it.
import { isRecord, type Json, type JsonObject, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { KEEP_EMPTY } from '../../core/schema.js';
import type { Level } from './schema.js';

const TESTS = ['equals', 'contains', 'startsWith'];
const ALWAYS: JsonObject = { type: 'constantClause', value: { type: 'boolean', value: true } };

export function encodeCriteria({ when, criteria }: Level): JsonObject {
  return when ? clauseOf(when) : (criteria ?? ALWAYS);
}

/** `when` only where it gives the very same clause back. */
export function decodeCriteria(clause: JsonObject | null | undefined): Pick<Level, 'when' | 'criteria'> {
  const criteria = normalize(KEEP_EMPTY, clause ?? ALWAYS);
  if (sameJson(criteria, ALWAYS)) return {};
  const when = whenOf(criteria);
  return !faultIn(when) && sameJson(clauseOf(when), criteria) ? { when } : { criteria };
}

/** The first part of a condition that is malformed. */
export function faultIn(when: Json | undefined): string | undefined {
  const fault = JSON.stringify(when ?? null);
  if (!isRecord(when)) return fault;
  const [key = '', ...others] = Object.keys(when).filter((each) => each !== 'field');
  const operand = when[key];
  if (others.length > 0 || TESTS.includes(key) !== (when.field !== undefined)) return fault;
  if (key === 'not') return faultIn(operand);
  if (key === 'all' || key === 'any') {
    return Array.isArray(operand) && operand.length > 0 ? operand.map(faultIn).find(Boolean) : fault;
  }
  const isValue = operand !== undefined && typeof operand !== 'object';
  return typeof when.field === 'string' && when.field !== '' && isValue ? undefined : fault;
}

function clauseOf(when: Json | undefined): JsonObject {
  const { all, any, not, field, ...test } = partsOf(when);
  if (Array.isArray(all)) return { type: 'and', subClauses: all.map(clauseOf) };
  if (Array.isArray(any)) return { type: 'or', subClauses: any.map(clauseOf) };
  if (not) return { type: 'not', subClause: clauseOf(not) };
  const [operator, value] = Object.entries(test)[0] ?? [];
  return {
    type: 'expression',
    operator: { type: operator },
    leftOperand: { type: 'path', path: field },
    rightOperand: { type: 'constant', value: { type: literalType(value), value } },
  };
}

function whenOf(clause: Json | undefined): JsonObject {
  const { type, subClauses, subClause, operator, leftOperand, rightOperand } = partsOf(clause);
  if (Array.isArray(subClauses)) return { [type === 'and' ? 'all' : 'any']: subClauses.map(whenOf) };
  if (type === 'not') return { not: whenOf(subClause) };
  const { value } = partsOf(partsOf(rightOperand).value);
  return { field: partsOf(leftOperand).path, [String(partsOf(operator).type)]: value };
}

function literalType(value: Json | undefined): string {
  if (typeof value !== 'number') return typeof value;
  return Number.isInteger(value) ? 'integer' : 'decimal';
}

function partsOf(value: Json | undefined): JsonObject {
  return isRecord(value) ? value : {};
}
