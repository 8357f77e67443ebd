// Deposits into a shard with polkadot-api: node polkadot-api.mjs [URL]
import { log } from 'node:console';
import { webcrypto } from 'node:crypto';
import { argv } from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { sr25519CreateDerive } from '@polkadot-labs/hdkd';
import { DEV_MINI_SECRET, ss58Address } from '@polkadot-labs/hdkd-helpers';
import { getTxCreator } from 'polkadot-api/tx-creator';
import { createWsClient } from 'polkadot-api/ws';
// Browsers, and Node.js from version 22, have a WebSocket of their own.
import { WebSocket } from 'ws';

// Signing needs this global, which Node.js 18 lacks.
globalThis.crypto ??= webcrypto;

const SHARD = 2;
const AMOUNT = 1_000_000_000_000n;

const client = createWsClient(argv[2] ?? 'ws://127.0.0.1:9944', { websocketClass: WebSocket });
// "Unsafe" means without generated types: it works from the node's metadata.
const api = client.getUnsafeApi();
const payer = sr25519CreateDerive(DEV_MINI_SECRET)('//Bob');
const address = ss58Address(payer.publicKey);

log(`escrow: ${await api.query.ShardTransfers.Escrows.getValue(SHARD)}`);
log(`round: ${(await api.apis.RoundsApi.current_round()).index}`);

// A shard's state is not in the root chain's storage, so the node has a method for it.
async function shardBalance() {
  const account = await client._request('shard_account', [SHARD, address]);
  return BigInt(account.balance);
}
const before = await shardBalance();

const deposit = api.tx.ShardTransfers.deposit({ shard: SHARD, to: address, amount: AMOUNT });
const { ok, dispatchError, block } = await deposit.createAndSubmit(
  getTxCreator(payer.publicKey, 'Sr25519', payer.sign),
  // By default it would expire in about half a minute, since a block takes a second.
  { mortality: { mortal: true, period: 256 } },
);
if (!ok) throw new Error(`the deposit failed: ${inspect(dispatchError, { depth: null })}`);
log(`finalised in: ${block.hash}`);

// The root chain has logged a credit, which the shard may not have executed yet.
let balance;
while ((balance = await shardBalance()) === before) await sleep(300);
log(`shard balance: ${balance}`);

client.destroy();
