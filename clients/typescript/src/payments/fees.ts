// What a payment bids for its place in a block.
import type { Chain } from '../chain.js';
import { Free2ShardError, hasCode } from '../errors.js';
import { type Amount, checkedAmount, invalid } from '../input.js';

/** A shard's fee market, for a sender with nothing pooled. */
export interface Fees {
  /** The fee that gets into the next blocks. It is 0 while they have room for all. */
  suggested: bigint;
  /** The least that the pool takes. It is 0 unless that is full. */
  least: bigint;
  /** What a transfer within the shard burns if its payee is new there. */
  newAccount: bigint;
  /** False unless the fees come from the node's own pool. */
  proved: boolean;
}

/** An amount, or the node's suggestion if that is within a cap. */
export type Fee = bigint | { most: bigint };

/** The default, with which the terms of all of a payment's tries are hashed. */
export const PLAIN_FEE = 1n;
/** The highest suggestion that is paid unasked. A lying node can cost a payer no more. */
const DEFAULT_MOST_FEE = 1_000_000_000n;
/** What the machine takes in every kind of cell. */
const FEE_BITS = 63;

/** The least fee that replaces a pooled transaction with this one: a tenth more, and at least 1. */
export function outbid(fee: bigint): bigint {
  return fee + (fee === 0n ? 1n : (fee + 9n) / 10n);
}

export function checkedFee(fee: Amount | 'suggested' = PLAIN_FEE, mostFee?: Amount): Fee {
  if (fee === 'suggested')
    return { most: checkedAmount('mostFee', mostFee ?? DEFAULT_MOST_FEE, FEE_BITS) };
  if (mostFee !== undefined) throw invalid("mostFee needs fee: 'suggested'");
  return checkedAmount('fee', fee, FEE_BITS);
}

function amount(text: string): bigint {
  if (/^\d+$/.test(text)) return BigInt(text);
  throw new Free2ShardError('Rpc', 'the node suggests a fee that is no amount');
}

export async function readFees({ node }: Chain, shard: number): Promise<Fees> {
  try {
    const { suggested, least, new_account, proved } = await node.request('shard_suggestFee', shard);
    return {
      suggested: amount(suggested),
      least: amount(least),
      newAccount: amount(new_account ?? '0'),
      proved,
    };
  } catch (error) {
    if (!hasCode(error, 'Unsupported')) throw error;
    // An older node has no market, and serves all in their order of arrival.
    return { suggested: 0n, least: 0n, newAccount: 0n, proved: false };
  }
}

/** `earlier` is the highest fee of this payment's earlier tries, which stays if it is enough. */
export async function settleFee(
  chain: Chain,
  shard: number,
  fee: Fee,
  earlier: bigint | undefined,
): Promise<bigint> {
  if (typeof fee === 'bigint') return fee;
  const wanted = greatest(PLAIN_FEE, (await readFees(chain, shard)).suggested);
  let settled = wanted;
  if (earlier !== undefined)
    settled = earlier >= wanted ? earlier : greatest(wanted, outbid(earlier));
  if (settled <= fee.most) return settled;
  throw new Free2ShardError(
    'FeeTooHigh',
    `the suggested fee is ${settled}, and mostFee is ${fee.most}`,
  );
}

export function greatest(first: bigint, ...others: bigint[]): bigint {
  return others.reduce((most, it) => (it > most ? it : most), first);
}
