// The part of OData that a snapshot can apply by itself. The packages for it read version 4, and vRA speaks version 2.
import { compareText, isRecord, type Json, own } from '../../core/json.js';
import { quote } from '../../core/text.js';
import { Unanswered } from '../../vra/errors.js';

type Term = (row: Json) => Json | undefined;

const TOKENS = /'(?:[^']|'')*'|[\w./@-]+|\S/g;
/** Properties that the appliance filters by, with the fields under which its rows show them. */
const SHOWN_AS: Readonly<Record<string, string>> = { 'organization/subTenant/id': 'organization/subtenantRef' };
const CONSTANT = /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?)$/;
const ORDERS: Readonly<Record<string, readonly number[]>> = {
  eq: [0],
  ne: [-1, 1],
  lt: [-1],
  le: [-1, 0],
  gt: [1],
  ge: [0, 1],
};
const CALLS: Readonly<Record<string, (first: string, second: string) => Json>> = {
  startswith: (text, start) => text.startsWith(start),
  endswith: (text, end) => text.endsWith(end),
  substringof: (part, text) => text.includes(part),
  tolower: (text) => text,
  toupper: (text) => text,
};

/** A listing is parsed once, however many filters it meets. */
const parsedRows = new WeakMap<readonly Buffer[], readonly Json[]>();

/** Text is compared in any letter case. A filter that needs more than the rows show is `Unanswered`. */
export function rowsMatching(filter: string, texts: readonly Buffer[]): Buffer[] {
  const rows = parsedRows.get(texts) ?? texts.map((text): Json => JSON.parse(text.toString()));
  parsedRows.set(texts, rows);
  const matches = new FilterParser(filter, rows).whole();
  return texts.filter((_, index) => matches(rows[index] ?? null) === true);
}

class FilterParser {
  readonly #tokens: string[];
  readonly #rows: readonly Json[];

  constructor(filter: string, rows: readonly Json[]) {
    this.#tokens = filter.match(TOKENS) ?? [];
    this.#rows = rows;
  }

  whole(): Term {
    const term = this.#either();
    return this.#tokens.length === 0 ? term : cannotApply(this.#tokens[0]);
  }

  #either(): Term {
    const left = this.#both();
    const right = this.#skip('or') && this.#either();
    return right ? (row) => left(row) === true || right(row) === true : left;
  }

  #both(): Term {
    const left = this.#test();
    const right = this.#skip('and') && this.#both();
    return right ? (row) => left(row) === true && right(row) === true : left;
  }

  #test(): Term {
    const denied = this.#skip('not') && this.#test();
    if (denied) return (row) => denied(row) !== true;
    const left = this.#value();
    const orders = own(ORDERS, this.#tokens[0] ?? '');
    if (!orders) return left;
    this.#tokens.shift();
    const right = this.#value();
    return (row) => orders.includes(orderOf(left(row), right(row)));
  }

  #value(): Term {
    const token = this.#tokens.shift() ?? cannotApply(undefined);
    if (token === '(') return this.#closed(this.#either());
    if (/^'.*'$/s.test(token)) return () => token.slice(1, -1).replaceAll("''", "'");
    if (CONSTANT.test(token)) return () => JSON.parse(token);
    if (!this.#skip('(')) return /^[A-Z][A-Z_]+$/.test(token) ? () => token : this.#field(token);
    const call = own(CALLS, token) ?? cannotApply(token);
    const [first, second] = [this.#value(), this.#skip(',') ? this.#value() : undefined];
    return this.#closed((row) => call(folded(first(row)), folded(second?.(row))));
  }

  #field(name: string): Term {
    const keys = (own(SHOWN_AS, name) ?? name).split('/');
    const field: Term = (row) =>
      keys.reduce<Json | undefined>((value, key) => (isRecord(value) ? own(value, key) : undefined), row);
    const values = this.#rows.map(field);
    const isShown = values.length === 0 || values.some((value) => value !== undefined);
    return isShown && values.every((value) => !value || typeof value !== 'object') ? field : cannotApply(name);
  }

  #closed(term: Term): Term {
    return this.#skip(')') ? term : cannotApply(this.#tokens[0]);
  }

  #skip(token: string): boolean {
    return this.#tokens[0] === token && this.#tokens.shift() === token;
  }
}

function cannotApply(token: string | undefined): never {
  const hint = 'A snapshot filters by the plain fields of a row, with eq, startswith and the like.';
  const where = token === undefined ? 'that ends too soon' : `with ${quote(token)}`;
  throw new Unanswered(`the snapshot cannot apply a filter ${where}`, hint);
}

function folded(value: Json | undefined): string {
  return String(value ?? '').toLowerCase();
}

function orderOf(left: Json | undefined, right: Json | undefined): number {
  const areNumbers = typeof left === 'number' && typeof right === 'number';
  return areNumbers ? Math.sign(left - right) : compareText(folded(left), folded(right));
}
