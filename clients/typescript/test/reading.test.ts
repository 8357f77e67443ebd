import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Hex } from '../src/index.js';
import { accountKey } from '../src/payments/cells.js';
import { alice, bob, IMPATIENT } from './common.js';
import { MockNode } from './mock/node.js';
import { Refusal } from './mock/server.js';
import { trieOf } from './mock/trie.js';

const KEY = accountKey(alice.publicKey);

test('an account is proved, and one that was never used is empty', async (t) => {
  const node = await MockNode.start(t);
  node.setRootAccount(bob.publicKey, 9n, 0);
  node.setAccount(alice.publicKey, 2n ** 100n, 70_000);
  node.handlers.shard_read = (_: number, key: Hex) => ({
    ...node.read(key),
    value: '0x0800',
    pending_value: '0x0404',
  });
  const client = await node.connect(t);
  assert.deepEqual(await client.account(1, alice.address), {
    final: { balance: 2n ** 100n, nonce: 70_000 },
    executed: { balance: 2n, nonce: 0 },
    pending: { balance: 1n, nonce: 1 },
    root: trieOf(node.state).root,
    steps: 1,
  });
  assert.deepEqual((await client.account(1, bob.publicKey)).final, { balance: 0n, nonce: 0 });
  assert.equal((await client.read(1, KEY)).final, node.state.get(KEY));
  assert.deepEqual(
    [await client.rootBalance(bob.address), await client.rootBalance(alice.address)],
    [9n, 0n],
  );
});

test('an unknown shard and a malformed key are refused', async (t) => {
  const client = await (await MockNode.start(t)).connect(t);
  await assert.rejects(client.account(9, alice.address), { code: 'UnknownShard', rpcCode: 9001 });
  await assert.rejects(client.read(1, '0xf'), { code: 'InvalidArgument' });
});

test('each false answer is rejected', async (t) => {
  const node = await MockNode.start(t);
  node.setAccount(alice.publicKey, 5n, 0);
  const [client, forged] = [await node.connect(t), trieOf([[KEY, '0xfc00']])];
  for (const lie of [
    { final_value: '0xfc00' },
    { final_value: null },
    { final_value: null, proof: [] },
    { final_value: '0xfc00', proof: forged.nodes },
    { final_value: '0xfc00', proof: forged.nodes, final_root: forged.root },
  ]) {
    node.handlers.shard_read = () => ({ ...node.read(KEY), ...lie });
    await assert.rejects(client.account(0, alice.address), { code: 'FalseProof' });
  }
});

test('a true proof of an old state is not taken', async (t) => {
  const node = await MockNode.start(t);
  const old = node.read(KEY);
  node.setAccount(alice.publicKey, 5n, 0);
  node.handlers.shard_read = () => old;
  await assert.rejects((await node.connect(t, IMPATIENT)).account(0, alice.address), {
    code: 'Unavailable',
  });
});

test('a read waits for a holder, and ends although each answer is under a newer root', async (t) => {
  const node = await MockNode.start(t);
  node.handlers.shard_read = () => {
    if (node.calls('shard_read').length < 3) throw new Refusal(9002, 'no node has caught up');
    node.setAccount(alice.publicKey, BigInt(node.steps + 1), 0);
    return node.read(KEY);
  };
  assert.equal((await (await node.connect(t)).account(0, alice.address)).final.balance, 1n);
});

test('with another source for the root chain, a node that lies about both is caught', async (t) => {
  const [honest, liar] = [await MockNode.start(t), await MockNode.start(t)];
  honest.setAccount(alice.publicKey, 5n, 0);
  liar.setAccount(alice.publicKey, 500n, 0);
  const client = await liar.connect(t, { rootChain: honest.url });
  await assert.rejects(client.account(0, alice.address), { code: 'FalseProof' });

  liar.handlers.chain_getBlockHash = () => '0x02';
  await assert.rejects(liar.connect(t, { rootChain: honest.url }), { code: 'InvalidArgument' });
});
