import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Starts the Chromium or Chrome that is installed, for the README's pictures and the browser test. */
export function startBrowser(): Promise<Browser> {
  const onPath = NAMES.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((dir) => join(dir, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath)
    throw new Error(`Cannot find ${NAMES.join(' or ')}. Install Chromium, or set CHROMIUM to its path.`);
  // Playwright switches off the browser's own use of the network, such as updates and sync.
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
