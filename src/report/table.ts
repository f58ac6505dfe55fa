import { isRecord, type Json, type JsonObject } from '../core/json.js';
import { terminalText } from './escape.js';
import { type Look, paint } from './look.js';

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

/** Aligned columns. A row's `children` follow it, indented. Columns that are empty throughout are left out. */
export function renderTable(rows: readonly JsonObject[], look: Look): string {
  if (rows.length === 0) return 'Nothing found.';
  const flat = rows.flatMap((row) => withChildren(row, 0));
  const keys = [...new Set(flat.flatMap(({ row }) => Object.keys(row)))].filter(
    (key) => key !== 'children' && flat.some(({ row }) => cellText(row[key]) !== ''),
  );
  const header = keys.map((key) => key.replace(/([a-z])([A-Z])/g, '$1 $2').toUpperCase());
  const body = flat.map(({ row, depth }) =>
    keys.map((key, column) => (column === 0 ? '  '.repeat(depth) : '') + terminalText(cellText(row[key]))),
  );
  const widths = header.map((title, column) =>
    body.reduce((most, cells) => Math.max(most, widthOf(cells[column] ?? '')), title.length),
  );
  const line = (cells: readonly string[]): string =>
    cells
      .map((cell, column) => cell + ' '.repeat((widths[column] ?? 0) - widthOf(cell)))
      .join('  ')
      .trimEnd();
  return [paint(look, 'bold', line(header)), ...body.map(line)].join('\n');
}

function withChildren(row: JsonObject, depth: number): { row: JsonObject; depth: number }[] {
  const children = Array.isArray(row.children) ? row.children.filter(isRecord) : [];
  return [{ row, depth }, ...children.flatMap((child) => withChildren(child, depth + 1))];
}

function cellText(value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  if (Array.isArray(value)) return value.map(cellText).join(', ');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** East Asian characters take two cells. */
function widthOf(text: string): number {
  return [...text.replace(WIDE, '  ').replace(/\p{Mn}/gu, '')].length;
}
