// The payments machine's cells and accounts.
import { compactFromU8a, hexToU8a, u8aConcat, u8aToHex } from '@polkadot/util';
import type { Hex } from '../rpc.js';
import { padded, type Scope, scopedHash, taggedHash, uint } from '../scale.js';
import type { Signature } from '../signer.js';

/** What a payment out of a shard costs beside its fee. */
export const TOLL = 2_000_000_000n;

/** What a transfer within a shard burns if its payee is new there, from version 3 of the machine. */
export const ACCOUNT_COST = 250_000_000n;

const CELL_BYTES = 192;
/** The bits of a cell's last byte, which follows its last round. */
const [WRAPPED, EXPIRES] = [1, 2];

export type Route =
  | { kind: 'within' }
  | { kind: 'root' }
  | { kind: 'shard'; shard: number }
  | { kind: 'fast'; shard: number; fastFee: bigint };

export interface Payment {
  from: Uint8Array;
  to: Uint8Array;
  amount: bigint;
  fee: bigint;
  route: Route;
  /** The last round whose blocks can apply it. None if it never expires. */
  lastRound?: number | undefined;
}

export interface Account {
  balance: bigint;
  /** The transfers that it has made in this shard. */
  nonce: number;
}

/** A route's kind of cell, its signing domain, and its fields after the nonce. */
function layout(route: Route): [number, string, Uint8Array] {
  switch (route.kind) {
    case 'within':
      return [1, 'transfer', new Uint8Array()];
    case 'root':
      return [2, 'outbound', Uint8Array.of(0)];
    case 'shard':
      return [2, 'outbound', u8aConcat([1], uint(16, route.shard))];
    case 'fast':
      return [3, 'fast', u8aConcat(uint(16, route.shard), uint(64, route.fastFee))];
  }
}

function fields({ from, to, amount, fee, route }: Payment, nonce: number): Uint8Array {
  return u8aConcat(from, to, uint(128, amount), uint(128, fee), uint(64, nonce), layout(route)[2]);
}

export function signingHash(scope: Scope, payment: Payment, nonce: number): Hex {
  const hash = scopedHash(layout(payment.route)[1], scope, fields(payment, nonce));
  if (payment.lastRound === undefined) return hash;
  return taggedHash('expiring', hexToU8a(hash), uint(32, payment.lastRound));
}

export function encodeCell(
  payment: Payment,
  nonce: number,
  { bytes, isWrapped }: Signature,
): Uint8Array {
  const cell = padded(
    u8aConcat([layout(payment.route)[0]], fields(payment, nonce), bytes),
    CELL_BYTES,
  );
  const flags = (isWrapped ? WRAPPED : 0) | (payment.lastRound === undefined ? 0 : EXPIRES);
  const trailer = u8aConcat(uint(32, payment.lastRound ?? 0), [flags]);
  cell.set(trailer, CELL_BYTES - trailer.length);
  return cell;
}

/** What it costs beside its amount and its fee. */
export function toll({ route }: Payment): bigint {
  if (route.kind === 'within') return 0n;
  return route.kind === 'fast' ? TOLL + route.fastFee : TOLL;
}

export function accountKey(key: Uint8Array): Hex {
  return u8aToHex(u8aConcat([0], key));
}

export function decodeAccount(value: Hex | null): Account {
  if (value === null) return { balance: 0n, nonce: 0 };
  const bytes = hexToU8a(value);
  const [length, balance] = compactFromU8a(bytes);
  return {
    balance: BigInt(balance.toString()),
    nonce: compactFromU8a(bytes.subarray(length))[1].toNumber(),
  };
}
