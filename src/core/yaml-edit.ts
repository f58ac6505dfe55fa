import {
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  type Node,
  parseDocument,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import type { Json } from './json.js';
import { type DataPath, type Stop, startOf, trailOf } from './yaml-nodes.js';
import { LONGEST_LINE, quotedLines, requoted } from './yaml-quoted.js';
import { yamlText } from './yaml-text.js';

// The YAML library would reprint the whole document in its own layout. These edits splice the text instead.

type Splice = readonly [start: number, end: number, text: string];
type Holder = YAMLMap | YAMLSeq;

/**
 * One document's text with the value at `path` set, or removed when it is undefined. Everything else stays as typed.
 * It is undefined if the value is shared through an anchor. Callers read the result back before they trust it.
 */
export function editYaml(text: string, path: DataPath, value: Json | undefined): string | undefined {
  const root = rootOf(text);
  const trail = trailOf(root, path);
  return trail.some((stop) => stop.shared) ? undefined : spliced(text, root, trail, path, value);
}

/**
 * The same for a caller that checks what else changes: it edits a value that has aliases, and gives a mapping its own
 * key where a merge key supplied it.
 */
export function editSharedYaml(text: string, path: DataPath, value: Json | undefined): string {
  const root = rootOf(text);
  const trail = trailOf(root, path);
  const last = trail[path.length - 1];
  const isMerged = last?.pair !== undefined && !last.holder.items.includes(last.pair);
  return spliced(text, root, isMerged ? trail.slice(0, -1) : trail, path, isMerged ? (value ?? null) : value);
}

function rootOf(text: string): Node | null {
  return parseDocument(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'error' }).contents;
}

function spliced(
  text: string,
  root: Node | null,
  trail: readonly Stop[],
  path: DataPath,
  value: Json | undefined,
): string {
  const [start, end, inserted] = new Editor(text).splice(root, trail, path.slice(trail.length), value);
  return text.slice(0, start) + inserted + text.slice(end);
}

class Editor {
  readonly #text: string;
  readonly #isJson: boolean;

  constructor(text: string) {
    this.#text = text;
    this.#isJson = /^\s*\{\s*"/.test(text);
  }

  splice(root: Node | null, trail: readonly Stop[], [key, ...below]: DataPath, value: Json | undefined): Splice {
    const last = trail.at(-1);
    if (value === undefined) return last && key === undefined ? this.#remove(trail, last) : [0, 0, ''];
    if (key === undefined) return last ? this.#replace(last, value) : [0, this.#text.length, yamlText(value)];
    const holder = last ? last.node : root;
    const entry = nest(
      key,
      below.reduceRight((inner, step) => nest(step, inner), value),
    );
    const takesEntry = isCollection(holder) && holder.items.length > 0 && isMap(holder) !== Array.isArray(entry);
    return takesEntry ? this.#append(holder, entry) : this.splice(root, trail, [], entry);
  }

  #replace({ holder, pair, node }: Stop, value: Json): Splice {
    const isBlock = isCollection(node) ? !node.flow : isScalar(node) && node.type?.startsWith('BLOCK');
    if (isBlock) {
      const start = this.#startOf(holder, pair ?? node);
      const key = pair && this.#text.slice(start, this.#endOf(pair.key));
      const block = key === undefined ? yamlText([value]) : key + yamlText({ k: value }).slice(1);
      return [start, this.#endOf(node), this.#indented(block, start)];
    }
    const [start, end] = [startOf(node), this.#endOf(node)];
    const quoting = isScalar(node) ? node.type : undefined;
    const indent = ' '.repeat(this.#column(this.#startOf(holder, pair ?? node)) + 2);
    const written =
      this.#overLines(value, this.#text.slice(start, end), quoting, indent) ??
      this.#inline(value, quoting, holder.flow);
    const gap = (at: number): string => (start === end && /[^\s,}]/.test(this.#text[at] ?? '') ? ' ' : '');
    return [start, end, gap(start - 1) + written + gap(end)];
  }

  #append(holder: Holder, entry: Json): Splice {
    const last = holder.items.at(-1);
    const [start, end] = [this.#startOf(holder, last), this.#endOf(last)];
    if (!holder.flow) {
      const at = this.#lineEnd(end);
      return [at, at, this.#indented(`\n${yamlText(entry)}`, start)];
    }
    const separator = this.#startsLine(start) ? `,\n${' '.repeat(this.#column(start))}` : ', ';
    return [end, end, separator + this.#inline(entry).slice(1, -1).trim()];
  }

  #remove(trail: readonly Stop[], { holder, pair, node }: Stop): Splice {
    const outer = trail.at(-2);
    if (holder.items.length === 1 && outer) return this.#replace(outer, isMap(holder) ? {} : []);
    const item = pair ?? node;
    const items: unknown[] = holder.items;
    const [previous, next] = [items[items.indexOf(item) - 1], items[items.indexOf(item) + 1]];
    const [start, end] = [this.#startOf(holder, item), this.#endOf(item)];
    const lineEnd = this.#lineEnd(end);
    const hasOwnLines =
      this.#startsLine(start) && (!holder.flow || /^\s*,\s*(#.*)?$/.test(this.#text.slice(end, lineEnd)));
    if (hasOwnLines) return [start - this.#column(start), lineEnd + 1, ''];
    return next ? [start, this.#startOf(holder, next), ''] : [this.#endOf(previous), end, ''];
  }

  /** A long text that was wrapped, as exports wrap scripts, or that has lines of its own, must not become one line. */
  #overLines(value: Json, old: string, quoting: string | undefined, indent: string): string | undefined {
    if (this.#isJson || typeof value !== 'string') return undefined;
    const wasWrapped = old.includes('\n');
    if (wasWrapped && quoting === 'QUOTE_DOUBLE') return requoted(old, value, indent);
    return value.length > LONGEST_LINE && (wasWrapped || value.includes('\n')) ? quotedLines(value, indent) : undefined;
  }

  #inline(value: Json, quoting?: string, inFlow = true): string {
    if (this.#isJson) return JSON.stringify(value);
    const isVisible = typeof value === 'string' && !/[\p{C}\p{Zl}\p{Zp}]/u.test(value);
    if (isVisible && quoting === 'QUOTE_DOUBLE') return JSON.stringify(value);
    if (isVisible && quoting === 'QUOTE_SINGLE') return `'${value.replaceAll("'", "''")}'`;
    // Commas and brackets need quotes only between brackets.
    return (inFlow ? yamlText([value], true).trim().slice(1, -1) : yamlText(value, true)).trim();
  }

  /** An item of a block list starts at its dash. */
  #startOf(holder: Holder, item: unknown): number {
    if (isPair(item)) return startOf(item.key);
    return holder.flow ? startOf(item) : this.#text.lastIndexOf('-', startOf(item) - 1);
  }

  /** The end of the value itself. The parser counts the blank lines and comments after a block as part of it. */
  #endOf(item: unknown): number {
    if (isPair(item)) return this.#endOf(item.value ?? item.key);
    if (isCollection(item) && !item.flow) return this.#endOf(item.items.at(-1));
    const [start = 0, end = 0] = (isNode(item) && item.range) || [];
    return start + this.#text.slice(start, end).trimEnd().length;
  }

  #indented(block: string, like: number): string {
    return block.replace(/\n$/, '').replace(/\n(?=.)/g, `\n${' '.repeat(this.#column(like))}`);
  }

  #column(offset: number): number {
    return offset - this.#text.slice(0, offset).lastIndexOf('\n') - 1;
  }

  #startsLine(offset: number): boolean {
    return this.#text.slice(offset - this.#column(offset), offset).trim() === '';
  }

  #lineEnd(offset: number): number {
    const end = this.#text.indexOf('\n', offset);
    return end < 0 ? this.#text.length : end;
  }
}

function nest(step: string | number, value: Json): Json {
  return typeof step === 'number' ? [value] : Object.fromEntries([[step, value]]);
}
