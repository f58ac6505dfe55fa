// The drift page's own style and script. Neither holds any text of a report.

export const STYLE = `
.changed { --tone: var(--amber); } .missing { --tone: var(--red); } .unexpected { --tone: var(--violet); }
.notChecked { --tone: var(--blue); } .unmanaged { --tone: var(--faint); } .inSync { --tone: var(--green); }
#search { flex: 1 1 14rem; }
.unset { color: var(--faint); }
.finding { margin: .35rem 0; background: var(--card); border: 1px solid var(--line); border-radius: 6px; border-left: 4px solid var(--tone); }
.title { padding: .45rem .7rem; overflow-wrap: anywhere; }
div.title { padding-left: 1.7rem; }
.title small { margin-left: .5rem; }
[open] .fields { display: none; }
.badge { display: inline-block; min-width: 6rem; color: var(--tone); font-size: .85rem; font-weight: 600; }
.finding p { margin: 0; padding: .3rem .7rem .5rem; border-top: 1px solid var(--line); }
table { width: 100%; border-collapse: collapse; table-layout: fixed; }
th, td { padding: .25rem .7rem; border-top: 1px solid var(--line); text-align: left; vertical-align: top; overflow-wrap: anywhere; }
.more td { border-top: 0; padding-block: 0; }
thead th { color: var(--faint); font-size: .8rem; }
thead th:first-child { width: 26%; }
tbody { font: 13px/1.5 ui-monospace, Consolas, monospace; white-space: pre-wrap; }
tbody th { font-weight: 400; }
.old { background: var(--old); } .new { background: var(--new); }
`;

export const SCRIPT = `
const all = (selector) => [...document.querySelectorAll(selector)];
const [search, kind, fold, shown] = ['search', 'kind', 'fold', 'shown'].map((id) => document.getElementById(id));
const findings = all('.finding').map((element) => ({ element, text: element.textContent.toLowerCase() }));
function filter() {
  const statuses = all('.tile input:checked').map((box) => box.value);
  const words = search.value.toLowerCase().split(/\\s+/);
  for (const { element, text } of findings) {
    const fits = statuses.includes(element.dataset.status) && ['', element.dataset.kind].includes(kind.value);
    element.hidden = !(fits && words.every((word) => text.includes(word)));
  }
  shown.value = findings.filter(({ element }) => !element.hidden).length + ' of ' + findings.length + ' shown';
}
fold.addEventListener('click', () => {
  const open = all('details').some((details) => !details.open);
  for (const details of all('details')) details.open = open;
});
document.addEventListener('input', filter);
document.querySelector('.filters').hidden = findings.length === 0;
filter();
`;
