import assert from 'node:assert/strict';
import { test } from 'node:test';
import { STAGES } from '../src/index.js';
import { alice, assertStaysAt, bob, stagesOf, until } from './common.js';
import { MockNode } from './mock/node.js';

const PAYMENT = { shard: 0, from: alice, to: bob.address, amount: 5n };
/** The client then checks a peer's word ten times a second. */
const BRISK = { patience: 6000 };

test('each stage comes once, also if the node skips it or goes back', async (t) => {
  const node = await MockNode.start(t);
  const sent = await (await node.connect(t)).transfer(PAYMENT);
  const stages = stagesOf(sent);
  node.update(sent.id, { status: 'executed', step: 3 });
  assert.deepEqual(await sent.wait('executed'), { stage: 'executed', proved: true, step: 3 });
  node.update(sent.id, { status: 'pooled' });
  node.setAccount(alice.publicKey, 0n, 1);
  node.update(sent.id, { status: 'final', step: 4 });
  assert.deepEqual(await sent.wait(), { stage: 'final', proved: true, step: 4 });
  assert.deepEqual([await stages, await stagesOf(sent)], [STAGES, STAGES]);
  await until(() => node.subscribers.size === 0);
});

test("a peer's word needs a bond to confirm a payment, and a proof to make it final", async (t) => {
  const node = await MockNode.start(t);
  const sent = await (await node.connect(t, BRISK)).transfer(PAYMENT);
  node.update(sent.id, { status: 'final', step: 3, proved: false });
  await assertStaysAt(sent, 'executed');
  node.handlers.shard_bondedAccount = () => ({ nonce: 1 });
  await assertStaysAt(sent, 'confirmed');
  assert.equal(sent.progress.proved, false);
  node.setAccount(alice.publicKey, 0n, 1);
  assert.deepEqual(await sent.wait(), { stage: 'final', proved: true, step: 3 });
});

test("of two payments with one nonce, only the node's own execution tells which was paid", async (t) => {
  const node = await MockNode.start(t);
  node.handlers.shard_bondedAccount = () => ({ nonce: 1 });
  const client = await node.connect(t, BRISK);
  const [first, rival] = [
    await client.transfer(PAYMENT),
    await client.transfer({ ...PAYMENT, amount: 6n, nonce: 0 }),
  ];
  node.setAccount(alice.publicKey, 0n, 1);
  node.update(first.id, { status: 'final', step: 0, proved: false });
  node.update(rival.id, { status: 'final', step: 0 });
  await assert.rejects(first.wait('confirmed'), {
    code: 'OutcomeUnknown',
    message: /may have had that too/,
  });
  assert.equal((await rival.wait()).stage, 'final');
});

test('a wait that times out says whether the payment is safe, and the payment is still followed', async (t) => {
  const node = await MockNode.start(t);
  const client = await node.connect(t);
  const sent = await client.transfer(PAYMENT);
  await assert.rejects(sent.wait('confirmed', { timeout: 10 }), {
    code: 'OutcomeUnknown',
    nonce: 0,
  });
  await assert.rejects(sent.wait('finalized' as never), { code: 'InvalidArgument' });
  node.update(sent.id, { status: 'confirmed', step: 0 });
  await sent.wait('confirmed', { timeout: 2 ** 40 });
  await assert.rejects(sent.wait('final', { timeout: 10 }), { code: 'NotFinalYet' });
});

test('closing the client ends every wait', async (t) => {
  const node = await MockNode.start(t);
  const client = await node.connect(t);
  const sent = [await client.transfer(PAYMENT), await client.transfer({ ...PAYMENT, toShard: 1 })];
  const waits = sent.map((it) =>
    assert.rejects(it.wait(), { code: 'OutcomeUnknown', message: /closed/ }),
  );
  await client.close();
  await Promise.all(waits);
  await assert.rejects(client.transfer(PAYMENT), { code: 'Closed' });
});

test('a payment is followed across a lost connection', async (t) => {
  const node = await MockNode.start(t);
  const sent = await (await node.connect(t)).transfer(PAYMENT);
  await until(() => node.subscribers.size === 1);
  node.dropConnections();
  node.setAccount(alice.publicKey, 0n, 1);
  node.update(sent.id, { status: 'final', step: 0 });
  assert.equal((await sent.wait()).stage, 'final');
  assert.equal(node.calls('shard_submit').length, 1);
});
