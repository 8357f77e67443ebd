// npm run e2e -- PAYMENTS_URL FRAME_URL, with two development nodes that nobody has used yet.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkDescription } from './description.js';
import { inChromium, inNode } from './hosts.js';
import { install } from './install.js';
import { startLiar } from './liar.js';

/** Only against a client or a node that hangs. */
const PATIENCE_MS = 900_000;

const [payments, frame] = process.argv.slice(2);
assert.ok(
  payments && frame,
  'give the URLs of a node of the stock chain, and of one of examples/frame',
);

const [folder, liar] = [
  await mkdtemp(join(tmpdir(), 'free2shard-client-')),
  await startLiar(payments),
];
const [nodes, signal] = [{ payments, frame, liars: liar.urls }, AbortSignal.timeout(PATIENCE_MS)];
const installed = install(folder);
const parts = {
  'Node.js': installed.then(() =>
    inNode(folder, { ...nodes, payer: '//Alice', asset: 1, usesWallet: false }, signal),
  ),
  Chromium: installed.then(() =>
    inChromium(folder, { ...nodes, payer: '//Bob', asset: 2, usesWallet: true }, signal),
  ),
  OpenRPC: Promise.race([
    checkDescription(payments, frame),
    once(signal, 'abort').then(() => signal.throwIfAborted()),
  ]),
};

// Each part runs to its end, so that one run shows every failure.
const report = (name: string, error: unknown) => {
  console.error(`${name} failed:`, error);
  process.exitCode = 1;
};
await Promise.all(
  Object.entries(parts).map(([name, part]) => part.catch((error: unknown) => report(name, error))),
);
liar.close();
await rm(folder, { recursive: true });
// A check that has timed out would go on waiting.
process.exit();
