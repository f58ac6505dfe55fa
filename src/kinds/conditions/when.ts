// A condition as a manifest writes it under `when`, and the clause tree that the appliance keeps for it.
import { isRecord, type Json, type JsonObject, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { KEEP_EMPTY } from '../../core/schema.js';

/** With neither field, the condition is always met. `criteria` holds a clause that `when` cannot express. */
export type Condition = { when?: JsonObject; criteria?: JsonObject };

export const WHEN_HINT =
  'Write { field: NAME, equals: VALUE }, with contains or startsWith as the other tests, or { all: [...] }, { any: [...] } or { not: ... }. A test takes one value; put several tests under any. Build any other test, such as "greater than", in the console: `vraform import` or `vraform pull` writes it under criteria.';

const TESTS = ['equals', 'contains', 'startsWith'];
const ALWAYS: JsonObject = { type: 'constantClause', value: { type: 'boolean', value: true } };

export function encodeCriteria({ when, criteria }: Condition): JsonObject {
  return when ? clauseOf(when) : (criteria ?? ALWAYS);
}

/** Gives `when` only if that encodes to the very same clause, so that nothing is lost. */
export function decodeCriteria(clause: JsonObject | null | undefined): Condition {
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

/** A copy of `when` in which each test has the field that `rename` gives. A malformed part stays as it is. */
export function mapFields(when: JsonObject, rename: (field: string) => string): JsonObject {
  const visit = (part: Json): Json => {
    if (Array.isArray(part)) return part.map(visit);
    return isRecord(part) ? mapFields(part, rename) : part;
  };
  const entries = Object.entries(when).map(([key, part = null]) => [
    key,
    key === 'field' && typeof part === 'string' ? rename(part) : visit(part),
  ]);
  return Object.fromEntries(entries);
}

export interface FieldTest {
  /** Its parts are joined by `~`: `requestedBy~principalIdAsString`. */
  readonly field: string;
  /** The field is compared with a text, a number or a boolean. */
  readonly isWithPlainValue: boolean;
  /** As the appliance names it: `equals`. */
  readonly operator: string;
  readonly value: Json | undefined;
}

/** Every test of a field in a clause, at any depth. */
export function testsIn(clause: Json | undefined): FieldTest[] {
  const { subClauses, subClause, operator, leftOperand, rightOperand } = partsOf(clause);
  if (Array.isArray(subClauses)) return subClauses.flatMap(testsIn);
  if (subClause) return testsIn(subClause);
  const field = partsOf(leftOperand).path;
  const { value } = partsOf(partsOf(rightOperand).value);
  if (typeof field !== 'string') return [];
  const isWithPlainValue = value !== undefined && typeof value !== 'object';
  return [{ field, isWithPlainValue, operator: String(partsOf(operator).type), value }];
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
