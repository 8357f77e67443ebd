import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Keyring } from '@polkadot/api';
import { cryptoWaitReady } from '@polkadot/util-crypto';
import type { Stage, Transaction } from '../src/index.js';

await cryptoWaitReady();

export const keyring = new Keyring({ type: 'sr25519' });
export const alice = keyring.createFromUri('//Alice');
export const bob = keyring.createFromUri('//Bob');
export const edward = keyring.createFromUri('//Edward', {}, 'ed25519');

/** For tests in which the client's patience must run out. */
export const IMPATIENT = { patience: 600 };

export async function until(holds: () => boolean): Promise<void> {
  const deadline = Date.now() + 60_000;
  while (!holds()) {
    await sleep(5);
    assert.ok(Date.now() < deadline, `gave up waiting for ${holds.toString()}`);
  }
}

export async function stagesOf(transaction: Transaction): Promise<Stage[]> {
  const stages: Stage[] = [];
  for await (const { stage } of transaction) stages.push(stage);
  return stages;
}

/** Gives the client time to go wrong. */
export async function assertStaysAt(transaction: Transaction, stage: Stage): Promise<void> {
  await transaction.wait(stage);
  await sleep(250);
  assert.equal(transaction.progress.stage, stage);
}
