// The drift page's style and script. Neither holds any text of a report.

export const STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1c2128; --faint: #59636e; --line: #d5dae0;
  --amber: #8a5a00; --red: #c0252d; --violet: #7a3fc4; --blue: #0b62c4; --green: #17753a; --old: #ffebe9; --new: #e1f8e6; }
@media (prefers-color-scheme: dark) { :root { --page: #0f1216; --card: #181d23; --ink: #e4e9ef; --faint: #9aa5b1; --line: #333b45;
  --amber: #e3b341; --red: #ff7b72; --violet: #c99cff; --blue: #6cb6ff; --green: #56d364; --old: #3d1d20; --new: #14301f; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; max-width: 76rem; padding: 1.5rem; background: var(--page); color: var(--ink); font: 15px/1.45 system-ui, sans-serif; }
.changed { --tone: var(--amber); } .missing { --tone: var(--red); } .unexpected { --tone: var(--violet); }
.notChecked { --tone: var(--blue); } .unmanaged { --tone: var(--faint); } .inSync { --tone: var(--green); }
h1 { margin: 0; color: var(--tone); font-size: 1.7rem; }
header p { margin: .2rem 0 1rem; overflow-wrap: anywhere; }
header p, small, output, .unset { color: var(--faint); }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: .6rem; }
.tile, .finding { background: var(--card); border: 1px solid var(--line); border-radius: 6px; }
.tile { position: relative; padding: .6rem .8rem; border-top: 3px solid var(--tone); }
.tile b { display: block; color: var(--tone); font-size: 1.7rem; line-height: 1.2; }
.tile small { display: block; line-height: 1.3; }
.tile input { position: absolute; top: .6rem; right: .6rem; accent-color: var(--tone); }
.tile input:disabled { display: none; }
.tile:has(input:not(:checked)) { opacity: .6; }
label.tile:has(input:enabled), summary, button { cursor: pointer; }
.filters { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; padding: .8rem 0; background: var(--page); }
.filters > :not(output) { padding: .4rem .6rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
#search { flex: 1 1 14rem; }
.finding { margin: .35rem 0; border-left: 4px solid var(--tone); }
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
