// The little of SCALE that cells need. All else is encoded from a runtime's metadata.
import { compactAddLength, hexToU8a, stringToU8a, u8aConcat } from '@polkadot/util';
import { blake2AsHex } from '@polkadot/util-crypto';
import type { Hex } from './rpc.js';

/** Where a cell is valid. */
export interface Scope {
  genesis: Hex;
  shard: number;
}

/** The caller has checked that the value fits. */
export function uint(bits: 16 | 32 | 64 | 128, value: bigint | number): Uint8Array {
  return Uint8Array.from({ length: bits / 8 }, (_, place) =>
    Number((BigInt(value) >> BigInt(8 * place)) & 0xffn),
  );
}

/** A hash that is good for one purpose. */
export function taggedHash(domain: string, ...parts: Uint8Array[]): Hex {
  const tags = ['free2shard', domain].map((tag) => compactAddLength(stringToU8a(tag)));
  return blake2AsHex(u8aConcat(...tags, ...parts));
}

/** The same, in one shard of one chain. */
export function scopedHash(domain: string, { genesis, shard }: Scope, ...parts: Uint8Array[]): Hex {
  return taggedHash(domain, hexToU8a(genesis), uint(16, shard), ...parts);
}

/** The id of a whole cell, with its padding. */
export function transactionId(cell: Uint8Array): Hex {
  return taggedHash('cell', compactAddLength(cell));
}

export function padded(bytes: Uint8Array, length: number): Uint8Array {
  const cell = new Uint8Array(length);
  cell.set(bytes);
  return cell;
}
