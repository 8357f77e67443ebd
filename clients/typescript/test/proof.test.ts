import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compactToU8a, hexToU8a, numberToHex, u8aConcat, u8aToHex } from '@polkadot/util';
import { blake2AsHex } from '@polkadot/util-crypto';
import { type Hex, provedValue } from '../src/index.js';
import { accountKey, decodeAccount } from '../src/payments/cells.js';
import { keyring } from './common.js';
import { pathOf, trieOf, trieOfPaths } from './mock/trie.js';

/** What the runtime stores for each shard of the development chain, whose twelve accounts have 10^18 each. */
const GENESIS_ROOT = '0x8992005b29155e5cd0e485928d01078e6c4e1cff1cc4c7458ca0e92133b8371c';
const FALSE_PROOF = { name: 'Free2ShardError', code: 'FalseProof' };

const keyOf = (number: number) => numberToHex(number, 16);
/** Of every length up to 69, so that some are stored apart from their leaves. */
const VALUES = Array.from({ length: 70 }, (_, length): [Hex, Hex] => [
  keyOf(length),
  u8aToHex(new Uint8Array(length).fill(7)),
]);
const { root, nodes } = trieOf(VALUES);

test("each genesis balance is proved under the runtime's own root", () => {
  const uris = ['Alice', 'Bob', 'Charlie', 'Dave', 'Eve', 'Ferdie'].flatMap((name) => [
    `//${name}`,
    `//${name}//stash`,
  ]);
  const keys = uris.map((uri) => accountKey(keyring.createFromUri(uri).publicKey));
  const genesis = trieOf(
    keys.map((key) => [key, u8aToHex(u8aConcat(compactToU8a(10n ** 18n), [0]))]),
  );
  assert.equal(genesis.root, GENESIS_ROOT);
  for (const key of keys) {
    assert.deepEqual(decodeAccount(u8aToHex(provedValue(GENESIS_ROOT, key, genesis.nodes))), {
      balance: 10n ** 18n,
      nonce: 0,
    });
  }
});

test('short and long values are proved, and so is the absence of other keys', () => {
  for (const [key, value] of VALUES)
    assert.deepEqual(provedValue(root, key, nodes), hexToU8a(value));
  for (let absent = 100; absent < 200; absent++)
    assert.equal(provedValue(root, keyOf(absent), nodes), null);
});

test('an empty state needs no node', () => {
  assert.equal(provedValue(trieOf([]).root, '0x00', []), null);
});

test('a leaf inside its parent is found, under a long shared path that other keys leave', () => {
  const path = pathOf('0x01');
  const neighbour = path.slice(0, 35) + (path[35] === '0' ? 'f' : '0') + path.slice(36);
  const trie = trieOfPaths([
    [path, Uint8Array.of(1)],
    [neighbour, Uint8Array.of(2)],
  ]);
  assert.equal(trie.nodes.length, 1);
  assert.deepEqual(provedValue(trie.root, '0x01', trie.nodes), Uint8Array.of(1));
  assert.equal(provedValue(trie.root, '0x02', trie.nodes), null);
});

test('a proof that lacks or alters a node on the path is false, and never shows an absent key', () => {
  const [key, value] = [keyOf(50), new Uint8Array(50).fill(7)];
  let needed = 0;
  for (const node of nodes) {
    const others = nodes.filter((it) => it !== node);
    try {
      assert.deepEqual(provedValue(root, key, others), value);
    } catch {
      needed++;
      assert.throws(() => provedValue(root, key, others), FALSE_PROOF);
      assert.throws(() => provedValue(root, key, [...others, `${node}00`]), FALSE_PROOF);
    }
  }
  assert.ok(needed >= 4, 'two branches, the leaf and the value');
});

test('a proof of another state, of no nodes or of unknown ones is false', () => {
  const other = trieOf([...VALUES, [keyOf(99), '0x01']]);
  for (const proof of [other.nodes, [], ['0x00'], ['nonsense'], null]) {
    assert.throws(() => provedValue(root, keyOf(1), proof as Hex[]), FALSE_PROOF);
  }
  assert.throws(() => provedValue(blake2AsHex('0xc0'), keyOf(1), ['0xc0']), /unknown kind/);
});
