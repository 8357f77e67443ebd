// Checks a proof of `shard_read`: nodes of `sp-trie`, in which no branch has a value.
import { compactStripLength, hexToU8a, isHex, u8aToHex, u8aToU8a } from '@polkadot/util';
import { blake2AsHex, blake2AsU8a } from '@polkadot/util-crypto';
import { Free2ShardError } from './errors.js';
import type { Hex } from './rpc.js';

const PATH_BYTES = 20;
const HASH_BYTES = 32;
const EMPTY_NODE = Uint8Array.of(0);

/** A header's first bits give the node's kind, and the rest the nibbles of its part of the path. */
const KINDS = [
  { kind: 'leaf', prefix: 0b01, lengthBits: 6 },
  { kind: 'branch', prefix: 0b10, lengthBits: 6 },
  { kind: 'hashedLeaf', prefix: 0b001, lengthBits: 5 },
] as const;

export function falseProof(cause: string): Free2ShardError {
  return new Free2ShardError('FalseProof', `the node's proof is false: ${cause}`);
}

function nibbles(bytes: Uint8Array): string {
  return u8aToHex(bytes, -1, false);
}

function decodeNode(node: Uint8Array) {
  const [header = 0, extra = 0] = node;
  const known = KINDS.find(({ prefix, lengthBits }) => header >> lengthBits === prefix);
  if (!known) throw falseProof('it has a node of an unknown kind');
  const most = (1 << known.lengthBits) - 1;
  // A path is so short that its length never takes a third byte.
  const [length, start] = (header & most) === most ? [most + extra, 2] : [header & most, 1];
  const end = start + Math.ceil(length / 2);
  return {
    kind: known.kind,
    partial: nibbles(node.subarray(start, end)).slice(length % 2),
    body: node.subarray(end),
  };
}

/** A branch's child: its hash, or the node itself if that is shorter. */
function childAt(body: Uint8Array, nibble: number): Uint8Array | null {
  const [low = 0, high = 0] = body;
  const has = (place: number) => (((high << 8) | low) >> place) & 1;
  if (!has(nibble)) return null;
  let rest = body.subarray(2);
  for (let place = 0; place < nibble; place++) {
    if (has(place)) rest = rest.subarray(compactStripLength(rest)[0]);
  }
  return compactStripLength(rest)[1];
}

/**
 * The value of a key under a shard's root, or null if it has none.
 *
 * @throws `FalseProof` if the proof shows neither.
 */
export function provedValue(
  root: Hex,
  key: Hex | Uint8Array,
  proof: readonly Hex[],
): Uint8Array | null {
  if (!Array.isArray(proof) || !proof.every((node) => isHex(node)))
    throw falseProof('it is no list of nodes');
  const nodes = new Map(
    [EMPTY_NODE, ...proof.map((node) => hexToU8a(node))].map((node) => [blake2AsHex(node), node]),
  );
  const load = (hash: Hex | Uint8Array) => {
    const node = nodes.get(u8aToHex(u8aToU8a(hash)));
    if (!node) throw falseProof('it lacks a node');
    return node;
  };

  let path = nibbles(blake2AsU8a(u8aToU8a(key)).subarray(0, PATH_BYTES));
  let node = load(root);
  while (node[0] !== EMPTY_NODE[0]) {
    const { kind, partial, body } = decodeNode(node);
    if (kind !== 'branch') {
      if (path !== partial) return null;
      return kind === 'leaf' ? compactStripLength(body)[1] : load(body);
    }
    const child = path.startsWith(partial)
      ? childAt(body, parseInt(path.charAt(partial.length), 16))
      : null;
    if (!child) return null;
    node = child.length === HASH_BYTES ? load(child) : child;
    path = path.slice(partial.length + 1);
  }
  return null;
}
