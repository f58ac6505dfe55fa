import { invalid } from './errors.js';
import { fieldsOf, isFields } from './input.js';

export type Expression = (row: unknown) => unknown;

const TOKEN = /\s*(?:(?:guid|datetime)?'(?:[^']|'')*'|[(),]|[\w@./:+-]+)/gy;
const ENUM_CONSTANT = /^[A-Z][A-Z_]+$/;
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

const COMPARISONS = new Map<string, (order: number) => boolean>([
  ['eq', (order) => order === 0],
  ['ne', (order) => order !== 0],
  ['gt', (order) => order > 0],
  ['ge', (order) => order >= 0],
  ['lt', (order) => order < 0],
  ['le', (order) => order <= 0],
]);

const FUNCTIONS = new Map<string, (first: string, second: string) => unknown>([
  ['startswith', (text, part) => text.toLowerCase().startsWith(part.toLowerCase())],
  ['endswith', (text, part) => text.toLowerCase().endsWith(part.toLowerCase())],
  ['substringof', (part, text) => text.toLowerCase().includes(part.toLowerCase())],
  ['length', (text) => text.length],
  ['tolower', (text) => text.toLowerCase()],
  ['toupper', (text) => text.toUpperCase()],
]);

/** Ignores letter case, so a look-up by name can return more than was asked for. Null sorts first. */
export function compare(left: unknown, right: unknown): number {
  if (left == null || right == null) return Number(left != null) - Number(right != null);
  if (typeof left === 'number' && typeof right === 'number') return left - right;
  const [a, b] = [String(left).toLowerCase(), String(right).toLowerCase()];
  return a < b ? -1 : Number(a > b);
}

/** Reads `a/b` from a row; a reference stands for its id. A property that none of `rows` has is an error. */
export function property(path: string, rows: readonly unknown[]): Expression {
  const keys = path.split('/');
  if (rows.length > 0 && !rows.some((row) => Object.hasOwn(fieldsOf(row), keys[0] ?? ''))) {
    throw invalid(`The query names the unknown property ${path}.`);
  }
  return (row) => {
    const found = keys.reduce((value, key) => fieldsOf(value)[key], row);
    return isFields(found) ? found.id : found;
  };
}

export function parseFilter(filter: string, rows: readonly unknown[]): Expression {
  const malformed = (): Error => invalid(`The filter cannot be parsed: ${filter}`);
  const matches = filter.match(TOKEN) ?? [];
  // The appliance fails on square brackets even inside a quoted, percent-encoded value.
  if (matches.join('') !== filter.trimEnd() || /[[\]]/.test(filter)) throw malformed();
  const tokens = matches.map((token) => token.trim()).reverse();

  function accept(token: string): boolean {
    return tokens.at(-1) === token && tokens.pop() !== undefined;
  }

  function disjunction(): Expression {
    const terms = [conjunction()];
    while (accept('or')) terms.push(conjunction());
    return (terms.length === 1 && terms[0]) || ((row) => terms.some((term) => term(row) === true));
  }

  function conjunction(): Expression {
    const terms = [comparison()];
    while (accept('and')) terms.push(comparison());
    return (terms.length === 1 && terms[0]) || ((row) => terms.every((term) => term(row) === true));
  }

  function comparison(): Expression {
    if (accept('not')) {
      const negated = comparison();
      return (row) => negated(row) !== true;
    }
    const left = operand();
    const holds = COMPARISONS.get(tokens.at(-1) ?? '');
    if (!holds) return left;
    tokens.pop();
    const right = operand();
    return (row) => holds(compare(left(row), right(row)));
  }

  function operand(): Expression {
    if (accept('(')) return closed(disjunction());
    const token = tokens.pop();
    if (token === undefined || token === ')' || token === ',') throw malformed();
    if (accept('(')) return closed(functionCall(token));
    const value = constant(token);
    return value === undefined ? property(token, rows) : () => value;
  }

  function functionCall(name: string): Expression {
    const apply = FUNCTIONS.get(name);
    if (!apply) throw malformed();
    const first = operand();
    const second = accept(',') ? operand() : undefined;
    return (row) => apply(String(first(row) ?? ''), String(second?.(row) ?? ''));
  }

  function closed(expression: Expression): Expression {
    if (!accept(')')) throw malformed();
    return expression;
  }

  const expression = disjunction();
  if (tokens.length > 0) throw malformed();
  return expression;
}

function constant(token: string): unknown {
  if (token.endsWith("'")) return token.slice(token.indexOf("'") + 1, -1).replaceAll("''", "'");
  if (/^-?\d+(\.\d+)?$/.test(token)) return Number(token);
  return ENUM_CONSTANT.test(token) ? token : CONSTANTS.get(token);
}
