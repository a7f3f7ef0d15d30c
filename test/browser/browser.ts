import { existsSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';

const executablePath = process.env.CHROMIUM ?? '/usr/bin/chromium';
if (!existsSync(executablePath)) {
  throw new Error(
    `There is no browser at ${executablePath}. Install one (apt-get install chromium), or set ` +
      'CHROMIUM to the path of Chrome or Chromium.',
  );
}

// The browser's own background calls find no host.
const offline = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
const browser = await chromium.launch({ executablePath, args: [offline] });
afterAll(() => browser.close());

/** A tab that fails its test if the page throws, or asks for anything that is not its own. */
export async function openTab(url, options?) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content.Security/.test(message.text()) && faults.push(message.text()),
  );
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  const section = (name) => page.getByRole('region', { name, exact: true });
  const shows = (locator, pattern) =>
    expect.poll(() => locator.innerText(), { timeout: 30_000 }).toMatch(pattern);
  return { page, section, shows };
}

/** How many of the timeline's pixels have the color of a mark. */
export function pixelsOf(page, mark) {
  return page.locator('canvas').evaluate((canvas, name) => {
    const hex = globalThis.getComputedStyle(canvas).getPropertyValue(`--${name}`);
    const color = hex.match(/\w\w/g).map((digits) => parseInt(digits, 16));
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4) {
      if (color.every((channel, i) => data[at + i] === channel)) count++;
    }
    return count;
  }, mark);
}
