// The placement page's own style and script. Neither holds any text of a report.

export const STYLE = `
body { max-width: 110rem; }
.none { --tone: var(--red); } .unknown { --tone: var(--amber); } .fits { --tone: var(--green); }
.filters { position: static; }
.filters input { flex: 1 1 10rem; }
h2 { margin: 0 0 .3rem; font-size: 1.05rem; overflow-wrap: anywhere; }
h2 small { font-weight: 400; }
.board { display: grid; grid-template-columns: minmax(0, max-content) minmax(21rem, 1fr); gap: .6rem; }
@media (max-width: 48rem) { .board { grid-template-columns: minmax(0, 1fr); } }
.matrix, aside, .capacity > div { background: var(--card); border: 1px solid var(--line); border-radius: 6px; }
.matrix, aside { max-height: 70vh; overflow: auto; }
.matrix { scroll-padding: 13rem 0 0 13.5rem; }
table { border-spacing: 0; font-size: .85rem; }
th, td { padding: .3rem .6rem; border: solid var(--line); border-width: 0 1px 1px 0; }
th span { display: block; inline-size: max-content; max-inline-size: 12rem; line-height: 1.2; overflow-wrap: anywhere; }
thead, tbody th, thead td { position: sticky; background: var(--card); }
thead { top: 0; z-index: 1; }
tbody th, thead td { left: 0; text-align: left; }
thead td { z-index: 1; }
.dense thead th { padding: .4rem 0; vertical-align: bottom; }
.dense thead span { margin: auto; writing-mode: vertical-rl; rotate: 180deg; text-align: left; }
.dense tbody td { min-width: 1.6rem; padding: 0; }
.dense tbody th { padding-block: .2rem; }
td[data-text] { color: var(--tone); text-align: center; cursor: pointer; }
td.none { background: var(--red); color: var(--card); font-weight: 700; }
td.unknown { background: color-mix(in srgb, var(--amber) 18%, var(--card)); font-weight: 700; }
td[aria-selected] { outline: 3px solid var(--ink); outline-offset: -3px; }
aside { padding: .7rem .9rem; border-left: 4px solid var(--tone, var(--line)); overflow-wrap: anywhere; }
aside > b { color: var(--tone); }
aside p, aside ul { margin: .3rem 0; }
aside ul { padding-left: 1.1rem; }
aside h3 { margin: .7rem 0 0; font-size: .95rem; }
main > p { margin: .3rem 0 .8rem; }
.capacity { display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); gap: .6rem; }
.capacity > div { padding: .6rem .8rem; }
ol { max-height: 24rem; margin: 0; padding: 0; overflow: auto; list-style: none; }
ol li { display: grid; grid-template-columns: minmax(0, 1fr) auto; gap: 0 .5rem; align-items: baseline; padding: .1rem 0; font-size: .9rem; overflow-wrap: anywhere; }
meter { grid-column: 1 / -1; width: 100%; }
`;

export const SCRIPT = `
const all = (selector) => [...document.querySelectorAll(selector)];
const [team, item, shown, reasons, texts] = ['team', 'item', 'shown', 'reasons', 'texts'].map((id) => document.getElementById(id));
const table = document.querySelector('table');
const rows = all('tbody tr');
const headings = all('thead th');
const explanations = texts ? JSON.parse(texts.textContent) : [];
let chosen;

function add(parent, tag, text = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}
function choose(cell) {
  chosen?.removeAttribute('aria-selected');
  chosen?.removeAttribute('tabindex');
  chosen = cell;
  cell.setAttribute('aria-selected', 'true');
  cell.tabIndex = 0;
  reasons.className = cell.className;
  reasons.replaceChildren();
  add(reasons, 'h2', cell.parentElement.cells[0].textContent + ': ' + headings[cell.cellIndex - 1].textContent);
  add(reasons, 'b', cell.dataset.text ? cell.textContent + ' ' + cell.getAttribute('aria-label') : 'Not entitled');
  for (const [tag, text] of explanations[cell.dataset.text] ?? []) {
    const list = tag === 'li' && (reasons.lastChild.tagName === 'UL' ? reasons.lastChild : add(reasons, 'ul'));
    add(list || reasons, tag, text);
  }
}
function filter() {
  const statuses = all('.tile input:checked').map((box) => box.value);
  const matches = (element, box) => element.textContent.toLowerCase().includes(box.value.trim().toLowerCase());
  const named = headings.map((heading) => matches(heading, item));
  const wanted = new Set();
  for (const row of rows) {
    const cells = matches(row.cells[0], team) ? [...row.cells].slice(1) : [];
    const columns = cells.flatMap((cell, column) => (named[column] && statuses.includes(cell.className) ? column : []));
    for (const column of columns) wanted.add(column);
    row.hidden = columns.length === 0;
  }
  headings.forEach((heading, column) => {
    if (heading.hidden !== wanted.has(column)) return;
    for (const row of table.rows) row.cells[column + 1].hidden = !wanted.has(column);
  });
  shown.value = rows.filter((row) => !row.hidden).length + ' of ' + rows.length + ' teams, ' + wanted.size + ' of ' + headings.length + ' items';
  if (chosen && !chosen.closest('[hidden]')) return;
  const first = statuses.map((status) => table.querySelector('tr:not([hidden]) td.' + status + ':not([hidden])')).find(Boolean);
  if (first) choose(first);
}
function neighbour(key) {
  const side = /Left|Up/.test(key) ? 'previousElementSibling' : 'nextElementSibling';
  const isSideways = /Left|Right/.test(key);
  let next = (isSideways ? chosen : chosen.parentElement)[side];
  while (next?.hidden) next = next[side];
  return isSideways ? next : next?.cells[chosen.cellIndex];
}
function open(cell) {
  if (!cell?.matches('tbody td')) return;
  choose(cell);
  cell.focus();
}
if (table) {
  table.addEventListener('click', ({ target }) => open(target));
  table.addEventListener('keydown', (event) => {
    if (!event.key.startsWith('Arrow')) return;
    event.preventDefault();
    open(neighbour(event.key));
  });
  document.addEventListener('input', filter);
  document.querySelector('.filters').hidden = false;
  filter();
}
`;
