import assert from 'node:assert/strict';
import { test, type TestContext } from 'node:test';
import { compactStripLength, hexToU8a, u8aConcat } from '@polkadot/util';
import { blake2AsHex, sr25519Verify } from '@polkadot/util-crypto';
import type { Hex } from '../src/index.js';
import { uint } from '../src/scale.js';
import { alice, assertStaysAt, bob } from './common.js';
import { FUNDS, GENESIS, MockNode, record, ROOT_FEE, runtime } from './mock/node.js';
import { Refusal } from './mock/server.js';
import { wallet } from './mock/wallet.js';

const LEAST = 1_000_000_000n;
const DEPOSIT = { shard: 1, from: alice, to: bob.address, amount: LEAST };

const deposited = (place: number, step: number) =>
  record(place, 'ShardTransfers', 'Deposited', 1, alice.address, bob.address, LEAST, step);

async function start(t: TestContext) {
  const node = await MockNode.start(t);
  node.setRootAccount(alice.publicKey, FUNDS, 0);
  node.finalise();
  const extrinsics = () => node.calls('author_submitExtrinsic').map(([it]) => it as Hex);
  return { node, client: await node.connect(t), extrinsics };
}

for (const [name, from] of [
  ['pair', alice],
  ['wallet', wallet(alice)],
] as const) {
  test(`a ${name} signs a mortal deposit, which is followed to its own credit`, async (t) => {
    const { node, client, extrinsics } = await start(t);
    const sent = await client.deposit({ ...DEPOSIT, from });
    const [extrinsic = '0x'] = extrinsics();
    assert.equal(sent.id, blake2AsHex(extrinsic));

    // 256 blocks from block 1, no nonce, no tip, and no hash of the metadata.
    const extra = Uint8Array.of(0x17, 0, 0, 0, 0);
    const call = runtime.call('shardTransfers', 'deposit', [1, bob.address, LEAST]).toU8a();
    const body = compactStripLength(hexToU8a(extrinsic))[1];
    const signature = body.subarray(35, 99);
    assert.deepEqual(body, u8aConcat([0x84, 0], alice.publicKey, [1], signature, extra, call));
    const implicit = u8aConcat(uint(32, 7), uint(32, 2), GENESIS, new Uint8Array(31), [1], [0]);
    assert.ok(sr25519Verify(u8aConcat(call, extra, implicit), signature, alice.publicKey));

    node.finalise([deposited(0, 0), deposited(1, 4)], ['0x00', extrinsic]);
    await assertStaysAt(sent, 'confirmed');
    node.steps = 5;
    node.finalise();
    assert.deepEqual(await sent.wait(), { stage: 'final', proved: true, step: 4 });
  });
}

test('a deposit that must fail is not sent, and those before it count against the balance', async (t) => {
  const { node, client, extrinsics } = await start(t);
  await assert.rejects(client.deposit({ ...DEPOSIT, amount: LEAST - 1n }), {
    code: 'BelowMinimum',
  });
  await assert.rejects(client.deposit({ ...DEPOSIT, shard: 9 }), { code: 'UnknownShard' });
  await assert.rejects(client.deposit({ ...DEPOSIT, amount: FUNDS - LEAST - ROOT_FEE }), {
    code: 'InsufficientBalance',
  });
  assert.deepEqual(extrinsics(), []);

  const third = { ...DEPOSIT, amount: FUNDS / 3n };
  const sent = await Promise.all([client.deposit(third), client.deposit(third)]);
  assert.deepEqual(
    sent.map((it) => it.nonce),
    [0, 1],
  );
  await assert.rejects(client.deposit(third), { code: 'InsufficientBalance' });

  node.setRootAccount(alice.publicKey, FUNDS, 1);
  node.finalise();
  await assert.rejects(client.deposit({ ...DEPOSIT, nonce: 0 }), { code: 'NonceUsed' });
  await assert.rejects(Promise.all(sent.map((it) => it.wait())), { code: 'NonceTaken' });
});

test("a deposit that fails in its block names the pallet's error", async (t) => {
  const { node, client, extrinsics } = await start(t);
  const sent = await client.deposit(DEPOSIT);
  const error = {
    Module: {
      index: runtime.call('shardTransfers', 'deposit', [0, bob.address, 0]).callIndex[0],
      error: '0x02000000',
    },
  };
  const fee = record(0, 'Balances', 'Withdraw', alice.address, ROOT_FEE);
  node.finalise([fee, record(0, 'System', 'ExtrinsicFailed', error, {})], extrinsics());
  await assert.rejects(sent.wait(), { code: 'Failed', message: /shardTransfers\.CannotPay/ });
});

test('a deposit that no block takes is offered again, expires, and can then be made anew', async (t) => {
  const { node, client, extrinsics } = await start(t);
  const sent = await client.deposit(DEPOSIT);
  for (let block = 0; block < 256; block++) node.finalise();
  await assert.rejects(sent.wait(), { code: 'Expired' });
  assert.ok(extrinsics().length > 20 && new Set(extrinsics()).size === 1);
  assert.equal((await client.deposit(DEPOSIT)).nonce, 0);
});

test('after a refusal only its nonce tries again, and the earlier try counts if a block takes that', async (t) => {
  const { node, client, extrinsics } = await start(t);
  let code = 1016;
  node.handlers.author_submitExtrinsic = () => {
    throw new Refusal(code, 'refused');
  };
  await assert.rejects(client.deposit(DEPOSIT), { code: 'OutcomeUnknown', nonce: 0 });
  await assert.rejects(client.deposit(DEPOSIT), {
    code: 'OutcomeUnknown',
    message: /an equal deposit/,
  });
  code = 1014;
  const retry = await client.deposit({ ...DEPOSIT, nonce: 0 });
  node.finalise([deposited(0, 4)], extrinsics().slice(0, 1));
  assert.equal((await retry.wait('confirmed')).step, 4);
});
