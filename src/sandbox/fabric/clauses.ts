import { primitive } from '../literals.js';
import type { Row } from './values.js';

/** A condition on a reservation, both as the schema prints it and as a test. */
export interface Clause {
  readonly wire: unknown;
  holds(row: Row): boolean;
}

export const ALWAYS: Clause = { wire: { type: 'constantClause', value: primitive(true) }, holds: () => true };

export function isDefined(path: string): Clause {
  return {
    wire: { type: 'expression', operator: { type: 'isDefined' }, leftOperand: { type: 'path', path } },
    holds: (row) => row.has(path),
  };
}

export function equals(path: string, value: string): Clause {
  const leftOperand = { type: 'constant', value: primitive(value) };
  return {
    wire: { type: 'expression', operator: { type: 'equals' }, leftOperand, rightOperand: { type: 'path', path } },
    holds: (row) => row.get(path) === value,
  };
}

export function not(clause: Clause): Clause {
  return { wire: { type: 'not', subClause: clause.wire }, holds: (row) => !clause.holds(row) };
}

export function and(...clauses: Clause[]): Clause {
  return {
    wire: { type: 'and', subClauses: clauses.map(({ wire }) => wire) },
    holds: (row) => clauses.every((clause) => clause.holds(row)),
  };
}

export function or(...clauses: Clause[]): Clause {
  return {
    wire: { type: 'or', subClauses: clauses.map(({ wire }) => wire) },
    holds: (row) => clauses.some((clause) => clause.holds(row)),
  };
}
