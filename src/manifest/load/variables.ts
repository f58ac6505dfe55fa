import { VraformError } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject, own } from '../../core/json.js';
import type { Entry, EntryList, Origin } from '../../core/project.js';
import { nearest, nearestHint, quote } from '../../core/text.js';
import type { Notation } from './coerce.js';

/** A second `$` in front keeps the text as it is. */
const REFERENCE = /\$(\$?)\{(var|each)\.([^{}]*)\}/g;
const WHOLE_REFERENCE = /^\$\{(var|each)\.([^{}]*)\}$/;

/** A key that a manifest reads, and that an entry of its `forEach` lacks, or leaves empty where a value is required. */
export interface Omission {
  readonly entry: Entry;
  readonly key: string;
  readonly isEmpty?: boolean;
}

export class MissingKey extends VraformError {
  readonly omission: Omission;

  constructor(message: string, hint: string, omission: Omission) {
    super('invalid', message, { hint });
    this.omission = omission;
  }
}

/** Replaces `${var.x}` and `${each.x}` in values, and remembers which variables were asked for. */
export class Variables {
  #used = new Set<string>();
  #usedKeys = new Map<EntryList, Set<string>>();
  #entries: readonly Entry[] = [];
  readonly #values: JsonObject;
  readonly #origins: Readonly<Record<string, Origin>>;
  /** Undefined outside a manifest with `forEach`, where `${each.x}` is text like any other. */
  #each: JsonObject | undefined;

  constructor(values: Readonly<JsonObject>, origins: Readonly<Record<string, Origin>> = {}) {
    this.#values = values;
    this.#origins = origins;
  }

  get used(): ReadonlySet<string> {
    return this.#used;
  }

  /** The keys of each list's entries that were asked for. */
  get usedKeys(): ReadonlyMap<EntryList, ReadonlySet<string>> {
    return this.#usedKeys;
  }

  /** The variables as the object that these entries generate sees them. */
  with(entries: readonly Entry[] | undefined): Variables {
    if (!entries) return this;
    const scoped = new Variables(this.#values, this.#origins);
    scoped.#used = this.#used;
    scoped.#usedKeys = this.#usedKeys;
    scoped.#entries = entries;
    scoped.#each = Object.fromEntries(entries.map(({ list, value }) => [list.name, value]));
    return scoped;
  }

  /** Whether `expand` has work to do, which may be just to take an escape away. */
  appearIn(text: string): boolean {
    return text.includes('${var.') || this.entriesAppearIn(text);
  }

  entriesAppearIn(text: string): boolean {
    return this.#each !== undefined && text.includes('${each.');
  }

  /**
   * Text that is just one reference becomes its value, of whatever type. Values are not expanded again. Text that uses
   * a null of an entry is null as a whole: half a name would be taken for another object's.
   */
  expand(text: string): Json {
    const [, scope, whole] = WHOLE_REFERENCE.exec(text) ?? [];
    if (whole !== undefined && (scope === 'var' || this.#each)) return this.#find(scope, whole).value;
    let isLeftOut = false;
    const expanded = text.replace(REFERENCE, (match, escaped: string, scope: string, path: string) => {
      if (scope === 'each' && !this.#each) return match;
      if (escaped) return match.slice(1);
      const { value } = this.#find(scope, path);
      isLeftOut ||= value === null && scope === 'each';
      if (value === null || typeof value !== 'object') return String(value ?? '');
      const subject = scope === 'var' ? `The variable ${quote(path)}` : match;
      throw new VraformError('invalid', `${subject} is a list or a mapping, so it cannot go into text.`, {
        hint: 'Use it as the whole value.',
      });
    });
    return isLeftOut ? null : expanded;
  }

  /** For text that is just one reference: the keys that lead to its value, the first of which is a name in `scope`. */
  keysOf(scope: 'var' | 'each', text: string): string[] | undefined {
    const [, given, path] = WHOLE_REFERENCE.exec(text) ?? [];
    return path !== undefined && given === scope ? this.#find(scope, path).keys : undefined;
  }

  /** The key of an entry that leaves `text` without a value, if one does. */
  emptyKeyIn(text: string): Omission | undefined {
    for (const { reference } of this.#each ? entryReferences(text) : []) {
      const [name, ...keys] = this.keysOf('each', reference) ?? [];
      const entry = this.#entryOf(name);
      if (entry && (this.expand(reference) ?? '') === '') return { entry, key: keys.join('.'), isEmpty: true };
    }
    return undefined;
  }

  /** Where the value of text that is just one variable is written. One from `--var` is written nowhere. */
  originOf(text: string): Origin | undefined {
    const [name, ...below] = this.keysOf('var', text) ?? [];
    const origin = name === undefined ? undefined : own(this.#origins, name);
    return origin && { ...origin, path: [...origin.path, ...below] };
  }

  /** For text that is just one reference: the kind of file in which its value is written. */
  notationOf(text: string): Notation {
    const [, scope, path = ''] = WHOLE_REFERENCE.exec(text) ?? [];
    const [name = ''] = follow(scope === 'var' ? this.#values : (this.#each ?? {}), path).keys;
    const origin = scope === 'var' ? own(this.#origins, name) : this.#entryOf(name)?.list.origin;
    return origin?.rows ? 'table' : 'yaml';
  }

  #entryOf(listName: string | undefined): Entry | undefined {
    return this.#entries.find(({ list }) => list.name === listName);
  }

  #find(scope: string | undefined, path: string): { value: Json; keys: string[] } {
    const { value, keys, rest } = follow(scope === 'var' ? this.#values : (this.#each ?? {}), path);
    if (scope === 'var') this.#used.add(keys[0] ?? path);
    else this.#noteKey(keys, value);
    if (rest === undefined) return { value, keys };
    throw scope === 'var'
      ? unsetVariable(path, keys, value, rest, this.#origins)
      : missingKey(keys, value, rest, this.#entryOf(keys[0]));
  }

  /** An entry that is used whole has all of its keys read. */
  #noteKey([name, key]: readonly string[], value: Json): void {
    const list = this.#entryOf(name)?.list;
    if (!list) return;
    const noted = this.#usedKeys.get(list) ?? new Set();
    for (const each of key === undefined ? Object.keys(isRecord(value) ? value : {}) : [key]) noted.add(each);
    this.#usedKeys.set(list, noted);
  }
}

/** Goes as far as the dotted path leads. A key may hold dots itself, so the longest one that fits wins. */
function follow(from: JsonObject, path: string): { value: Json; keys: string[]; rest?: string } {
  const keys: string[] = [];
  let [value, rest]: [Json, string] = [from, path];
  while (isRecord(value)) {
    let end = rest.length;
    while (end > 0 && own(value, rest.slice(0, end)) === undefined) end = rest.lastIndexOf('.', end - 1);
    const found: Json | undefined = end < 0 ? undefined : own(value, rest.slice(0, end));
    if (found === undefined) break;
    keys.push(rest.slice(0, end));
    if (end === rest.length) return { value: found, keys };
    [value, rest] = [found, rest.slice(end + 1)];
  }
  return { value, keys, rest };
}

function unsetVariable(
  path: string,
  keys: readonly string[],
  holder: Json,
  rest: string,
  origins: Readonly<Record<string, Origin>>,
): VraformError {
  const near = nearest(rest, isRecord(holder) ? Object.keys(holder) : [], 3).map((key) => [...keys, key].join('.'));
  const clue = isRecord(holder)
    ? near.length > 0 && `Nearest: ${near.map(quote).join(', ')}. `
    : `${quote(keys.join('.'))} is not a mapping. `;
  const table = near.map((name) => own(origins, name)).find((origin) => origin?.rows);
  const wayForward = table
    ? `A spreadsheet's variable is named after its file, so rename ${quote(table.file)}, in varFiles too.`
    : 'Set it under vars in vraform.yaml or in one of its varFiles, choose an --env that has it, or pass --var.';
  return new VraformError('invalid', `The variable ${quote(path)} is not set.`, { hint: (clue || '') + wayForward });
}

function missingKey(keys: readonly string[], holder: Json, rest: string, entry: Entry | undefined): VraformError {
  const known = isRecord(holder) ? Object.keys(holder) : [];
  if (keys.length === 0) {
    const [name = ''] = rest.split('.');
    return new VraformError('invalid', `forEach has no list ${quote(name)}.`, { hint: nearestHint(name, known) });
  }
  const subject = `each.${keys.join('.')}`;
  const message = `${subject} has no key ${quote(rest)}.`;
  if (!isRecord(holder))
    return new VraformError('invalid', message, { hint: `Write \${${subject}}, or make it a mapping.` });
  const wayForward = entry?.list.origin?.rows
    ? `The keys are the header's cells in ${entry.list.origin.file}. A new column may be left empty.`
    : 'If the entry has no such value, give it the key with null.';
  const hint = `${nearestHint(rest, known)} ${wayForward}`;
  return entry && keys.length === 1
    ? new MissingKey(message, hint, { entry, key: rest })
    : new VraformError('invalid', message, { hint });
}

/** Each `${each...}` in a text, with where it starts and ends. */
export function entryReferences(text: string): { reference: string; start: number; end: number }[] {
  return [...text.matchAll(REFERENCE)].flatMap(({ 0: reference, 1: escaped, 2: scope, index: start }) =>
    !escaped && scope === 'each' ? { reference, start, end: start + reference.length } : [],
  );
}

export function usesVariable(text: string): boolean {
  return [...text.matchAll(REFERENCE)].some(([, escaped, scope]) => !escaped && scope === 'var');
}

/** `value` as a manifest without `forEach` must write it, so that no text in it is taken for a variable. */
export function escapeVariables(value: Json): Json {
  if (typeof value === 'string') return value.replace(/\$\{var\.[^{}]*\}/g, (match) => `$${match}`);
  if (Array.isArray(value)) return value.map(escapeVariables);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, child && escapeVariables(child)]));
}
