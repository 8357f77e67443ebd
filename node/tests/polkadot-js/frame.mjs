// Uses a shard of examples/frame with @polkadot/api's types. The end-to-end tests run it with a URL.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { argv, env, exit } from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';
import { URL } from 'node:url';
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api';
import { expandMetadata, Metadata, TypeRegistry } from '@polkadot/types';
import { compactStripLength, u8aToHex } from '@polkadot/util';

// The proof checker is the TypeScript client's, loaded from its source with that package's own tools.
env.POLKADOTJS_DISABLE_ESM_CJS_WARNING = '1';
const client = new URL('../../../clients/typescript/package.json', import.meta.url).href;
const { provedValue } = createRequire(client)('tsx/cjs/api').require('./src/proof.ts', client);

sleep(380_000).then(() => assert.fail('gave up waiting for the node'));

const SHARD = 0;
const ASSET = 7;
const provider = new WsProvider(argv[2]);
const root = await ApiPromise.create({ provider, noInitWarn: true, throwOnConnect: true });

// A shard's runtime has types, calls and storage of its own.
const described = await provider.send('shard_metadata', [SHARD]);
const registry = new TypeRegistry();
const metadata = new Metadata(registry, described.metadata);
registry.setMetadata(metadata);
const { query, tx } = expandMetadata(registry, metadata);

const keyOf = (entry, ...keys) => compactStripLength(entry(...keys))[1];
const decoded = (entry, bytes) =>
  registry.createType(registry.createLookupType(entry.meta.type.asMap.value), bytes);

// Error 9002 passes once a holder has caught up with the shard.
async function ask(method, ...params) {
  for (;;) {
    try {
      return await provider.send(method, [SHARD, ...params]);
    } catch (error) {
      if (error.code !== 9002) throw error;
      await sleep(300);
    }
  }
}

async function send(signer, call) {
  const account = await ask('shard_read', u8aToHex(keyOf(query.system.account, signer.address)));
  const { nonce } = decoded(query.system.account, account.pending_value);
  const genesisHash = described.signing_domain;
  const options = { nonce, genesisHash, blockHash: genesisHash, runtimeVersion: {} };
  return ask('shard_submit', registry.createType('Extrinsic', call).sign(signer, options).toHex());
}

const events = [];
await provider.subscribe('shard_subscribeEvents', 'shard_subscribeEvents', [SHARD, 0], (_, page) => {
  const records = page.steps.flatMap((step) => step.events);
  events.push(...records.map((record) => registry.createType('EventRecord', record).event));
});

const keyring = new Keyring({ type: 'sr25519' });
const [alice, bob] = ['//Alice', '//Bob'].map((uri) => keyring.addFromUri(uri));
await send(alice, tx.assets.create(ASSET, alice.address, 1));
await send(alice, tx.assets.mint(ASSET, alice.address, 1000));
const id = await send(alice, tx.assets.transfer(ASSET, bob.address, 123));
while ((await ask('shard_transaction', id)).status !== 'final') await sleep(300);

// The balance, under the root that the root chain's finalised storage has.
const key = keyOf(query.assets.account, ASSET, bob.address);
let read, final;
do {
  read = await ask('shard_read', u8aToHex(key));
  const finalised = await root.at(await root.rpc.chain.getFinalizedHead());
  final = (await finalised.query.stateCommitments.finalRoots(SHARD)).unwrap();
} while (final.steps.toNumber() !== read.final_steps);
const value = provedValue(final.root.toHex(), key, read.proof);
assert.equal(decoded(query.assets.account, value).balance.toNumber(), 123);
assert.equal(u8aToHex(value), read.final_value);
assert.throws(() => provedValue(final.root.toHex(), key, read.proof.slice(1)), /lacks a node/);

const isTransfer = (event) => event.section === 'assets' && event.method === 'Transferred';
while (!events.some(isTransfer)) await sleep(300);
assert.deepEqual(events.filter(isTransfer).map((event) => event.data.amount.toNumber()), [123]);
exit(0);
