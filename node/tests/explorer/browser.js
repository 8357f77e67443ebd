// The system's Chromium, with pages that note whatever goes wrong in them.

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export function launch() {
  const executablePath = process.env.PATH.split(delimiter).map((it) => join(it, 'chromium')).find(existsSync);
  assert(executablePath, 'chromium is not on the PATH; `scripts/setup --test` installs it');
  // Chromium cannot sandbox itself as root.
  return chromium.launch({ executablePath, chromiumSandbox: process.getuid() !== 0 });
}

/** `faults` gathers exceptions, breaches of the content policy, and requests to other sites. */
export async function open(browser, url, patience) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const faults = [];
  page.setDefaultTimeout(patience);
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
  page.on('console', (message) => {
    // The page asks for documents that are not there yet, and for an explorer that has stopped.
    const isExpected = message.text().startsWith('Failed to load') && message.location().url.includes('/api/');
    if (message.type() === 'error' && !isExpected) faults.push(`${message.text()} ${message.location().url}`);
  });
  await page.goto(url);
  return { page, faults };
}

/** Waits until an element is visible and has this text. */
export const sees = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

export async function searchFor(page, text) {
  await page.fill('#query', text);
  await page.press('#query', 'Enter');
}

/** Points at a cell of a heat map. `across` and `down` are parts of its width and height. */
export async function pointAt(page, map, across, down) {
  const canvas = page.locator(`#map-${map} canvas`);
  await canvas.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await canvas.boundingBox();
  await page.mouse.move(x + across * width, y + down * height);
}

/** The sum of red, green and blue at such a place. */
export function brightness(page, map, across, down) {
  return page.locator(`#map-${map} canvas`).evaluate((canvas, [x, y]) => {
    const [red, green, blue] = canvas.getContext('2d').getImageData(x * canvas.width, y * canvas.height, 1, 1).data;
    return red + green + blue;
  }, [across, down]);
}
