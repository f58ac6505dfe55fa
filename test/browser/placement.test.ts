// `SCREENSHOTS=folder` also saves what the browser shows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { startBrowser } from '../../examples/browser.js';
import { placementHtml } from '../../src/report/placement/html.js';
import { scratchFolder } from '../support/cli.js';

const browser = await startBrowser();
afterAll(() => browser.close());

const upTo = (amount) => [...Array(amount).keys()];
const machines = (reservations) => [{ component: 'vm', count: 1, reservations, estimatedRoom: 7 }];
const VERDICTS = {
  fits: (name) => ({ reasons: [], machines: machines([`${name}-prod`, `${name}-spare`]) }),
  none: (name) => ({
    cause: 'no enabled reservation has the policy gold',
    reasons: [`${name}-prod: enable it`],
    machines: machines([]),
  }),
  unknown: () => ({ cause: 'an external IPAM decides', reasons: ['an external IPAM decides'], machines: [] }),
};

/** `statusOf` gives each pair's status, or nothing for a pair that is not entitled. */
async function open(teams, names, statusOf, options = {}) {
  const items = teams.flatMap((businessGroup, t) =>
    names.flatMap((catalogItem, i) => {
      const status = statusOf(t, i);
      return status ? { businessGroup, catalogItem, status, ...VERDICTS[status](businessGroup) } : [];
    }),
  );
  const total = (status) => items.filter((item) => item.status === status).length;
  const reservations = teams.flatMap((businessGroup, t) =>
    upTo(5).map((n) => ({
      name: `${businessGroup}-${n}`,
      businessGroup,
      enabled: true,
      memoryMB: { used: 1024 * ((t * 7 + n * 13) % 64), total: 65_536 },
      storageGB: { used: n === 4 ? undefined : (t * 37 + n * 101) % 500, total: 500 },
    })),
  );
  const report = {
    url: 'https://vra.example.com',
    tenant: 'acme',
    checkedAt: '2030-01-01T00:00:00Z',
    summary: { fits: total('fits'), none: total('none'), unknown: total('unknown') },
    items,
    reservations,
    networkProfiles: teams.map((name, t) => ({ name, addresses: { used: (t * 53) % 250, total: 250 } })),
  };
  const file = join(scratchFolder(), 'placement.html');
  writeFileSync(file, placementHtml(report));
  const page = await browser.newPage({ viewport: { width: 1366, height: 900 }, ...options });
  const troubles = [];
  page.on('console', (message) => troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('request', (request) => request.isNavigationRequest() || troubles.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  const cell = (row, column) => page.locator(`tbody tr:nth-child(${row}) td:nth-of-type(${column})`);
  return { page, troubles, cell, reasons: () => page.innerText('#reasons') };
}

const keep = (page, name) =>
  process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
const small = (options) =>
  open(
    ['Ops', 'Web'],
    ['Db', 'Linux'],
    (t, i) =>
      [
        ['fits', undefined],
        ['unknown', 'none'],
      ][t][i],
    options,
  );

test('it opens on a failure, and a click or an arrow key opens another cell', async () => {
  const { page, troubles, cell, reasons } = await small();
  expect(await reasons()).toMatch(/Web: Linux\s+✕ No place\s+Because no enabled.*\s+Web-prod: enable it/);
  await cell(2, 2).click();
  expect(await reasons()).toMatch(/Ops: Db.*vRA tries Ops-prod, then Ops-spare\..*Estimate: room for about 7/s);
  await page.keyboard.press('ArrowUp');
  expect(await reasons()).toMatch(/Web: Db\s+\? Unknown\s+Because an external IPAM decides\.$/);
  expect(troubles).toEqual([]);
});

test('each status has its own mark, also without scripts, and the fullest bar is first', async () => {
  const { page } = await small({ javaScriptEnabled: false });
  expect(await page.locator('tbody td').allInnerTexts()).toEqual(['✕', '?', '', '✓']);
  const figures = await page.locator('ol[aria-label=Memory] li > small').allInnerTexts();
  const percents = figures.map((text) => Number.parseInt(text, 10));
  expect(percents).toHaveLength(10);
  expect(percents).toEqual(percents.toSorted((a, b) => b - a));
});

test("users' text stays text", async () => {
  const name = '</script><!--<script>document.title="x"</script><img src=x>"\'&amp;';
  const { page, troubles, reasons } = await open([`${name}\u202e`], [name], () => 'none');
  expect(await reasons()).toContain(`${name}\\u202e: ${name}`);
  expect(await reasons()).toContain(`${name}\\u202e-prod: enable it`);
  expect([await page.locator('img').count(), await page.locator('script').count(), troubles]).toEqual([0, 2, []]);
});

test('with 200 teams and 100 items the headings stay in view, and the filters narrow it', async () => {
  const statusOf = (t, i) => {
    if ((t + i) % 11 === 0) return undefined;
    if (t % 40 === 7 && i % 9 === 2) return 'none';
    return i === 50 && t % 3 === 0 ? 'unknown' : 'fits';
  };
  const [teams, names] = [upTo(200).map((n) => `Team ${n}`), upTo(100).map((n) => `Application server ${n}`)];
  const { page, troubles, cell, reasons } = await open(teams, names, statusOf);
  await keep(page, 'large');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(1366);

  await cell(200, 100).click();
  const [team, item] = (await reasons()).split('\n')[0].split(': ');
  for (const name of [team, item]) {
    const { x, y, width, height } = await page.locator('th').getByText(name, { exact: true }).boundingBox();
    const onTop = await page.evaluate(
      (at) => document.elementFromPoint(...at).textContent,
      [x + width / 2, y + height / 2],
    );
    expect(onTop).toBe(name);
  }
  await keep(page, 'large-scrolled');

  for (const status of ['fits', 'unknown']) await page.uncheck(`input[value=${status}]`);
  expect(await page.innerText('#shown')).toBe('5 of 200 teams, 11 of 100 items');
  await page.fill('#team', 'team 47');
  expect(await page.locator('tbody th:visible').allInnerTexts()).toEqual(['Team 47']);
  expect(await reasons()).toMatch(/^Team 47: .*No place/s);
  expect(troubles).toEqual([]);
});
