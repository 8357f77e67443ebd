// What a payment takes from its payer, and the checks that keep one which must fail unsigned.
import type { INumber } from '@polkadot/types/types';
import { stringToU8a, u8aConcat, u8aEq } from '@polkadot/util';
import { encodeAddress } from '@polkadot/util-crypto';
import type { Chain } from '../chain.js';
import { Free2ShardError } from '../errors.js';
import { invalid } from '../input.js';
import { padded } from '../scale.js';
import type { Ledger } from '../sending/nonces.js';
import type { Order } from '../sending/order.js';
import { readIfServed } from '../state.js';
import { decodeAccount, type Payment } from './cells.js';
import { greatest } from './fees.js';

/** Whether the payee has never had funds in the shard, after all that is pooled. */
export async function isNew({ node }: Chain, shard: number, payee: Uint8Array): Promise<boolean> {
  const address = encodeAddress(payee);
  return (
    (await node.request('shard_pendingBalance', shard, address)) === '0' &&
    (await node.request('shard_nextNonce', shard, address)) === 0
  );
}

/** What the payer has for an order. */
async function funds(chain: Chain, order: Order, ledger: Ledger): Promise<bigint> {
  const { shard, from, nonce } = order;
  const pending = BigInt(await chain.node.request('shard_pendingBalance', shard, from.address));
  if (nonce === undefined) return pending;
  const next = await order.nextNonce();
  if (next <= nonce) return pending;
  // A replacement comes before the transfers that are pooled from its nonce on. If another client
  // has signed those, only the executed balance is known to be without them.
  const executed = (await readIfServed(chain, shard, order.account.key))?.executed ?? null;
  return greatest(pending + ledger.promised(nonce, next), decodeAccount(executed).balance);
}

/** A signed transfer can be kept until its payer can afford it, so such a one is not signed. */
export async function ensureFunds(
  chain: Chain,
  order: Order,
  ledger: Ledger,
  { cost, accountCost }: { cost: bigint; accountCost: bigint },
): Promise<void> {
  const balance = await funds(chain, order, ledger);
  if (cost <= balance) return;
  const account = accountCost > 0n ? ` and ${accountCost} for the payee's new account` : '';
  throw new Free2ShardError(
    'InsufficientBalance',
    `the sender has ${balance}, and with its fees${account} the payment takes ${cost}`,
  );
}

/** The root chain would send such a withdrawal back, and keep its toll. */
export async function ensureReceivable({ root }: Chain, { to, amount }: Payment): Promise<void> {
  const { hash } = await root.best();
  const runtime = await root.runtime(hash);
  const escrow = u8aConcat(
    stringToU8a('modl'),
    runtime.constant('shardTransfers', 'palletId').toU8a(),
  );
  if (u8aEq(to, padded(escrow, to.length)))
    throw invalid("the payee is the escrow's own account, which cannot be paid");
  const least = (runtime.constant('balances', 'existentialDeposit') as INumber).toBigInt();
  if (amount < least && (await root.account(to, hash)).providers.isZero()) {
    throw new Free2ShardError(
      'BelowMinimum',
      `the payee has no account on the root chain, and it takes ${least} to open one`,
    );
  }
}
