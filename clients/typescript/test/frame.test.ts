import assert from 'node:assert/strict';
import { test, type TestContext } from 'node:test';
import type { AccountInfo } from '@polkadot/types/interfaces';
import type { SignerPayloadJSON } from '@polkadot/types/types';
import { hexToU8a } from '@polkadot/util';
import type { Sender } from '../src/index.js';
import { alice, assertStaysAt, bob, edward } from './common.js';
import { accountInfo, FUNDS, METADATA, MockNode, record, runtime } from './mock/node.js';
import { wallet } from './mock/wallet.js';

const CELL_BYTES = 320;
/** Of shard 0 under the mock's genesis hash. */
const SIGNING_DOMAIN = '0xe09b265c225cafba270c6203dae5c764e8084120133109367ecb104658190b93';

async function start(t: TestContext) {
  const node = await MockNode.start(t);
  delete node.handlers.shard_account;
  node.handlers.shard_metadata = () => ({
    cell_bytes: CELL_BYTES,
    metadata: METADATA,
    signing_domain: `0x${'66'.repeat(32)}`,
  });
  node.setState(runtime.storage('system', 'account', [alice.address]).key, accountInfo(FUNDS, 3));
  const client = await node.connect(t);
  return { node, client, frame: await client.frame(0) };
}

test('storage is proved and decoded, with an absent value as its default or null', async (t) => {
  const { node, frame } = await start(t);
  node.setState(runtime.storage('balances', 'totalIssuance', []).key, `0x0201${'00'.repeat(14)}`);
  const free = async (who: string) =>
    (await frame.read<AccountInfo>('system', 'account', who)).final?.data.free.toBigInt();
  assert.deepEqual([await free(alice.address), await free(bob.address)], [FUNDS, 0n]);
  assert.equal((await frame.read('balances', 'totalIssuance')).final?.toString(), '258');
  assert.equal((await frame.read('sudo', 'key')).final, null);
});

test('a call is signed for the domain that the client works out, with the next nonce', async (t) => {
  const { node, frame } = await start(t);
  const [{ signer }, payloads] = [wallet(alice), [] as SignerPayloadJSON[]];
  const signPayload = (payload: SignerPayloadJSON) => {
    payloads.push(payload);
    return signer.signPayload?.(payload) ?? assert.fail();
  };
  const senders: Sender[] = [alice, { address: alice.address, signer: { signPayload } }, edward];
  // Its payload is long enough to be hashed.
  const call = frame.call('system', 'remark', `0x${'07'.repeat(190)}`);
  for (const from of senders) await frame.submit({ from, call: call.toHex() });

  const extrinsics = node.cells.map((cell) => frame.registry.createType('Extrinsic', cell));
  assert.deepEqual(
    extrinsics.map((it) => [
      it.signer.toString(),
      it.nonce.toNumber(),
      it.method.toHex(),
      it.era.isImmortalEra,
    ]),
    [
      [alice.address, 3],
      [alice.address, 4],
      [edward.address, 0],
    ].map((it) => [...it, call.toHex(), true]),
  );
  assert.ok(node.cells.every((cell) => hexToU8a(cell).length === CELL_BYTES));
  assert.deepEqual(
    payloads.map((it) => it.genesisHash),
    [SIGNING_DOMAIN],
  );
});

test("an outcome waits for more than a peer's word, and has the call's own events and error", async (t) => {
  const { node, frame } = await start(t);
  const sent = await frame.submit({
    from: alice,
    call: frame.call('balances', 'transferKeepAlive', bob.address, 1),
  });
  const steps = [
    { step: 5, transaction: null, events: [record(0, 'System', 'ExtrinsicSuccess', {})] },
    {
      step: 6,
      transaction: sent.id,
      events: [record(0, 'System', 'ExtrinsicFailed', 'BadOrigin', {})],
    },
  ];
  node.handlers.shard_events = () => ({ from_step: 5, to_step: 7, steps, proved: true });
  node.update(sent.id, { status: 'confirmed', step: 5, proved: false });
  await assertStaysAt(sent, 'executed');
  node.update(sent.id, { status: 'confirmed', step: 5 });
  const { events, error, proved } = await frame.outcome(sent);
  assert.deepEqual(
    [events.map((it) => it.method), error, proved],
    [['ExtrinsicFailed'], 'BadOrigin', true],
  );

  node.handlers.shard_events = () => ({ from_step: 9, to_step: 9, steps: [], proved: true });
  await assert.rejects(frame.outcome(sent), { code: 'Unavailable' });
});

test('what the runtime cannot take is refused before anyone signs', async (t) => {
  const { node, frame } = await start(t);
  const [from, invalid] = [wallet(alice), { code: 'InvalidArgument' }];
  assert.throws(() => frame.call('assets', 'transfer'), invalid);
  assert.throws(() => frame.call('system', 'constructor'), invalid);
  assert.throws(() => frame.call('system', 'remark'), invalid);
  await assert.rejects(frame.read('system', 'account'), invalid);
  const remark = frame.call('system', 'remark', '0x01').toHex();
  for (const call of [
    '0xffff',
    `${remark}00`,
    frame.call('system', 'remark', `0x${'07'.repeat(300)}`),
  ] as const) {
    await assert.rejects(frame.submit({ from, call }), invalid);
  }
  assert.deepEqual([from.signatures, node.cells], [0, []]);
});

test("each machine refuses the other's methods", async (t) => {
  const { client } = await start(t);
  await assert.rejects(client.account(0, alice.address), { code: 'Unsupported' });
  await assert.rejects(client.transfer({ shard: 0, from: alice, to: bob.address, amount: 1 }), {
    code: 'Unsupported',
  });
  await assert.rejects((await (await MockNode.start(t)).connect(t)).frame(0), {
    code: 'Unsupported',
  });
});
