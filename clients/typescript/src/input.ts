// Checks of what a caller gives, which may come from a form or from JavaScript without types.
import { isHex, isU8a, u8aToHex } from '@polkadot/util';
import { decodeAddress } from '@polkadot/util-crypto';
import { Free2ShardError } from './errors.js';
import type { Hex } from './rpc.js';

/** An SS58 address, or a public key as bytes or in hex. */
export type Address = string | Uint8Array;

/** A whole number of the smallest unit. */
export type Amount = bigint | number;

const KEY_BYTES = 32;
const LAST_SHARD = 2 ** 16 - 1;

export function invalid(message: string): Free2ShardError {
  return new Free2ShardError('InvalidArgument', message);
}

export function checkedCount(role: string, value: number, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw invalid(`${role} must be a whole number from 0 to ${most}`);
}

export function checkedShard(value: number, role = 'shard'): number {
  return checkedCount(role, value, LAST_SHARD);
}

export function checkedAmount(role: string, value: Amount, bits = 128): bigint {
  // A larger number may have been rounded already.
  const amount = typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value) : -1n;
  if (amount >= 0n && amount < 1n << BigInt(bits)) return amount;
  throw invalid(`${role} must be a bigint or a safe integer, at least 0 and under 2^${bits}`);
}

/** The error does not repeat the text, which may be a secret that was given by mistake. */
export function publicKey(role: string, address: Address): Uint8Array {
  try {
    const key = decodeAddress(address);
    // A copy, since a payment waits for its turn while its caller may fill the buffer again.
    if (key.length === KEY_BYTES) return Uint8Array.from(key);
  } catch {
    // The same error serves.
  }
  throw invalid(`${role} must be an SS58 address or a public key of ${KEY_BYTES} bytes`);
}

export function checkedBytes(role: string, value: Hex | Uint8Array, length?: number): Hex {
  const hex = isU8a(value) ? u8aToHex(value) : value;
  if (isHex(hex, length === undefined ? -1 : 8 * length)) return hex;
  throw invalid(
    `${role} must be ${length === undefined ? '' : `${length} `}bytes, or those in hex`,
  );
}
