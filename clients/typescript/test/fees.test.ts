import assert from 'node:assert/strict';
import { test, type TestContext } from 'node:test';
import { hexToU8a, u8aToBigInt } from '@polkadot/util';
import { ACCOUNT_COST, type Hex, outbid, TOLL, type TransferOptions } from '../src/index.js';
import { alice, bob, edward, IMPATIENT, until } from './common.js';
import { FUNDS, MockNode, record } from './mock/node.js';
import { Refusal } from './mock/server.js';
import { wallet } from './mock/wallet.js';

const PAYMENT = { shard: 0, from: alice, to: bob.address, amount: 5n };
const ROUND = 40;
const EXPIRED = 'the transaction has expired: its last round was 43, and this is round 47';

const feeIn = (cell: Hex) => u8aToBigInt(hexToU8a(cell).subarray(81, 97));
const trailerOf = (cell: Hex) => [...hexToU8a(cell).subarray(187)];
const replacedBy = (id: Hex) =>
  ({ status: 'rejected', cause: `replaced by ${id}, which has the same nonce` }) as const;

async function start(t: TestContext, options = {}) {
  const node = await MockNode.start(t);
  [node.version, node.round] = [3, ROUND];
  return { node, client: await node.connect(t, options), from: wallet(alice) };
}

test("a suggested fee is the node's, at least 1, and never over the cap", async (t) => {
  const { node, client, from } = await start(t);
  const pay = (options = {}) => client.transfer({ ...PAYMENT, from, fee: 'suggested', ...options });
  await pay();
  node.suggested = '1000000000';
  assert.equal((await pay()).bid?.fee, 1_000_000_000n);
  await assert.rejects(pay({ mostFee: 999 }), { code: 'FeeTooHigh' });
  node.suggested = '1000000001';
  await assert.rejects(pay(), { code: 'FeeTooHigh' });
  await pay({ mostFee: 2_000_000_000n });
  node.suggested = '-1';
  await assert.rejects(pay(), { code: 'Rpc' });
  assert.deepEqual(node.cells.map(feeIn), [1n, 1_000_000_000n, 1_000_000_001n]);
  assert.equal(from.signatures, 3);
});

test('the fees are shown, and a node without a market is paid the default', async (t) => {
  const { node, client } = await start(t);
  node.suggested = '7';
  const fees = { suggested: 7n, least: 0n, newAccount: ACCOUNT_COST, proved: true };
  assert.deepEqual(await client.fees(0), fees);
  delete node.handlers.shard_suggestFee;
  assert.equal((await client.fees(0)).suggested, 0n);
  assert.equal((await client.transfer({ ...PAYMENT, fee: 'suggested' })).bid?.fee, 1n);
});

test('a bid that makes no sense, or that the machine lacks, is not signed', async (t) => {
  const { node, client, from } = await start(t);
  const changes: Partial<TransferOptions>[] = [
    { mostFee: 5 },
    { fee: 'lots' as never },
    { fee: 'suggested', mostFee: -1 },
    { expiresIn: 0 },
    { expiresIn: 1.5 },
    { expiresIn: 1, amount: 2n ** 88n },
  ];
  for (const change of changes) {
    await assert.rejects(client.transfer({ ...PAYMENT, from, ...change }), {
      code: 'InvalidArgument',
    });
  }
  node.version = 2;
  await assert.rejects(client.transfer({ ...PAYMENT, from, expiresIn: 3 }), {
    code: 'Unsupported',
  });
  assert.equal(from.signatures, 0);
});

test('only a transfer within a shard to a new account pays for it, from version 3', async (t) => {
  const { node, client } = await start(t);
  node.handlers.shard_pendingBalance = (_: number, who: string) =>
    who === alice.address ? `${FUNDS}` : '0';
  // Edward has spent all that he had.
  node.handlers.shard_nextNonce = (_: number, who: string) => Number(who === edward.address);
  const costOf = async (change: object) =>
    (await client.transfer({ ...PAYMENT, ...change })).bid?.accountCost;

  await assert.rejects(costOf({ amount: FUNDS - ACCOUNT_COST }), {
    code: 'InsufficientBalance',
    message: /250000000 for the payee's new account/,
  });
  assert.deepEqual(node.cells, []);
  assert.equal(await costOf({ amount: FUNDS - ACCOUNT_COST - 1n }), ACCOUNT_COST);
  assert.equal(await costOf({ amount: FUNDS - 1n, to: edward.address }), 0n);
  assert.equal(await costOf({ amount: FUNDS - TOLL - 1n, toShard: 1 }), 0n);
  node.version = 2;
  assert.equal(await costOf({ amount: FUNDS - 1n }), 0n);
});

test('an expired payment ends at once, and its nonce signs it for later rounds', async (t) => {
  const { node, client, from } = await start(t, { patience: 3_600_000 });
  const terms = { ...PAYMENT, from, expiresIn: 3 };
  const sent = await client.transfer(terms);
  node.round = 43;
  const early = await client.transfer({ ...terms, nonce: 0 });
  assert.deepEqual([early.id, sent.bid?.lastRound, from.signatures], [sent.id, 43, 1]);

  node.round = 47;
  node.update(sent.id, { status: 'rejected', cause: EXPIRED });
  for (const each of [sent, early])
    await assert.rejects(each.wait(), { code: 'OutcomeUnknown', reason: 'expired', nonce: 0 });
  await assert.rejects(client.transfer(terms), { message: /an equal transaction/ });
  await client.transfer({ ...terms, nonce: 0 });
  assert.deepEqual(node.cells.map(trailerOf), [
    [43, 0, 0, 0, 3],
    [50, 0, 0, 0, 3],
  ]);
});

for (const winner of [0, 1]) {
  test(`a payment and its replacement both end with try ${winner}, if that is applied`, async (t) => {
    const { node, client } = await start(t);
    const first = await client.transfer(PAYMENT);
    const tries = [first, await client.transfer({ ...PAYMENT, nonce: 0, fee: 50 })];
    const [ids, fee] = [tries.map((it) => it.id), tries[winner]?.bid?.fee];
    const [won = '0x', lost = '0x'] = winner === 0 ? ids : [...ids].reverse();
    assert.deepEqual(node.cells.map(feeIn), [1n, 50n]);

    // On a peer's word, so the proof counts only because both tries are of one payment.
    node.setAccount(alice.publicKey, 0n, 1);
    node.update(won, { status: 'final', step: 3, proved: false });
    node.update(lost, replacedBy(won));
    for (const each of tries) {
      assert.deepEqual(await each.wait(), { stage: 'final', proved: true, step: 3 });
      assert.deepEqual([each.id, each.bid?.fee], [won, fee]);
    }
  });
}

test('a replaced withdrawal is followed to the root chain', async (t) => {
  const { node, client } = await start(t);
  const terms = { shard: 0, from: alice, amount: TOLL };
  const first = await client.withdraw(terms);
  const second = await client.withdraw({ ...terms, nonce: 0, fee: 2 });
  node.update(first.id, replacedBy(second.id));
  await until(() => first.id === second.id);
  const { address } = alice;
  const paid = { from: address, nonce: 0, to: address, destination: 'Root', amount: TOLL, toll: TOLL };
  node.finalise([record(0, 'ShardTransfers', 'Relayed', 0, paid, 'Paid')]);
  assert.equal((await first.wait()).stage, 'final');
});

test('a replacement can spend what the pooled try would have, and no more', async (t) => {
  const { node, client } = await start(t);
  const terms = { ...PAYMENT, amount: FUNDS - 50n };
  await client.transfer(terms);
  Object.assign(node.handlers, { shard_pendingBalance: () => '49', shard_nextNonce: () => 1 });
  await assert.rejects(client.transfer({ ...terms, nonce: 0, fee: 51 }), {
    code: 'InsufficientBalance',
  });
  await client.transfer({ ...terms, nonce: 0, fee: 50 });
});

test('a suggestion replaces an earlier try only if that is too cheap', async (t) => {
  const { node, client, from } = await start(t);
  await client.transfer({ ...PAYMENT, from, fee: 100 });
  for (const suggested of ['100', '101', '200']) {
    node.suggested = suggested;
    await client.transfer({ ...PAYMENT, from, fee: 'suggested', nonce: 0 });
  }
  assert.deepEqual([node.cells.map(feeIn), from.signatures], [[100n, 110n, 200n], 3]);
  assert.deepEqual([0n, 1n, 10n, 11n].map(outbid), [1n, 2n, 11n, 13n]);
});

test('a replacement that is too cheap fails, and the first try goes on', async (t) => {
  const { node, client } = await start(t, IMPATIENT);
  const first = await client.transfer({ ...PAYMENT, fee: 100 });
  node.handlers.shard_submit = () => {
    throw new Refusal(9004, 'a replacement must pay at least 110');
  };
  const replace = () => client.transfer({ ...PAYMENT, nonce: 0, fee: 101 });
  await assert.rejects(replace(), { code: 'OutcomeUnknown', reason: 'feeTooLow', nonce: 0 });
  node.update(first.id, { status: 'logged' });
  assert.equal((await replace()).id, first.id);
});

for (const [reason, cause] of [
  ['evicted', 'evicted from a full pool for a better bid; a fee of 2 would then have got in'],
  ['replaced', replacedBy('0x01').cause],
] as const) {
  test(`a payment that is ${reason} says so, and is never signed with another nonce`, async (t) => {
    const { node, client, from } = await start(t, IMPATIENT);
    const sent = await client.transfer({ ...PAYMENT, from });
    node.handlers.shard_nextNonce = () => 1;
    node.update(sent.id, { status: 'rejected', cause });
    await assert.rejects(sent.wait(), { code: 'OutcomeUnknown', reason, nonce: 0 });
    assert.deepEqual([from.signatures, node.cells.length], [1, 1]);
  });
}

test('only a given nonce replaces another payment that may be pooled elsewhere', async (t) => {
  const { node, client, from } = await start(t, IMPATIENT);
  const first = await client.transfer({ ...PAYMENT, from });
  node.update(first.id, { status: 'unknown' });
  await assert.rejects(first.wait(), { code: 'OutcomeUnknown' });

  const other = { ...PAYMENT, from, amount: 6n, fee: 2 };
  await assert.rejects(client.transfer(other), { code: 'NonceBusy', message: RegExp(first.id) });
  assert.equal(from.signatures, 1);
  node.update(first.id, { status: 'rejected', cause: EXPIRED });
  assert.equal((await client.transfer(other)).nonce, 0);
  assert.equal((await client.transfer({ ...other, amount: 7n, fee: 9, nonce: 0 })).nonce, 0);
});
