import { invalid } from '../../http/errors.js';
import { type Fields, fieldsOf, listOf, textOf } from '../../http/input.js';

/** The value of a request's field, by a path such as `description` or `vm~cpu`. */
export type Facts = (path: string) => unknown;

const OPERATORS = new Map<string, (left: string, right: string) => boolean>([
  ['equals', (left, right) => left === right],
  ['notEquals', (left, right) => left !== right],
  ['contains', (left, right) => left.includes(right)],
  ['startsWith', (left, right) => left.startsWith(right)],
  ['endsWith', (left, right) => left.endsWith(right)],
  ['greaterThan', (left, right) => Number(left) > Number(right)],
  ['lessThan', (left, right) => Number(left) < Number(right)],
]);

/** Answers 400 unless the clause is a tree of the known clause types. Any operator and any path is taken. */
export function readCriteria(sent: unknown): Fields {
  const clause = fieldsOf(sent);
  if (clause.type === 'and' || clause.type === 'or') listOf(clause.subClauses).forEach(readCriteria);
  else if (clause.type === 'not') readCriteria(clause.subClause);
  else if (clause.type !== 'expression' && clause.type !== 'constantClause') {
    throw invalid(`There is no clause of the type ${clause.type}.`);
  }
  return clause;
}

/** A test with an unknown operator, or of a field that the request lacks or that is an object, is not met: nobody is asked. */
export function isMet(criteria: unknown, facts: Facts): boolean {
  const clause = fieldsOf(criteria);
  const met = (each: unknown): boolean => isMet(each, facts);
  if (clause.type === 'and') return listOf(clause.subClauses).every(met);
  if (clause.type === 'or') return listOf(clause.subClauses).some(met);
  if (clause.type === 'not') return !met(clause.subClause);
  if (clause.type === 'constantClause') return textOf(fieldsOf(clause.value).value) === 'true';
  const [left = null, right = null] = [clause.leftOperand, clause.rightOperand]
    .map(fieldsOf)
    .map((operand) => textOf(operand.type === 'path' ? facts(String(operand.path)) : fieldsOf(operand.value).value));
  const test = OPERATORS.get(String(fieldsOf(clause.operator).type));
  return left !== null && right !== null && test?.(left, right) === true;
}
