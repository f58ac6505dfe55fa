import { Document, isScalar, isSeq, Scalar, visit } from 'yaml';
import type { Json } from './json.js';

const LONGEST_FLOW = 90;
/** Text that a `|` block gives back exactly, and in which nothing is hidden. */
const FITS_BLOCK = /^(?!\s)[^\p{C}\p{Zl}\p{Zp}]+(\n+(?! *(\n|$))[^\p{C}\p{Zl}\p{Zp}]+)+\n?$/u;
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;

/** YAML as a person would write it: blocks, with short lists and list items on one line. `flow`: all on one line. */
export function yamlText(value: Json, flow = false): string {
  // YAML 1.1 quotes the most, so that every other tool reads the same values.
  const document = new Document(value, { version: '1.1', aliasDuplicateObjects: false });
  visit(document, {
    Scalar(key, node) {
      if (typeof node.value !== 'string' || !(INVISIBLE.test(node.value) || node.value === '<<')) return;
      const asBlock = !flow && key !== 'key' && FITS_BLOCK.test(node.value);
      node.type = asBlock ? Scalar.BLOCK_LITERAL : Scalar.QUOTE_DOUBLE;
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
  return unpadLists(padded).replace(/(?!\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escaped);
}

function unpadLists(text: string): string {
  if (/[|>][+-]?\d?\n/.test(text)) return text;
  return text.replace(/^([ -]*(?:\w+: )?)\[ (.*) \]$/gm, '$1[$2]');
}

function escaped(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  return code > 0xffff ? `\\U${code.toString(16).padStart(8, '0')}` : `\\u${code.toString(16).padStart(4, '0')}`;
}
