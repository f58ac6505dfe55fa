import type { DriftField, DriftFinding, DriftReport, DriftStatus } from '../../core/results.js';
import { count } from '../../core/text.js';
import { isMultiLine, type Line, lineDiff, valueText } from '../changes.js';
import { markupText } from '../escape.js';
import { pageHtml } from '../page.js';
import { SCRIPT, STYLE } from './page-assets.js';
import { remarksOn, STATUS_ORDER, STATUSES } from './wording.js';

/** With more changed objects than this, each starts folded so that the list can be scanned. */
const MOST_UNFOLDED = 20;

/** Without scripts the page shows everything. */
export function driftHtml(report: DriftReport): string {
  const { summary, findings, drifted } = report;
  const drifting = summary.changed + summary.missing + summary.unexpected;
  const headline = drifted ? `${count(drifting, 'object has', 'objects have')} drifted` : 'No drift';
  const kinds = [...new Set(findings.map(({ kind }) => kind))].sort().map(markupText);
  const body = `<section class="tiles" aria-label="Summary and filter by status">
${STATUS_ORDER.map((status) => tile(status, summary[status])).join('\n')}
<div class="tile inSync"><b>${summary.inSync}</b> In sync<small>live equals declared</small></div>
</section>
<section class="filters" hidden>
<input id="search" type="search" placeholder="Filter by name, field or value" aria-label="Filter by name, field or value">
<select id="kind" aria-label="Kind"><option value="">All kinds</option>${kinds.map((kind) => `<option>${kind}</option>`).join('')}</select>
<button id="fold" type="button">Fold or unfold all</button>
<output id="shown"></output>
</section>
<main>
${findings.map((finding) => findingHtml(finding, summary.changed <= MOST_UNFOLDED)).join('\n')}
</main>`;
  return pageHtml(report, { headline, tone: drifted ? 'missing' : 'inSync', body, style: STYLE, script: SCRIPT });
}

function tile(status: DriftStatus, total: number): string {
  const { title, meaning } = STATUSES[status];
  const box = `<input type="checkbox" value="${status}"${total > 0 ? ' checked' : ' disabled'}>`;
  return `<label class="tile ${status}">${box}<b>${total}</b> ${title}<small>${meaning}</small></label>`;
}

function findingHtml(finding: DriftFinding, open: boolean): string {
  const { status, kind, address, fields = [], location } = finding;
  const title = `<span class="badge">${STATUSES[status].title}</span> <b>${markupText(address)}</b>`;
  const place = location ? [`Declared at ${location.file}:${location.line}.`] : [];
  const remarks = markupText([...remarksOn(finding), ...place].join(' '));
  const attributes = `class="finding ${status}" data-status="${status}" data-kind="${markupText(kind)}"`;
  if (fields.length === 0)
    return `<div ${attributes}><div class="title">${title} <small>${remarks}</small></div></div>`;
  const names = markupText(fields.map(({ field }) => field).join(', '));
  return `<details ${attributes}${open ? ' open' : ''}><summary class="title">${title} <small class="fields">${names}</small></summary>
<table><thead><tr><th>Field</th><th>Declared</th><th>Live</th></tr></thead><tbody>
${fields.map(fieldRows).join('\n')}
</tbody></table><p><small>${remarks}</small></p></details>`;
}

function fieldRows({ field, declared, live }: DriftField): string {
  const cell = (style: string, text: string | undefined): string =>
    text === undefined ? '<td></td>' : `<td class="${style}">${markupText(text)}</td>`;
  const name = (rows: number): string => `<th scope="row" rowspan="${rows}">${markupText(field)}</th>`;
  if (!isMultiLine(declared, live)) {
    const sides = [
      cell(declared === undefined ? 'unset' : 'old', valueText(declared)),
      cell(live === undefined ? 'unset' : 'new', valueText(live)),
    ];
    return `<tr>${name(1)}${sides.join('')}</tr>`;
  }
  const rows = sideBySide(lineDiff(String(declared ?? ''), String(live ?? '')));
  return rows
    .map(([left, right], index) => {
      const sides =
        cell(left?.mark === '-' ? 'old' : 'same', left?.text) + cell(right?.mark === '+' ? 'new' : 'same', right?.text);
      return `<tr class="${index > 0 ? 'more' : ''}">${index === 0 ? name(rows.length) : ''}${sides}</tr>`;
    })
    .join('');
}

/** Puts each added line beside the removed one that it takes the place of. */
function sideBySide(lines: readonly Line[]): [Line | undefined, Line | undefined][] {
  const rows: [Line | undefined, Line | undefined][] = [];
  let unpaired = 0;
  for (const line of lines) {
    const waiting = rows[unpaired];
    if (line.mark === '+' && waiting) waiting[1] = line;
    else rows.push([line.mark === '+' ? undefined : line, line.mark === '-' ? undefined : line]);
    if (line.mark !== '-') unpaired = line.mark === '+' ? unpaired + 1 : rows.length;
  }
  return rows;
}
