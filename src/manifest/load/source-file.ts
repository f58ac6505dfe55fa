import { Composer, type Document, isScalar, type Node, Parser, parseDocument } from 'yaml';
import { type Diagnostic, type SourceLocation, VraformError } from '../../core/errors.js';
import { describeSyntaxError, LONGEST_EXCERPT, unquotedVariableHint } from '../../core/yaml-nodes.js';

/** One YAML document of a file. It keeps its span and not its syntax tree, which would cost a large project dearly. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface ParsedDocument extends Span {
  readonly root: Node | null;
  /** What to add to the offsets in `root` to get those in the file. */
  readonly base: number;
  readonly fault?: Diagnostic;
}

// With the failsafe schema every scalar is text as typed, and our own schema decides what it means.
const PARSING = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, logLevel: 'error' } as const;
const SECRET_KEY = /(secret|pas+wo?r?d|pwd|token)\w*["']?\s*:/i;

export function isEmpty({ root, fault }: ParsedDocument): boolean {
  return !fault && (root === null || (isScalar(root) && /^(~|null|)$/.test(root.source ?? '')));
}

/** Why a file could not be opened, placed at its start. */
export function unreadable(path: string, error: unknown): Diagnostic {
  if (!(error instanceof VraformError)) throw error;
  return { severity: 'error', message: error.message, hint: error.hint, location: { file: path, line: 1, column: 1 } };
}

/** A YAML or JSON file that can say where things are in it. */
export class SourceFile {
  /** Relative to the project, with forward slashes. */
  readonly path: string;
  readonly text: string;
  #lineStarts: number[] | undefined;
  #holdsKey: boolean | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  /** Parses one document at a time, so that a caller can do other work in between. */
  *documents(): Generator<ParsedDocument> {
    for (const document of new Composer(PARSING).compose(new Parser().parse(this.text))) {
      const [offset, , end] = document.range;
      const start = offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
      yield this.#parsed(document, { start, end }, 0);
    }
  }

  documentAt(span: Span): ParsedDocument {
    return this.#parsed(parseDocument(this.text.slice(span.start, span.end), PARSING), span, span.start);
  }

  locate(offset: number): SourceLocation {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1)];
    const starts = this.#lineStarts;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const line = (index: number): string => this.text.slice(starts[index], (starts[index + 1] ?? Infinity) - 1);
    const shown = line(low).length <= LONGEST_EXCERPT && !this.#maySpellSecret(line, low);
    return {
      file: this.path,
      line: low + 1,
      column: offset - (starts[low] ?? 0) + 1,
      ...(shown && { excerpt: line(low) }),
    };
  }

  /** Whether the line, or one that it is indented under, has a key that a secret would have. */
  #maySpellSecret(line: (index: number) => string, at: number): boolean {
    this.#holdsKey ??= this.text.includes('PRIVATE KEY');
    let depth = Number.POSITIVE_INFINITY;
    for (let index = at; index >= 0 && depth > 0 && !this.#holdsKey; index--) {
      const indent = line(index).search(/\S/);
      if (indent < 0 || indent >= depth) continue;
      if (SECRET_KEY.test(line(index))) return true;
      depth = indent;
    }
    return this.#holdsKey;
  }

  #parsed({ contents: root, errors }: Document.Parsed, { start, end }: Span, base: number): ParsedDocument {
    // Later errors mostly follow from the first, but a tab explains whatever comes before it.
    const error = errors.find(({ code }) => code === 'TAB_AS_INDENT') ?? errors[0];
    if (!error) return { root, start, end, base };
    const location = this.locate(base + error.pos[0]);
    const hint = syntaxHint(location.excerpt ?? '');
    return {
      root,
      start,
      end,
      base,
      fault: { severity: 'error', message: describeSyntaxError(error), hint, location },
    };
  }
}

function syntaxHint(line: string): string {
  if (line.includes('\u00a0')) return 'The line has a no-break space, as text from a web page may. Type a space there.';
  return (
    unquotedVariableHint(line) ??
    'Check the indentation, and put text that holds a colon or starts with a symbol in quotes.'
  );
}
