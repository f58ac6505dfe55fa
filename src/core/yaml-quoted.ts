// Long text in double quotes, spread over lines so that a change to it can be reviewed. A line that ends in a backslash
// goes on in the next, whose indentation does not count.
import { parseDocument } from 'yaml';

/** Text up to this length stays on one line. */
export const LONGEST_LINE = 100;
/** A shorter piece could match by chance, so it is not searched for. */
const SHORTEST_LANDMARK = 20;

/** One line of a quoted text with any blank lines after it, and the part of the value that it stands for. */
interface Piece {
  readonly source: string;
  readonly value: string;
}

/** `value` with a line for each of its own lines. `indent` goes before all but the first. */
export function quotedLines(value: string, indent: string): string {
  return joined(linesFor(value), indent);
}

/** `value` in place of the double-quoted `source`, keeping each line of the source whose text is still there. */
export function requoted(source: string, value: string, indent: string): string {
  let pieces = piecesOf(source);
  const lines: string[] = [];
  let done = 0;
  while (done < value.length) {
    const next = nextKept(pieces, value, done);
    lines.push(...linesFor(value.slice(done, next?.start)));
    if (!next) break;
    lines.push(next.piece.source);
    done = next.start + next.piece.value.length;
    pieces = pieces.slice(pieces.indexOf(next.piece) + 1);
  }
  const ownIndent = /\n( +)\S/.exec(source)?.[1] ?? indent;
  const text = joined(lines, ownIndent);
  return unquoted(text) === value ? text : quotedLines(value, ownIndent);
}

export function escapeInvisible(text: string): string {
  return text.replace(/(?![\n\t])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return code > 0xffff ? `\\U${code.toString(16).padStart(8, '0')}` : `\\u${code.toString(16).padStart(4, '0')}`;
  });
}

/** Each line ends in a backslash. One that is too long is broken after a space. */
function linesFor(value: string): string[] {
  const line = new RegExp(`[^\\n]{0,${LONGEST_LINE}}(\\n|$)|[^\\n]{1,${LONGEST_LINE}} |[^\\n ]+\\n?| `, 'gu');
  return (value.match(line) ?? [])
    .filter(Boolean)
    .map((part) => `${escapeInvisible(JSON.stringify(part).slice(1, -1)).replace(/^ /, '\\ ')}\\`);
}

function joined(lines: readonly string[], indent: string): string {
  const text = lines.join('\n').replace(/\n(?!\n)/g, `\n${indent}`);
  return `"${text.replace(/\\$/, '')}"`;
}

function piecesOf(source: string): Piece[] {
  const lines = `${source.slice(1, -1)}\\`.split(/\n[ \t]*(?=\S)/);
  // What a line break means depends on there being text after it.
  return lines.map((line) => ({ source: line, value: unquoted(`"${line}\n x"`)?.slice(0, -1) ?? '' }));
}

/** The piece that goes on where the value is `done`, or else the piece that comes back soonest. */
function nextKept(pieces: readonly Piece[], value: string, done: number): { piece: Piece; start: number } | undefined {
  const [first] = pieces;
  if (first?.value && value.startsWith(first.value, done)) return { piece: first, start: done };
  const found = pieces.map((piece) => {
    if (piece.value.length >= SHORTEST_LANDMARK) return { piece, start: value.indexOf(piece.value, done) };
    const endsBoth = piece === pieces.at(-1) && piece.value !== '' && value.endsWith(piece.value);
    return { piece, start: endsBoth ? value.length - piece.value.length : -1 };
  });
  return found.filter(({ start }) => start >= done).sort((a, b) => a.start - b.start)[0];
}

function unquoted(text: string): string | undefined {
  const document = parseDocument(text, { schema: 'failsafe', logLevel: 'error' });
  return document.errors.length === 0 ? String(document.toJS()) : undefined;
}
