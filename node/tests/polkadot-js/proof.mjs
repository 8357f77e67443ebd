// Checks a proof of `shard_read`: `sp-trie`'s nodes, in which no branch has a value.
import { compactStripLength, hexToU8a, u8aToHex } from '@polkadot/util';
import { blake2AsHex, blake2AsU8a } from '@polkadot/util-crypto';

const [LEAF, BRANCH, HASHED_LEAF] = [0b01, 0b10, 0b001];

/** The value of a key under a root, or null if it has none. Throws if the proof shows neither. */
export function provedValue(root, key, proof) {
  const nodes = new Map(proof.map((node) => [blake2AsHex(node), hexToU8a(node)]));
  const load = (hash) => {
    if (!nodes.has(hash)) throw new Error('the proof lacks a node');
    return nodes.get(hash);
  };
  let path = u8aToHex(blake2AsU8a(key).subarray(0, 20), -1, false);
  let node = load(root);
  while (node[0] !== 0) {
    const isHashed = node[0] >> 5 === HASHED_LEAF;
    const most = isHashed ? 31 : 63;
    let [nibbles, at] = [node[0] & most, 1];
    if (nibbles === most) nibbles += node[at++];
    const end = at + Math.ceil(nibbles / 2);
    const partial = u8aToHex(node.subarray(at, end), -1, false).slice(nibbles % 2);
    if (!path.startsWith(partial)) return null;

    let rest = node.subarray(end);
    if (isHashed) return load(u8aToHex(rest));
    if (node[0] >> 6 === LEAF) return compactStripLength(rest)[1];
    if (node[0] >> 6 !== BRANCH) throw new Error('the proof has a node of an unknown kind');

    const [children, wanted] = [rest[0] | (rest[1] << 8), parseInt(path[nibbles], 16)];
    if (!((children >> wanted) & 1)) return null;
    rest = rest.subarray(2);
    for (let place = 0; place < wanted; place++) {
      if ((children >> place) & 1) rest = rest.subarray(compactStripLength(rest)[0]);
    }
    const child = compactStripLength(rest)[1];
    node = child.length === 32 ? load(u8aToHex(child)) : child;
    path = path.slice(nibbles + 1);
  }
  return null;
}
