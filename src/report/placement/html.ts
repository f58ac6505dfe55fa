import { groupBy } from '../../core/json.js';
import type { Gauge, PlacementItem, PlacementReport, PlacementStatus } from '../../core/placement.js';
import { count } from '../../core/text.js';
import { markupText, visibleText } from '../escape.js';
import { pageHtml } from '../page.js';
import { SCRIPT, STYLE } from './page-assets.js';
import { NO_PAIRS, STATUS_ORDER, STATUSES } from './wording.js';

interface Bar extends Gauge {
  readonly name: string;
  readonly remark?: string;
}

/** The matrix and the bars show without scripts. Opening a cell and filtering need the page's own. */
export function placementHtml(report: PlacementReport): string {
  const { summary, items, reservations, networkProfiles } = report;
  const barsOf = (gauge: 'memoryMB' | 'storageGB'): Bar[] =>
    reservations.map((each) => ({
      ...each[gauge],
      name: each.name,
      remark: each.enabled ? each.businessGroup : `${each.businessGroup}, disabled`,
    }));
  const body = `<section class="tiles" aria-label="Summary and filter by status">
${STATUS_ORDER.map((status) => tile(status, summary[status])).join('\n')}
</section>
<section class="filters" hidden>
<input id="team" type="search" placeholder="Filter teams" aria-label="Filter teams">
<input id="item" type="search" placeholder="Filter items" aria-label="Filter items">
<output id="shown"></output>
</section>
<main>
${items.length > 0 ? matrix(items) : `<p>${NO_PAIRS}</p>`}
<section class="capacity">
${bars('Memory', 'GB', barsOf('memoryMB'), 1024)}
${bars('Storage', 'GB', barsOf('storageGB'))}
${bars(
  'Addresses',
  'in use',
  networkProfiles.map(({ name, addresses }) => ({ name, ...addresses })),
)}
</section>
</main>`;
  return pageHtml(report, { ...headlineOf(report), body, style: STYLE, script: SCRIPT });
}

function headlineOf({ items, summary }: PlacementReport): { headline: string; tone: string } {
  const stranded = new Set(items.filter(({ status }) => status === 'none').map(({ businessGroup }) => businessGroup));
  if (stranded.size > 0)
    return { headline: `${count(stranded.size, 'team has', 'teams have')} an item with no place`, tone: 'none' };
  if (summary.unknown > 0) return { headline: 'No request is known to fail', tone: 'unknown' };
  return items.length > 0
    ? { headline: 'Every team can deploy', tone: 'fits' }
    : { headline: 'Nothing to place', tone: '' };
}

function tile(status: PlacementStatus, total: number): string {
  const { title, meaning, mark } = STATUSES[status];
  const box = `<input type="checkbox" value="${status}"${total > 0 ? ' checked' : ' disabled'}>`;
  return `<label class="tile ${status}">${box}<b>${total}</b> ${mark} ${title}<small>${meaning}</small></label>`;
}

/** Teams and items with the most failures come first, so a large matrix opens on what needs attention. */
function matrix(items: readonly PlacementItem[]): string {
  const worstFirst = (keyOf: (item: PlacementItem) => string): [string, PlacementItem[]][] => {
    const total = (some: readonly PlacementItem[], wanted: PlacementStatus): number =>
      some.filter(({ status }) => status === wanted).length;
    return [...groupBy(items, keyOf)]
      .map((entry) => ({ entry, none: total(entry[1], 'none'), unknown: total(entry[1], 'unknown') }))
      .sort(
        (a, b) =>
          b.none - a.none || b.unknown - a.unknown || a.entry[0].localeCompare(b.entry[0], 'en', { numeric: true }),
      )
      .map(({ entry }) => entry);
  };
  const columns = worstFirst(({ catalogItem }) => catalogItem).map(([name]) => name);
  // Many cells say the same, so each distinct text is stored once.
  const texts = new Map<string, number>();
  const cell = (namesakes: PlacementItem[] = []): string => {
    const status = STATUS_ORDER.find((each) => namesakes.some((item) => item.status === each));
    if (!status) return '<td></td>';
    const text = JSON.stringify(namesakes.flatMap(explanationOf).map(([tag, line]) => [tag, visibleText(line)]));
    if (!texts.has(text)) texts.set(text, texts.size);
    const { mark, title } = STATUSES[status];
    return `<td class="${status}" data-text="${texts.get(text)}" aria-label="${title}">${mark}</td>`;
  };
  const heading = (scope: string, name: string): string => `<th scope="${scope}"><span>${markupText(name)}</span></th>`;
  const rows = worstFirst(({ businessGroup }) => businessGroup).map(([team, ofTeam]) => {
    const byName = groupBy(ofTeam, ({ catalogItem }) => catalogItem);
    return `<tr>${heading('row', team)}${columns.map((name) => cell(byName.get(name))).join('')}</tr>`;
  });
  return `<section class="board">
<div class="matrix"><table role="grid" aria-label="Teams and catalog items"${columns.length > 6 ? ' class="dense"' : ''}>
<thead><tr><td></td>${columns.map((name) => heading('col', name)).join('')}</tr></thead>
<tbody>
${rows.join('\n')}
</tbody></table></div>
<aside id="reasons" aria-live="polite"><noscript>The reasons need scripts. The text and JSON formats have them too.</noscript></aside>
</section>
<p><small>Choose a cell, or move with the arrow keys. An empty cell is an item that the team is not entitled to.</small></p>
<script id="texts" type="application/json">[${[...texts.keys()].join(',\n').replaceAll('<', '\\u003c')}]</script>`;
}

/** What a cell opens: lines, each with the element that shows it. */
function explanationOf({ cause, reasons, machines }: PlacementItem): [string, string][] {
  const lines = (tag: string, texts: readonly string[]): [string, string][] => texts.map((text) => [tag, text]);
  return [
    ...lines('p', cause ? [`Because ${cause}.`] : []),
    ...lines(
      'li',
      reasons.filter((reason) => reason !== cause),
    ),
    ...machines
      .filter(({ reservations }) => reservations.length > 0)
      .flatMap(({ component, count: least, reservations, estimatedRoom }) => [
        ...lines('h3', [`${component}, ${count(least, 'machine')}`]),
        ...lines('p', [`vRA tries ${reservations.join(', then ')}.`]),
        ...lines(
          'small',
          estimatedRoom === undefined ? [] : [`Estimate: room for about ${estimatedRoom} more of this size.`],
        ),
      ]),
  ];
}

function bars(title: string, unit: string, all: readonly Bar[], perUnit = 1): string {
  const shareOf = ({ used, total }: Bar): number => (used === undefined ? -1 : used / total);
  const shown = (amount: number): number => Math.round((10 * amount) / perUnit) / 10;
  const rows = all
    .filter(({ total }) => total > 0)
    .sort((a, b) => shareOf(b) - shareOf(a))
    .map((bar) => {
      const { name, remark, used, total } = bar;
      const label = `<span><b>${markupText(name)}</b> <small>${markupText(remark ?? '')}</small></span>`;
      if (used === undefined) return `<li>${label}<small>use not shown, of ${shown(total)}</small></li>`;
      const percent = Math.round(100 * shareOf(bar));
      const meter = `<meter max="100" low="75" high="90" optimum="0" value="${percent}" aria-hidden="true"></meter>`;
      return `<li>${label}<small>${percent}%, ${shown(used)} of ${shown(total)} ${unit}</small>${meter}</li>`;
    });
  const list =
    rows.length > 0
      ? `<ol tabindex="0" aria-label="${title}">\n${rows.join('\n')}\n</ol>`
      : '<p><small>None.</small></p>';
  return `<div><h2>${title} <small>fullest first</small></h2>${list}</div>`;
}
