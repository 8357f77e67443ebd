// The two places in which the installed application runs.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import type { Setting } from './round-trips.js';

/** The process must end by itself, so a closed client may keep no timer or socket. */
export async function inNode(folder: string, setting: Setting, signal: AbortSignal): Promise<void> {
  const script = `import { roundTrips } from './app.mjs'; await roundTrips(${JSON.stringify(setting)});`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', script], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
    signal,
  });
  createInterface(child.stdout).on('line', (line) => console.log(`Node.js: ${line}`));
  assert.deepEqual(await once(child, 'close'), [0, null], 'the round trips failed in Node.js');
}

function findChromium(): string {
  const places = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'chromium'));
  return (
    places.find(existsSync) ??
    assert.fail('chromium is not installed; `scripts/setup --test` does that')
  );
}

export async function inChromium(
  folder: string,
  setting: Setting,
  signal: AbortSignal,
): Promise<void> {
  const { outputFiles } = await build({
    absWorkingDir: folder,
    entryPoints: ['app.mjs'],
    bundle: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    timeout: 0,
  });
  const server = createServer(({ url }, response) => {
    const [type, body] =
      url === '/app.js' ? ['javascript', outputFiles[0]?.text] : ['html', '<!doctype html>'];
    response.writeHead(200, { 'content-type': `text/${type}; charset=utf-8` }).end(body);
  });
  try {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => void browser.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const page = await browser.newPage();
    const errors: Error[] = [];
    page.on('console', (message) => console.log(`Chromium: ${message.text()}`));
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, { timeout: 0 });
    await page.evaluate(
      `import('/app.js').then((app) => app.roundTrips(${JSON.stringify(setting)}))`,
    );
    assert.deepEqual(errors, []);
  } finally {
    server.close();
    await browser.close();
  }
}
