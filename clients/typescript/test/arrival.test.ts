import assert from 'node:assert/strict';
import { test } from 'node:test';
import { STAGES, TOLL } from '../src/index.js';
import { alice, assertStaysAt, bob, edward, stagesOf, until } from './common.js';
import { MockNode, record } from './mock/node.js';

const AMOUNT = 5_000_000_000n;
const PAYMENT = { shard: 0, toShard: 1, from: alice, to: bob.address, amount: AMOUNT };
const EXPORT = {
  from: alice.address,
  nonce: 0,
  to: bob.address,
  destination: { Shard: 1 },
  amount: AMOUNT,
  toll: TOLL,
};

const relayed = (arrival: unknown, change: object = {}, shard = 0) =>
  record(0, 'ShardTransfers', 'Relayed', shard, { ...EXPORT, ...change }, arrival);

test("a transfer to another shard is confirmed by its own relay, and final under the payee's root", async (t) => {
  const node = await MockNode.start(t);
  const sent = await (await node.connect(t)).transfer(PAYMENT);
  node.setAccount(alice.publicKey, 0n, 1);
  node.update(sent.id, { status: 'final', step: 0 });
  const credit = { Credited: 7 };
  node.finalise([
    relayed(credit, { nonce: 1 }),
    relayed(credit, {}, 2),
    relayed(credit, { from: bob.address, to: alice.address }),
  ]);
  await assertStaysAt(sent, 'executed');

  node.steps = 7;
  node.finalise([relayed(credit)]);
  await assertStaysAt(sent, 'confirmed');
  node.steps = 8;
  node.finalise();
  assert.deepEqual(await sent.wait(), { stage: 'final', proved: true, step: 7 });
  assert.deepEqual(await stagesOf(sent), STAGES);
});

test('a withdrawal is final once a finalised block has paid it', async (t) => {
  const node = await MockNode.start(t);
  const sent = await (await node.connect(t)).withdraw({ shard: 0, from: alice, amount: AMOUNT });
  node.finalise([relayed('Paid', { to: alice.address, destination: 'Root' })]);
  assert.deepEqual(await sent.wait(), { stage: 'final', proved: true });
  await until(() => node.calls('shard_unsubscribeTransaction').length === 1);
});

for (const [what, code, event] of [
  ['a refund', 'Refunded', relayed({ Refunded: 2 })],
  ['another amount', 'NonceTaken', relayed({ Credited: 2 }, { amount: 1 })],
  ['another payee', 'NonceTaken', relayed({ Credited: 2 }, { to: edward.address })],
  ['another destination', 'NonceTaken', relayed('Paid', { destination: 'Root' })],
] as const) {
  test(`a relay with ${what} ends the transfer as ${code}`, async (t) => {
    const node = await MockNode.start(t);
    const sent = await (await node.connect(t)).transfer(PAYMENT);
    node.finalise([event]);
    await assert.rejects(stagesOf(sent), { code });
  });
}

test('a fast transfer is confirmed by its own fill alone, and final with its credit', async (t) => {
  const node = await MockNode.start(t);
  const sent = await (await node.connect(t)).transfer({ ...PAYMENT, fast: true });
  node.update(sent.id, { status: 'confirmed', step: 0 });
  const underwriter = edward.address;
  const fill = {
    from: alice.address,
    nonce: 0,
    to: bob.address,
    to_shard: 1,
    amount: `${AMOUNT}`,
    underwriter,
    proved: false,
  };
  const show = async (change: object) => {
    const asked = node.calls('shard_fill').length;
    node.handlers.shard_fill = () => ({ ...fill, ...change });
    node.finalise();
    await until(() => node.calls('shard_fill').length > asked);
  };
  for (const other of [
    { underwriter: null },
    { from: bob.address },
    { nonce: 1 },
    { to: alice.address },
    { to_shard: 2 },
    { amount: '1' },
  ]) {
    await show(other);
  }
  await assertStaysAt(sent, 'executed');
  await show({});
  assert.deepEqual(await sent.wait('confirmed'), {
    stage: 'confirmed',
    proved: false,
    underwriter,
  });

  node.steps = 9;
  node.finalise([relayed({ Credited: 8 }, { toll: TOLL + 1_000_000_000n })]);
  assert.deepEqual(await sent.wait(), { stage: 'final', proved: true, step: 8, underwriter });
});

test('a fast transfer that nobody fills arrives as any other', async (t) => {
  const node = await MockNode.start(t);
  const sent = await (await node.connect(t)).transfer({ ...PAYMENT, fast: true, fastFee: 7 });
  node.finalise();
  node.finalise([relayed({ Credited: 8 }, { toll: TOLL + 7n })]);
  assert.deepEqual(await sent.wait('confirmed'), { stage: 'confirmed', proved: true, step: 8 });
});
