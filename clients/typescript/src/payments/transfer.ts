// Payments out of an account in a shard.
import type { INumber } from '@polkadot/types/types';
import { hexToU8a, stringToU8a, u8aConcat, u8aEq } from '@polkadot/util';
import { type Chain, ensureActive } from '../chain.js';
import { Free2ShardError } from '../errors.js';
import {
  type Address,
  type Amount,
  checkedAmount,
  checkedCount,
  checkedShard,
  invalid,
  publicKey,
} from '../input.js';
import { padded } from '../scale.js';
import { followWithin } from '../sending/follow.js';
import { type Order, send } from '../sending/order.js';
import type { Transaction } from '../sending/transaction.js';
import { type Sender, Signatory } from '../signer.js';
import { followOut } from './arrival.js';
import {
  accountKey,
  decodeAccount,
  encodeCell,
  type Payment,
  type Route,
  signingHash,
  toll,
} from './cells.js';

export interface WithdrawOptions {
  /** The payer's shard. */
  shard: number;
  from: Sender;
  /** The payer by default. */
  to?: Address;
  /** What the payee gets. */
  amount: Amount;
  /** What the block's producer gets. 1 by default. */
  fee?: Amount;
  /** Give an earlier try's, and at most one of them is paid. */
  nonce?: number;
}

export interface TransferOptions extends WithdrawOptions {
  to: Address;
  /** The payee's shard, if it is another. That costs the toll. */
  toShard?: number;
  /** Offers an underwriter `fastFee` for paying the payee early. It needs `toShard`. */
  fast?: boolean;
  /** 1,000,000,000 by default. The payee gets it if no underwriter does. */
  fastFee?: Amount;
}

const DEFAULT_FEE = 1n;
const DEFAULT_FAST_FEE = 1_000_000_000n;
/** What the machine takes in every kind of cell. */
const BITS = { amount: 120, fee: 63, fastFee: 64 };
/** The version of the machine that brought fast transfers and wallets' signatures. */
const SECOND_VERSION = 2;

async function ensureSecondVersion({ node }: Chain, shard: number, feature: string): Promise<void> {
  if ((await node.request('shard_metadata', shard)).machine_version < SECOND_VERSION) {
    throw new Free2ShardError(
      'Unsupported',
      `${feature} needs version ${SECOND_VERSION} of the payments machine`,
    );
  }
}

/** A signed transfer never expires, so one that the payer cannot afford is not signed. */
async function ensureFunds(
  { node }: Chain,
  shard: number,
  from: Signatory,
  payment: Payment,
): Promise<void> {
  const balance = BigInt(await node.request('shard_pendingBalance', shard, from.address));
  const cost = payment.amount + payment.fee + toll(payment);
  if (cost > balance) {
    throw new Free2ShardError(
      'InsufficientBalance',
      `the sender has ${balance}, and with its fees the payment takes ${cost}`,
    );
  }
}

/** The root chain would send such a withdrawal back, and keep its toll. */
async function ensureReceivable({ root }: Chain, { to, amount }: Payment): Promise<void> {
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

async function pay(chain: Chain, options: WithdrawOptions, route: Route): Promise<Transaction> {
  const [{ node, genesis }, shard, from] = [
    chain,
    checkedShard(options.shard),
    new Signatory(options.from),
  ];
  const payment: Payment = {
    from: from.key,
    to: options.to === undefined ? from.key : publicKey('to', options.to),
    amount: checkedAmount('amount', options.amount, BITS.amount),
    fee: checkedAmount('fee', options.fee ?? DEFAULT_FEE, BITS.fee),
    route,
  };
  if (payment.amount === 0n)
    throw new Free2ShardError('ZeroAmount', 'the amount must be at least 1');

  const order: Order = {
    shard,
    from,
    nonce: options.nonce === undefined ? undefined : checkedCount('nonce', options.nonce),
    account: { key: accountKey(from.key), nonce: (value) => decodeAccount(value).nonce },
    nextNonce: () => node.request('shard_nextNonce', shard, from.address),
    terms: (nonce) => signingHash({ genesis, shard }, payment, nonce),
    async check() {
      if ('shard' in route) await ensureActive(chain, route.shard);
      if (route.kind === 'fast') await ensureSecondVersion(chain, shard, 'a fast transfer');
      if (route.kind === 'root') await ensureReceivable(chain, payment);
      await ensureFunds(chain, shard, from, payment);
    },
    async sign(nonce) {
      const signature = await from.signHash(hexToU8a(order.terms(nonce)));
      if (signature.isWrapped) await ensureSecondVersion(chain, shard, "a wallet's signature");
      return encodeCell(payment, nonce, signature);
    },
    isBonded: async (nonce) =>
      ((await node.ifServed('shard_bondedAccount', shard, from.address))?.nonce ?? 0) > nonce,
  };
  return send(chain, order, (sent, tracker) =>
    route.kind === 'within'
      ? followWithin(chain, sent, tracker)
      : followOut(chain, sent, payment, tracker),
  );
}

function routeOf({ shard, toShard = shard, fast, fastFee }: TransferOptions): Route {
  if (!fast) {
    if (fastFee !== undefined) throw invalid('fastFee needs fast');
    return toShard === shard
      ? { kind: 'within' }
      : { kind: 'shard', shard: checkedShard(toShard, 'toShard') };
  }
  if (toShard === shard) throw invalid('a fast transfer needs a toShard that is not its own shard');
  const offered = checkedAmount('fastFee', fastFee ?? DEFAULT_FAST_FEE, BITS.fastFee);
  if (offered === 0n) throw invalid('fastFee must be at least 1');
  return { kind: 'fast', shard: checkedShard(toShard, 'toShard'), fastFee: offered };
}

export function transfer(chain: Chain, options: TransferOptions): Promise<Transaction> {
  // Unlike a withdrawal's, a missing payee is a mistake.
  return pay(chain, { ...options, to: publicKey('to', options.to) }, routeOf(options));
}

export function withdraw(chain: Chain, options: WithdrawOptions): Promise<Transaction> {
  return pay(chain, options, { kind: 'root' });
}
