import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hexToU8a, stringToU8a } from '@polkadot/util';
import { type ErrorCode, OutcomeUnknownError, TOLL, type TransferOptions } from '../src/index.js';
import { padded } from '../src/scale.js';
import { alice, bob, IMPATIENT } from './common.js';
import { FUNDS, MockNode, RETIRED_SHARD, runtime } from './mock/node.js';
import { Refusal } from './mock/server.js';
import { wallet } from './mock/wallet.js';

const PAYMENT = { shard: 0, from: alice, to: bob.address, amount: 5n };

function refuse(): never {
  throw new Refusal(9004, 'the nonce is 0, but the next is 1');
}

test('a payment that cannot be applied is not even signed', async (t) => {
  const node = await MockNode.start(t);
  node.setAccount(alice.publicKey, FUNDS, 2);
  const [client, from] = [await node.connect(t), wallet(alice)];
  const fast = { toShard: 1, fast: true };
  const cases: [ErrorCode, Partial<TransferOptions>[]][] = [
    ['ZeroAmount', [{ amount: 0 }]],
    [
      'InsufficientBalance',
      [
        { amount: FUNDS },
        { amount: FUNDS - TOLL, toShard: 1 },
        { ...fast, amount: FUNDS - TOLL - 7n, fastFee: 7 },
      ],
    ],
    ['UnknownShard', [{ shard: 9 }, { toShard: 9 }]],
    ['RetiredShard', [{ shard: RETIRED_SHARD }, { toShard: RETIRED_SHARD }]],
    ['NonceUsed', [{ nonce: 1 }]],
    [
      'InvalidArgument',
      [
        { amount: -1n },
        { amount: 1.5 },
        { amount: 2 ** 53 },
        { amount: 2n ** 120n },
        { amount: '5' as never },
        { fee: 2n ** 63n },
      ],
    ],
    [
      'InvalidArgument',
      [{ shard: -1 }, { toShard: 2 ** 16 }, { nonce: 0.5 }, { from: alice.address as never }],
    ],
    [
      'InvalidArgument',
      [{ to: '//Bob' }, { to: '0x01' }, { to: `${bob.address.slice(0, -1)}x` }, { to: undefined }],
    ],
    [
      'InvalidArgument',
      [{ fast: true }, { fastFee: 1 }, { ...fast, fastFee: 0 }, { ...fast, fastFee: 2n ** 64n }],
    ],
  ];
  for (const [code, changes] of cases) {
    for (const change of changes)
      await assert.rejects(client.transfer({ ...PAYMENT, from, ...change }), { code });
  }
  const escrow = padded(
    stringToU8a(`modl${runtime.constant('shardTransfers', 'palletId').toHuman() as string}`),
    32,
  );
  await assert.rejects(client.withdraw({ ...PAYMENT, from, to: escrow }), /escrow/);
  await assert.rejects(client.withdraw({ ...PAYMENT, from }), { code: 'BelowMinimum' });
  assert.deepEqual([from.signatures, node.cells], [0, []]);

  await client.transfer({ ...PAYMENT, ...fast, amount: FUNDS - TOLL - 8n, fastFee: 7 });
});

test('sends at once get nonces in their order, although the node gives them all the same', async (t) => {
  const node = await MockNode.start(t);
  node.handlers.shard_nextNonce = () => 4;
  const client = await node.connect(t);
  const sent = await Promise.all(
    [{}, {}, { from: wallet(alice) }, { from: bob }, { shard: 1 }].map((it) =>
      client.transfer({ ...PAYMENT, ...it }),
    ),
  );
  assert.deepEqual(
    sent.map((it) => it.nonce),
    [4, 5, 6, 4, 4],
  );
});

test('no nonce is taken that a proof shows to be used', async (t) => {
  const node = await MockNode.start(t);
  node.setAccount(alice.publicKey, FUNDS, 8);
  assert.equal((await (await node.connect(t)).transfer(PAYMENT)).nonce, 8);
});

test('a payment goes out while no peer has the final state', async (t) => {
  const node = await MockNode.start(t);
  node.handlers.shard_read = () => {
    throw new Refusal(9002, 'no node has caught up');
  };
  assert.equal((await (await node.connect(t)).transfer(PAYMENT)).progress.stage, 'pooled');
});

test('a refused payment is signed once, and only its nonce sends it again', async (t) => {
  const node = await MockNode.start(t);
  const [client, from, accept] = [
    await node.connect(t, IMPATIENT),
    wallet(alice),
    node.handlers.shard_submit,
  ];
  node.handlers.shard_submit = refuse;
  const error: unknown = await client.transfer({ ...PAYMENT, from }).catch((it: unknown) => it);
  assert.ok(error instanceof OutcomeUnknownError && error.nonce === 0);
  assert.match(error.message, /^the nonce is 0, but the next is 1; it is not known/);
  assert.ok(node.calls('shard_submit').length > 1);

  node.handlers.shard_submit = accept;
  await assert.rejects(client.transfer({ ...PAYMENT, from }), {
    code: 'OutcomeUnknown',
    message: /an equal transaction/,
  });
  node.setAccount(alice.publicKey, 0n, 1);
  const retry = await client.transfer({ ...PAYMENT, from, nonce: error.nonce });
  assert.deepEqual([retry.id, from.signatures, node.cells.length], [error.id, 1, 1]);
});

test('a refusal counts for nothing if the node has the transaction', async (t) => {
  const node = await MockNode.start(t);
  Object.assign(node.handlers, {
    shard_submit: refuse,
    shard_transaction: () => ({ status: 'logged' }),
  });
  await (await node.connect(t)).transfer(PAYMENT);
  assert.equal(node.calls('shard_submit').length, 1);
});

test('a dropped payment is sent again as it is, and then its outcome is unknown', async (t) => {
  const node = await MockNode.start(t);
  const [client, from] = [await node.connect(t, { patience: 2000 }), wallet(alice)];
  const sent = await client.transfer({ ...PAYMENT, from });
  node.handlers.shard_nextNonce = () => 1;
  node.update(sent.id, { status: 'rejected', cause: 'wrong nonce', proved: false });
  await assert.rejects(sent.wait(), {
    code: 'OutcomeUnknown',
    nonce: 0,
    id: sent.id,
    message: /dropped it: wrong nonce/,
  });
  assert.ok(node.calls('shard_submit').length > 1);
  assert.deepEqual([from.signatures, node.cells.length], [1, 1]);
});

test("a payee's key is taken as it was when the payment was asked for", async (t) => {
  const node = await MockNode.start(t);
  const [client, to] = [await node.connect(t), Uint8Array.from(bob.publicKey)];
  const sent = client.transfer({ ...PAYMENT, to });
  to.fill(7);
  await sent;
  assert.deepEqual(hexToU8a(node.cells[0]).subarray(33, 65), bob.publicKey);
});
