// `npm run picture`: makes the README's pictures of the two reports again. It needs Chromium or Chrome.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startBrowser } from './browser.js';
import { inPlayground } from './playground.js';

/** The HTML of each report, by the name of its picture. */
const pages = new Map<string, string>();

await inPlayground('quick-start', ({ dir, vraform, setUp, editInConsole }) => {
  setUp('Apply examples/quick-start.');
  editInConsole('Someone edits one reservation.', 'web-prod', 'priority=9', 'enabled=false');
  editInConsole('Someone renames the other.', 'web-aws', 'name=web-cloud');
  vraform('Write the report.', 2, 'drift', '--out', 'drift.html');
  pages.set('drift-report', readFileSync(join(dir, 'drift.html'), 'utf8'));
});

await inPlayground('placement', ({ dir, vraform, setUp }) => {
  setUp('Apply examples/placement.');
  vraform('Write the report.', 0, 'placement', '--out', 'placement.html');
  pages.set('placement-report', readFileSync(join(dir, 'placement.html'), 'utf8'));
});

const browser = await startBrowser();
try {
  for (const [name, html] of pages) {
    const path = fileURLToPath(new URL(`../docs/images/${name}.png`, import.meta.url));
    const page = await browser.newPage({ viewport: { width: 1100, height: 572 } });
    await page.setContent(html);
    await page.screenshot({ path, fullPage: true });
    console.log(`Wrote ${path}`);
  }
} finally {
  await browser.close();
}
