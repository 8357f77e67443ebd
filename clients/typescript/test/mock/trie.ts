// Builds `sp-trie`'s nodes from scratch. A test holds its root against one that the runtime has computed.
import { compactAddLength, hexToU8a, u8aConcat, u8aToHex } from '@polkadot/util';
import { blake2AsHex, blake2AsU8a } from '@polkadot/util-crypto';
import type { Hex } from '../../src/rpc.js';

export interface Trie {
  root: Hex;
  /** All of them, which prove any key. */
  nodes: Hex[];
}

type Entry = [path: string, value: Uint8Array];

export const pathOf = (key: Hex) => blake2AsHex(key).slice(2, 42);

function header(prefix: number, lengthBits: number, partial: string): Uint8Array {
  const [most, { length }] = [(1 << lengthBits) - 1, partial];
  const first = (prefix << lengthBits) | Math.min(length, most);
  return u8aConcat(
    length < most ? [first] : [first, length - most],
    hexToU8a(`0x${length % 2 ? '0' : ''}${partial}`),
  );
}

/** From paths, so that a test can choose the shape. */
export function trieOfPaths(all: Entry[]): Trie {
  const nodes: Hex[] = [];
  const store = (node: Uint8Array) => {
    nodes.push(u8aToHex(node));
    return blake2AsU8a(node);
  };
  const build = (entries: Entry[]): Uint8Array => {
    const [first] = entries;
    if (!first) return Uint8Array.of(0);
    const [path, value] = first;
    if (entries.length === 1) {
      return value.length > 32
        ? u8aConcat(header(0b001, 5, path), store(value))
        : u8aConcat(header(0b01, 6, path), compactAddLength(value));
    }
    let shared = 0;
    while (entries.every(([other]) => other[shared] === path[shared])) shared++;
    let bitmap = 0;
    const children = Array.from({ length: 16 }, (_, nibble) => {
      const under = entries.filter(([other]) => other[shared] === nibble.toString(16));
      if (under.length === 0) return new Uint8Array();
      bitmap |= 1 << nibble;
      const child = build(under.map(([other, held]) => [other.slice(shared + 1), held]));
      return compactAddLength(child.length < 32 ? child : store(child));
    });
    return u8aConcat(
      header(0b10, 6, path.slice(0, shared)),
      [bitmap & 0xff, bitmap >> 8],
      ...children,
    );
  };
  return { root: u8aToHex(store(build(all))), nodes };
}

export function trieOf(values: Iterable<[Hex, Hex]>): Trie {
  return trieOfPaths([...values].map(([key, value]) => [pathOf(key), hexToU8a(value)]));
}
