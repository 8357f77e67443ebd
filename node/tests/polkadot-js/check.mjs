// Uses a development node through @polkadot/api alone. The end-to-end tests run it with a URL.
import assert from 'node:assert/strict';
import { log } from 'node:console';
import { argv, exit } from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api';

sleep(300_000).then(() => assert.fail('gave up waiting for the node'));

const provider = new WsProvider(argv[2]);
const api = await ApiPromise.create({ provider, noInitWarn: true, throwOnConnect: true });

async function until(holds) {
  while (!(await holds())) await sleep(300);
}

// The oracle, from storage and from its runtime API.
const allocation = await api.query.dsaOracle.published();
const fractions = allocation.shards.map((shard) => shard.fraction.toNumber());
assert.equal(fractions.length, 4);
assert.equal(fractions.reduce((sum, fraction) => sum + fraction), 1e9);
assert.equal((await api.call.oracleApi.allocation()).shards.length, 4);

// A signed root-chain transfer.
const keyring = new Keyring({ type: 'sr25519' });
const [alice, bob] = ['//Alice', '//Bob'].map((uri) => keyring.addFromUri(uri));
const free = async (who) => (await api.query.system.account(who.address)).data.free.toBigInt();
const [aliceBefore, bobBefore] = [await free(alice), await free(bob)];
await api.tx.balances.transferKeepAlive(bob.address, 12345).signAndSend(alice);
await until(async () => (await free(bob)) === bobBefore + 12345n);
assert.ok((await free(alice)) < aliceBefore - 12345n, 'Alice paid a fee');

// A final root that came from a claim, as the node's own RPC has it.
let shard;
await until(async () => {
  shard = (await provider.send('shard_status', [])).shards.find((it) => it.final_steps > 0);
  if (!shard) return false;
  const finalised = await api.at(await api.rpc.chain.getFinalizedHead());
  const stored = (await finalised.query.stateCommitments.finalRoots(shard.id)).unwrap();
  shard.stored = stored.root.toHex();
  return stored.steps.toNumber() === shard.final_steps;
});
assert.equal(shard.stored, shard.final_root);

// Every block so far, with its events, once a game has been played.
await until(async () => (await api.query.stateCommitments.fallenCount()).toNumber() > 0);
assert.ok((await api.query.shardConfig.currentRound()).epoch.toNumber() > 0, 'a whole epoch has passed');
const best = (await api.rpc.chain.getHeader()).number.toNumber();
const calls = new Map();
for (let number = 1; number <= best; number++) {
  const hash = await api.rpc.chain.getBlockHash(number);
  const raw = (await provider.send('chain_getBlock', [hash.toHex()])).block.extrinsics;
  const { extrinsics } = await api.derive.chain.getBlock(hash);
  assert.equal(extrinsics.length, raw.length);
  extrinsics.forEach(({ extrinsic, dispatchInfo, dispatchError }, index) => {
    assert.ok(raw[index].endsWith(extrinsic.method.toHex().slice(2)), 'the call encodes back');
    assert.ok(dispatchInfo && !dispatchError, 'it succeeded');
    const { section, method } = extrinsic.toHuman().method;
    calls.set(`${section}.${method}`, (calls.get(`${section}.${method}`) ?? 0) + 1);
  });
}
log(`decoded ${best} blocks`, calls);
for (const call of [
  'balances.transferKeepAlive',
  'shardBlocks.enter',
  'availability.vote',
  'stateCommitments.claim',
  'stateCommitments.open',
]) {
  assert.ok(calls.has(call), `no block had ${call}`);
}
exit(0);
