// The frame and the look that every HTML report shares.
import { createHash } from 'node:crypto';
import type { Plan } from '../core/plan.js';
import { markupText } from './escape.js';
import { originText } from './origin.js';

export interface Page {
  readonly headline: string;
  /** The class that colours the headline. */
  readonly tone: string;
  /** HTML. */
  readonly body: string;
  readonly style: string;
  readonly script: string;
}

const SHARED_STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1c2128; --faint: #59636e; --line: #d5dae0;
  --amber: #8a5a00; --red: #c0252d; --violet: #7a3fc4; --blue: #0b62c4; --green: #17753a; --old: #ffebe9; --new: #e1f8e6; }
@media (prefers-color-scheme: dark) { :root { --page: #0f1216; --card: #181d23; --ink: #e4e9ef; --faint: #9aa5b1; --line: #333b45;
  --amber: #e3b341; --red: #ff7b72; --violet: #c99cff; --blue: #6cb6ff; --green: #56d364; --old: #3d1d20; --new: #14301f; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; max-width: 76rem; padding: 1.5rem; background: var(--page); color: var(--ink); font: 15px/1.45 system-ui, sans-serif; }
h1 { margin: 0; color: var(--tone); font-size: 1.7rem; }
header p { margin: .2rem 0 1rem; overflow-wrap: anywhere; }
header p, small, output { color: var(--faint); }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: .6rem; }
.tile { background: var(--card); border: 1px solid var(--line); border-radius: 6px; }
.tile { position: relative; padding: .6rem .8rem; border-top: 3px solid var(--tone); }
.tile b { display: block; color: var(--tone); font-size: 1.7rem; line-height: 1.2; }
.tile small { display: block; line-height: 1.3; }
.tile input { position: absolute; top: .6rem; right: .6rem; accent-color: var(--tone); }
.tile input:disabled { display: none; }
.tile:has(input:not(:checked)) { opacity: .6; }
label.tile:has(input:enabled), summary, button { cursor: pointer; }
.filters { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; padding: .8rem 0; background: var(--page); }
.filters > :not(output) { padding: .4rem .6rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
`;

/** One page that loads nothing and runs no script but its own. */
export function pageHtml(
  report: Pick<Plan, 'url' | 'tenant' | 'environment'> & { readonly checkedAt: string },
  { headline, tone, body, script, ...page }: Page,
): string {
  const style = SHARED_STYLE + page.style;
  const policy = `default-src 'none'; style-src '${digest(style)}'; script-src '${digest(script)}'`;
  const origin = originText(report, (name) => `<b>${markupText(name)}</b>`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${headline} - vraform</title>
<style>${style}</style>
</head>
<body>
<header>
<h1 class="${tone}">${headline}</h1>
<p>${origin}, checked ${markupText(report.checkedAt.slice(0, 16).replace('T', ' '))} UTC</p>
</header>
${body}
<script>${script}</script>
</body>
</html>
`;
}

function digest(text: string): string {
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
