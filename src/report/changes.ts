import { structuredPatch } from 'diff/lib/patch/create.js';
import { isRecord, type Json } from '../core/json.js';
import { terminalText } from './escape.js';
import { type Look, paint, type Tone } from './look.js';

export type Mark = '+' | '-' | '~' | '!' | ' ';

/** One line of a difference. Its text is not escaped yet. */
export interface Line {
  readonly mark: Mark;
  readonly text: string;
  /** It belongs to the multi-line text of the field above it. */
  readonly nested?: boolean;
}

const TONES: Readonly<Record<Mark, Tone | undefined>> = {
  '+': 'green',
  '-': 'red',
  '~': 'yellow',
  '!': 'alarm',
  ' ': undefined,
};
/** Beyond this, two texts have so little in common that a line diff is slow and no help. */
const MOST_EDITS = 2000;

/** One field going from `before` to `after`. Text of several lines, or a list of mappings, gets a line diff. */
export function changeLines(field: string, before: Json | undefined, after: Json | undefined): Line[] {
  const mark = before === undefined ? '+' : after === undefined ? '-' : '~';
  const asDiff = (old: string, next: string): Line[] => [
    { mark, text: `${field}:` },
    ...lineDiff(old, next).map((line) => ({ ...line, nested: true })),
  ];
  if (isMultiLine(before, after)) return asDiff(String(before ?? ''), String(after ?? ''));
  if (isListOfMappings(before) && isListOfMappings(after))
    return asDiff(before.map(valueText).join('\n'), after.map(valueText).join('\n'));
  if (mark === '~') return [{ mark, text: `${field}: ${valueText(before)} -> ${valueText(after)}` }];
  const rest = withoutKey(field, after ?? before);
  return [{ mark, text: rest === undefined ? field : `${field}: ${valueText(rest)}` }];
}

function isListOfMappings(value: Json | undefined): value is Json[] {
  return Array.isArray(value) && value.every(isRecord);
}

/**
 * What an item of a list holds beside its key, which the field's name shows already. Of `{ path: "a", sizeGB: 5 }` at
 * `storage[a]`, that is `{ sizeGB: 5 }`. Undefined if the key is all that it holds.
 */
function withoutKey(field: string, item: Json | undefined): Json | undefined {
  const isKey = (...parts: (Json | undefined)[]): boolean => {
    const [key, qualifier] = parts;
    if (!parts.every((part) => typeof part === 'string')) return false;
    return field.endsWith(qualifier === undefined ? `[${key}]` : `[${key} (${qualifier})]`);
  };
  if (!isRecord(item) || !field.endsWith(']')) return isKey(item) ? undefined : item;
  const names = Object.keys(item);
  // A key is one field, or two as in `actions[Back up (Virtual Machine)]`.
  const candidates = [...names.map((name) => [name]), ...names.flatMap((one) => names.map((other) => [one, other]))];
  const keyFields = candidates.find((some) => isKey(...some.map((name) => item[name]))) ?? [];
  const rest = Object.entries(item).filter(([name, value]) => value !== undefined && !keyFields.includes(name));
  return rest.length > 0 ? Object.fromEntries(rest) : undefined;
}

export function isMultiLine(...values: (Json | undefined)[]): boolean {
  const texts = values.filter((value) => value !== undefined);
  return texts.every((value) => typeof value === 'string') && texts.some((text) => text.includes('\n'));
}

/** The changed lines, with a little context. */
export function lineDiff(before: string, after: string): Line[] {
  const linesOf = (text: string, mark: Mark): Line[] =>
    text === ''
      ? []
      : text
          .replace(/\n$/, '')
          .split('\n')
          .map((line) => ({ mark, text: line }));
  const patch =
    before && after && structuredPatch('', '', before, after, '', '', { context: 3, maxEditLength: MOST_EDITS });
  if (!patch) return [...linesOf(before, '-'), ...linesOf(after, '+')];
  return patch.hunks.flatMap(({ oldStart, lines }): Line[] => [
    ...(oldStart > 1 ? [{ mark: ' ' as const, text: '...' }] : []),
    ...lines.flatMap((line, index): Line[] => {
      if (!line.startsWith('\\')) return [{ mark: line[0] as Mark, text: line.slice(1) }];
      // The note on a missing last line end matters only when that is the difference.
      return before.endsWith('\n') === after.endsWith('\n')
        ? []
        : [{ mark: lines[index - 1]?.[0] as Mark, text: '(no line end)' }];
    }),
  ]);
}

export function valueText(value: Json | undefined): string {
  if (value === undefined) return '(not set)';
  if (Array.isArray(value)) return `[${value.map(valueText).join(', ')}]`;
  if (!isRecord(value) || Object.keys(value).length === 0) return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, child]) => `${key}: ${valueText(child)}`)
    .join(', ')} }`;
}

export function terminalLine({ mark, text, nested }: Line, look: Look): string {
  const shown = terminalText(text);
  if (nested) return `          ${paint(look, TONES[mark], `${mark} ${shown}`)}`;
  return `      ${paint(look, TONES[mark], mark)} ${shown}`;
}

/** For a `diff` code block, which colours by the first column and knows `!` for a change. */
export function diffBlockLine({ mark, text, nested }: Line): string {
  return `${mark === '~' ? '!' : mark} ${nested ? '    ' : ''}${terminalText(text)}`;
}
