// Reads CSV and TSV as spreadsheets save them. What could be read in two ways is an error, because a row that is
// misread could become a delete.
import { CsvError, parse } from 'csv-parse/sync';
import type { Diagnostic } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { RowPlace } from '../../core/project.js';
import { count, normalText, quote } from '../../core/text.js';
import { guessType } from './coerce.js';

export interface Table {
  /** One for each row below the header, with the header's cells as keys. */
  readonly entries: JsonObject[];
  readonly places: RowPlace[];
}

interface Row extends RowPlace {
  readonly cells: readonly string[];
}

interface Flaw {
  readonly line: number;
  readonly message: string;
  readonly hint: string;
}

/** The file as one separator splits it. `rows` starts with the header. */
interface Reading {
  readonly separator: string;
  readonly rows: readonly Row[];
  readonly flaws: readonly Flaw[];
}

/** Excel takes the separator from the locale: a semicolon where the comma is the decimal mark. */
const SEPARATORS = [',', ';', '\t', '|'];
/** Excel's own way to name the separator, in a first line that it does not show. */
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*(?=\n)/i;
/** Such as #REF!, #DIV/0!, #NAME? and #N/A, which Excel also translates. */
const FORMULA_ERROR = /^#([¡¿]?[\p{Lu}/0]+[!?]|N\/[ABD]|NV)$/u;
const SUM_LABEL = /^((grand |sub)?total[e]?|sum|summe|gesamt|ergebnis|somme|totaal|summa|итого):?$/i;
const MOST_ERRORS = 5;

export function readTable(file: string, text: string): Table | Diagnostic[] {
  const { rows, flaws } = bestReading(text, /\.tsv$/i.test(file) ? '\t' : ',');
  if (flaws.length > 0) {
    return flaws
      .slice(0, MOST_ERRORS)
      .map(({ line, ...flaw }) => ({ severity: 'error', ...flaw, location: { file, line, column: 1 } }));
  }
  const [header, ...body] = rows;
  const columns = (header?.cells ?? []).flatMap((name, index) => (name === '' ? [] : { name, index }));
  return {
    entries: body.map(({ cells }) =>
      Object.fromEntries(columns.map(({ name, index }) => [name, cells[index] ? guessType(cells[index]) : null])),
    ),
    places: body.map(({ line, row }) => ({ line, row })),
  };
}

/** The separator is the one that splits the header. The others may stand in cells, as text. */
function bestReading(text: string, usual: string): Reading {
  const named = SEPARATOR_LINE.exec(text)?.[1];
  if (named) return readWith(named, text.replace(SEPARATOR_LINE, ''), -1);
  const splitting = SEPARATORS.map((separator) => readWith(separator, text)).filter((each) => columnsOf(each) > 1);
  const [sound, rival] = splitting.filter(({ flaws }) => flaws.length === 0);
  if (!sound) return splitting.sort((a, b) => columnsOf(b) - columnsOf(a))[0] ?? readWith(usual, text);
  if (!rival) return sound;
  const message = `Both ${quote(sound.separator)} and ${quote(rival.separator)} could separate the cells of this file.`;
  const hint = 'Add a first line that names the separator, as in "sep=;".';
  return { ...sound, flaws: [{ line: 1, message, hint }] };
}

function columnsOf({ rows: [header] }: Reading): number {
  return header ? filled(header) : 0;
}

function readWith(separator: string, text: string, rowsBefore = 0): Reading {
  const all: Row[] = [];
  let line = 1;
  try {
    parse(text, {
      delimiter: separator,
      record_delimiter: '\n',
      relax_column_count: true,
      trim: separator !== '\t',
      on_record(cells: string[], { lines }) {
        all.push({ line, row: rowsBefore + all.length + 1, cells: cells.map((cell) => normalText(cell).trim()) });
        line = lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const message =
      error.code === 'CSV_QUOTE_NOT_CLOSED'
        ? 'A quote in this row is never closed. The file may be cut off.'
        : 'This row has a quote in the middle of a cell.';
    const hint = 'Put the whole cell in quotes, and write each quote inside it twice: "19"" rack".';
    return { separator, rows: fromHeader(all), flaws: [{ line, message, hint }] };
  }
  const rows = fromHeader(all);
  return { separator, rows, flaws: flawsOf(rows, separator) };
}

/**
 * Without empty rows, and without a title above the header. A title has one cell, and a spreadsheet pads it to the
 * width of the table; otherwise it needs an empty line below, or a # in front, as PowerShell's #TYPE line has.
 * Anything else may be a table of one column.
 */
function fromHeader(all: readonly Row[]): Row[] {
  const rows = all.filter((row) => filled(row) > 0);
  const start = rows.findIndex((row) => filled(row) > 1);
  const [header, title] = [rows[start], rows[start - 1]];
  if (!header || !title) return rows;
  const hasTitle =
    title.cells.length === header.cells.length || title.row + 1 < header.row || title.cells[0]?.startsWith('#');
  return hasTitle ? rows.slice(start) : rows;
}

function filled({ cells }: Row): number {
  return cells.filter((cell) => cell !== '').length;
}

function flawsOf([header, ...body]: readonly Row[], separator: string): Flaw[] {
  if (!header) {
    return [
      { line: 1, message: 'This data file is empty.', hint: 'Restore what it held, or take it out of varFiles.' },
    ];
  }
  const names = header.cells;
  const twice = names.find((name, index) => name !== '' && names.indexOf(name) < index);
  if (twice !== undefined) {
    return [{ line: header.line, message: `Two columns are called ${quote(twice)}.`, hint: 'Rename or remove one.' }];
  }
  const width = names.findLastIndex((name) => name !== '') + 1;
  return body.flatMap(({ line, cells }, position): Flaw[] => {
    const flaw = (message: string, hint: string): Flaw[] => [{ line, message, hint }];
    if (cells.length < width) {
      return flaw(
        `This row has ${count(cells.length, 'cell')}, and the header in line ${header.line} has ${width}.`,
        `If the file is cut off, restore it. Otherwise keep the ${quote(separator)} for each empty cell, and remove notes below the table.`,
      );
    }
    const stray = cells.findIndex((cell, index) => cell !== '' && !names[index]);
    if (stray >= 0) {
      return flaw(
        `Cell ${stray + 1} of this row has no column name in the header, which is line ${header.line}.`,
        `Name the column. If a cell holds a ${quote(separator)}, put that cell in quotes. If line ${header.line} is a title, remove it.`,
      );
    }
    if (names.every((name, index) => name === (cells[index] ?? '')))
      return flaw('This row repeats the header.', 'Remove it.');
    const label = cells.find((cell) => cell !== '') ?? '';
    if (position > 0 && position === body.length - 1 && SUM_LABEL.test(label)) {
      return flaw(`The last row, ${quote(label)}, looks like a sum.`, 'Remove it. If it is a real entry, move it up.');
    }
    const broken = cells.findIndex((cell) => FORMULA_ERROR.test(cell));
    if (broken < 0) return [];
    const message = `The column ${quote(names[broken] ?? '')} holds ${cells[broken]}, the error of a formula.`;
    return flaw(message, 'Correct it in the spreadsheet, and save the file again.');
  });
}
