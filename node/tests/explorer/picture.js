// Retakes `docs/figures/explorer.png`, from the chain that `docs/explorer.md` begins with.
//
//   node picture.js PAGE

import { fileURLToPath } from 'node:url';
import { launch, open, sees } from './browser.js';

const PATIENCE_MS = 600_000;
const path = fileURLToPath(new URL('../../../docs/figures/explorer.png', import.meta.url));

const browser = await launch();
try {
  const { page } = await open(browser, process.argv[2], PATIENCE_MS);
  // By then the maps are full.
  await sees(page, '#clock div', /Round(2[4-9]|[3-9]\d|\d{3})/);
  await page.locator('main', { hasText: /Shard 0 gets help.*cornered.*Turn 2/s }).waitFor();
  await page.waitForTimeout(600);
  const logs = await page.locator('#logs').boundingBox();
  const clip = { x: 0, y: 0, width: page.viewportSize().width, height: logs.y + logs.height + 12 };
  await page.screenshot({ path, clip, fullPage: true });
} finally {
  await browser.close();
}
