import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hexToU8a, stringToU8a, u8aConcat, u8aToHex } from '@polkadot/util';
import { ed25519Verify, sr25519Verify } from '@polkadot/util-crypto';
import type { Sender } from '../src/index.js';
import { signingHash } from '../src/payments/cells.js';
import { alice, bob, edward, keyring } from './common.js';
import { GENESIS, MockNode } from './mock/node.js';
import { wallet } from './mock/wallet.js';

const PAYMENT = { shard: 2, to: bob.address, amount: 5n };
/** The place of a transfer's scheme in its cell. */
const SCHEME = 105;

for (const [pair, scheme, verify] of [
  [edward, 0, ed25519Verify],
  [alice, 1, sr25519Verify],
] as const) {
  const typed: Sender = {
    address: pair.address,
    signer: {
      signRaw: ({ data }) =>
        Promise.resolve({ id: 0, signature: u8aToHex(pair.sign(data, { withType: true })) }),
    },
  };
  for (const [name, from, isWrapped] of [
    ['pair', pair, false],
    ['wallet', wallet(pair), true],
    ['signer that names its scheme', typed, false],
  ] as const) {
    test(`an ${pair.type} ${name} signs a transfer`, async (t) => {
      const node = await MockNode.start(t);
      await (await node.connect(t)).transfer({ ...PAYMENT, from });
      const cell = hexToU8a(node.cells[0]);
      assert.deepEqual([cell.length, cell[SCHEME], cell[191]], [192, scheme, Number(isWrapped)]);

      const payment = {
        from: pair.publicKey,
        to: bob.publicKey,
        amount: 5n,
        fee: 1n,
        route: { kind: 'within' },
      } as const;
      const hash = hexToU8a(signingHash({ genesis: GENESIS, shard: 2 }, payment, 0));
      const message = isWrapped
        ? u8aConcat(stringToU8a('<Bytes>'), hash, stringToU8a('</Bytes>'))
        : hash;
      assert.ok(verify(message, cell.subarray(SCHEME + 1, SCHEME + 65), pair.publicKey));
    });
  }
}

test('a signature that is refused or of no use sends nothing, and leaves its nonce free', async (t) => {
  const node = await MockNode.start(t);
  const client = await node.connect(t);
  const senders: [Sender, RegExp][] = [
    [
      { address: alice.address, signer: { signRaw: () => Promise.reject(new Error('Cancelled')) } },
      /Cancelled/,
    ],
    [{ address: alice.address, signer: {} }, /no signRaw/],
    [{ address: alice.address, signer: wallet(bob).signer }, /no sr25519 or ed25519 signature/],
    [keyring.createFromUri('//Alice', {}, 'ecdsa'), /no sr25519 or ed25519 signature/],
    [keyring.addFromAddress(alice.address), /locked/],
  ];
  for (const [from, message] of senders) {
    await assert.rejects(client.transfer({ ...PAYMENT, from }), { code: 'SigningFailed', message });
  }
  assert.deepEqual(node.cells, []);
  assert.equal((await client.transfer({ ...PAYMENT, from: alice })).nonce, 0);
});

test("the first machine version is sent no wallet's signature and no fast transfer", async (t) => {
  const node = await MockNode.start(t);
  node.handlers.shard_metadata = () => ({ machine_version: 1 });
  const client = await node.connect(t);
  await assert.rejects(client.transfer({ ...PAYMENT, from: wallet(alice) }), {
    code: 'Unsupported',
  });
  await assert.rejects(client.transfer({ ...PAYMENT, from: alice, toShard: 1, fast: true }), {
    code: 'Unsupported',
  });
  assert.deepEqual(node.cells, []);
});
