import { Document, isScalar, isSeq, Scalar, type ScalarTag, visit } from 'yaml';
import type { Json } from './json.js';
import { escapeInvisible, LONGEST_LINE, quotedLines } from './yaml-quoted.js';

const LONGEST_FLOW = 90;
const LINE = String.raw`(?:\t|[^\p{C}\p{Zl}\p{Zp}])+`;
/** Text that a `|` block gives back exactly, and in which nothing is hidden. */
const FITS_BLOCK = new RegExp(String.raw`^(?!\s)${LINE}(\n+(?![ \t]*(\n|$))${LINE})+\n?$`, 'u');
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;

/** A long text of several lines that fits no block, such as a script with Windows line ends. */
class LongText {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

const LONG_TEXT: ScalarTag = {
  tag: '!long-text',
  // The library picks a default tag by `identify`, and does not print it.
  default: true,
  identify: (value) => value instanceof LongText,
  resolve: (text) => text,
  stringify: ({ value }, { indent }) => quotedLines((value as LongText).text, indent || '  '),
};

/** YAML as a person would write it: blocks, with short lists and list items on one line. `flow`: all on one line. */
export function yamlText(value: Json, flow = false): string {
  // YAML 1.1 quotes the most, so that every other tool reads the same values.
  const document = new Document(value, { version: '1.1', aliasDuplicateObjects: false, customTags: [LONG_TEXT] });
  visit(document, {
    Scalar(key, node) {
      if (typeof node.value !== 'string' || !(INVISIBLE.test(node.value) || node.value === '<<')) return;
      const asBlock = !flow && key !== 'key' && FITS_BLOCK.test(node.value);
      node.type = asBlock ? Scalar.BLOCK_LITERAL : Scalar.QUOTE_DOUBLE;
      const isLong = node.value.length > LONGEST_LINE && node.value.includes('\n');
      if (isLong && !asBlock && !flow && key !== 'key') node.value = new LongText(node.value);
    },
    Collection(key, node) {
      const leaves = isSeq(node) ? node.items : node.items.flatMap((pair) => [pair.key, pair.value]);
      const line = leaves.every(isScalar) ? leaves.join(', ') : undefined;
      const isShort = line !== undefined && line.length <= LONGEST_FLOW && !line.includes('\n');
      node.flow = flow || (key !== null && isShort && (isSeq(node) || typeof key === 'number'));
    },
  });
  const options = { lineWidth: 0, directives: false, doubleQuotedMinMultiLineLength: Number.POSITIVE_INFINITY };
  const padded = document.toString(options);
  // Padding suits braces but not brackets, and the library has one switch for both.
  return escapeInvisible(unpadLists(padded));
}

function unpadLists(text: string): string {
  if (/[|>][+-]?\d?\n/.test(text)) return text;
  return text.replace(/^([ -]*(?:\w+: )?)\[ (.*) \]$/gm, '$1[$2]');
}
