import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { u8aConcat, u8aToHex } from '@polkadot/util';
import { encodeCell, type Route, signingHash } from '../src/payments/cells.js';
import { transactionId } from '../src/scale.js';

const scope = { genesis: `0x${'01'.repeat(32)}`, shard: 5 } as const;
const filled = (length: number, byte: number) => new Uint8Array(length).fill(byte);
const terms = { from: filled(32, 2), to: filled(32, 3), amount: 0x0102030405060708090an, fee: 7n };
const signature = { bytes: u8aConcat([1], filled(64, 9)), isWrapped: false };
const NONCE = 258;

// Each signing hash and id was worked out from the protocol's description, with no code of this package.
const VECTORS: [Route, string, string][] = [
  [
    { kind: 'within' },
    '0xf55acb6fe907e566ad239378a251ff605bc4c3be95891a708d6b696194bc7d32',
    '0xe0bca617b47a3010cb4862f1977a57a74befbfadea239a62a39a46b7167f9444',
  ],
  [
    { kind: 'root' },
    '0x70553dc17da77bc9931415291663660c2df89b1b7ea58899ca50de01d8d381e3',
    '0x459bc3ae5991f98cd97a363a9cfee76b1df2e64830878a1c0d58702f93aade09',
  ],
  [
    { kind: 'shard', shard: 259 },
    '0x968a97329c93e81c93142b56852db60b630bb9928180c8042bf18b4f4eaf98e1',
    '0xdb4055bb44197899fef656a6c95f0d48b842e609bd99e9b7dc10e02eb10562e6',
  ],
  [
    { kind: 'fast', shard: 259, fastFee: 1_000_000_000n },
    '0xb67cf11c36a6ca035e0e51644af0082e346ad5c96c8d50ed24173b1300034bb2',
    '0x4ed4f59858af03fce77fe3af06e038eabc6e347baba92d5f696e34ed07201d9d',
  ],
];

for (const [route, hash, id] of VECTORS) {
  test(`a payment of the kind ${route.kind} has the known signing hash and id`, () => {
    const payment = { ...terms, route };
    assert.equal(signingHash(scope, payment, NONCE), hash);
    const cell = encodeCell(payment, NONCE, signature);
    assert.equal(transactionId(cell), id);
    assert.deepEqual(
      encodeCell(payment, NONCE, { ...signature, isWrapped: true }),
      u8aConcat(cell.subarray(0, 191), [1]),
    );
  });
}

// A test of the Rust commands holds the machine's own encoding against the same file and terms.
const SHARED = JSON.parse(
  readFileSync(new URL('fixtures/cells.json', import.meta.url), 'utf8'),
) as {
  route: Route['kind'];
  lastRound: number | null;
  isWrapped: boolean;
  signingHash: string;
  cell: string;
}[];

for (const { route: kind, lastRound, isWrapped, ...known } of SHARED) {
  test(`a cell of the kind ${kind} with the last round ${String(lastRound)} has the machine's bytes`, () => {
    const [route] = VECTORS.find(([it]) => it.kind === kind) ?? assert.fail(kind);
    const payment = { ...terms, route, lastRound: lastRound ?? undefined };
    const cell = u8aToHex(encodeCell(payment, NONCE, { ...signature, isWrapped }));
    assert.deepEqual({ signingHash: signingHash(scope, payment, NONCE), cell }, known);
  });
}
