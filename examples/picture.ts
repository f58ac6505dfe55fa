// `npm run picture`: makes the README's picture of the drift report again. It needs Chromium or Chrome.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { inPlayground } from './playground.js';

const PICTURE = fileURLToPath(new URL('../docs/images/drift-report.png', import.meta.url));
const BROWSERS = process.env.CHROMIUM ? [process.env.CHROMIUM] : ['chromium', 'chromium-browser', 'google-chrome'];
const FLAGS = [
  '--headless',
  '--window-size=1100,572',
  '--hide-scrollbars',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  // Chromium does not start as root with its own sandbox on.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

const browser = BROWSERS.find((name) => spawnSync(name, ['--version']).status === 0);
if (!browser) {
  console.error(`Cannot run ${BROWSERS.join(' or ')}. Install Chromium, or set CHROMIUM to its path.`);
  process.exit(1);
}

await inPlayground(({ dir, vraform, editInConsole }) => {
  vraform('Apply examples/quick-start.', 0, 'apply', '--auto-approve');
  editInConsole('Someone edits one reservation.', 'web-prod', 'priority=9', 'enabled=false');
  editInConsole('Someone renames the other.', 'web-aws', 'name=web-cloud');
  vraform('Write the report.', 2, 'drift', '--out', 'drift.html');

  const [page, shot] = [pathToFileURL(join(dir, 'drift.html')).href, join(dir, 'drift.png')];
  const args = [...FLAGS, `--user-data-dir=${join(dir, 'browser')}`, `--screenshot=${shot}`, page];
  const { stderr } = spawnSync(browser, args, { encoding: 'utf8', timeout: 120_000 });
  if (!existsSync(shot)) throw new Error(`${browser} made no picture:\n${stderr}`);
  copyFileSync(shot, PICTURE);
  console.log(`\nWrote ${PICTURE}`);
});
