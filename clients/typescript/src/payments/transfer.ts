// Payments out of an account in a shard.
import { hexToU8a, u8aToHex } from '@polkadot/util';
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
import { followWithin } from '../sending/follow.js';
import type { Ledger, Signed } from '../sending/nonces.js';
import { type Cell, type Order, send } from '../sending/order.js';
import type { Transaction } from '../sending/transaction.js';
import { type Sender, Signatory } from '../signer.js';
import { followOut } from './arrival.js';
import {
  ACCOUNT_COST,
  accountKey,
  decodeAccount,
  encodeCell,
  type Payment,
  type Route,
  signingHash,
  toll,
} from './cells.js';
import { ensureFunds, ensureReceivable, isNew } from './costs.js';
import { checkedFee, type Fee, greatest, outbid, PLAIN_FEE, settleFee } from './fees.js';

export interface WithdrawOptions {
  /** The payer's shard. */
  shard: number;
  from: Sender;
  /** The payer by default. */
  to?: Address;
  /** What the payee gets. */
  amount: Amount;
  /** What it offers for a place in a block, or the node's suggestion. 1 by default. */
  fee?: Amount | 'suggested';
  /** The highest suggestion that it pays. 1,000,000,000 by default. */
  mostFee?: Amount;
  /** Only the blocks of this round and of so many more can apply it. By default it never expires. */
  expiresIn?: number;
  /** Give an earlier try's, and at most one of them is paid. A fee that is a tenth higher replaces it. */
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

/** A caller's payment, before any try has its own fee and last round. */
interface Intent {
  payment: Payment;
  fee: Fee;
  expiresIn: number | undefined;
}

const DEFAULT_FAST_FEE = 1_000_000_000n;
/** What the machine takes in every kind of cell, and in one that expires. */
const BITS = { amount: 120, expiringAmount: 88, fastFee: 64 };
const LAST_ROUND = 2 ** 32 - 1;
/** The versions of the machine that brought these. */
const SINCE = { fast: 2, wallets: 2, expiry: 3, accountCost: 3 };

function ensureVersion(version: number, needed: number, feature: string): void {
  if (version >= needed) return;
  throw new Free2ShardError(
    'Unsupported',
    `${feature} needs version ${needed} of the payments machine`,
  );
}

/**
 * A holder that has missed a transfer gives its nonce out again. Another payment with that nonce and
 * a higher fee would replace it wherever it is pooled, and nobody would be told.
 */
async function ensureReplacesNone(
  { node }: Chain,
  shard: number,
  rivals: readonly Signed[],
  fee: bigint,
): Promise<void> {
  for (const { id, nonce } of rivals.filter(({ bid }) => bid && fee >= outbid(bid.fee))) {
    if ((await node.ifServed('shard_transaction', shard, id))?.status === 'rejected') continue;
    throw new Free2ShardError(
      'NonceBusy',
      `the node gives nonce ${nonce}, but transaction ${id} has it and may be pooled`,
    );
  }
}

/** Signs a try, unless it cannot be applied or one of the `earlier` ones bids the same. */
async function signTry(
  chain: Chain,
  order: Order,
  intent: Intent,
  [nonce, earlier, ledger]: [number, readonly Signed[], Ledger],
): Promise<Cell> {
  const [{ node, genesis }, { shard, from }, { expiresIn }] = [chain, order, intent];
  const bids = earlier.flatMap((it) => it.bid ?? []);
  const highest = bids.length > 0 ? greatest(0n, ...bids.map((it) => it.fee)) : undefined;
  const fee = await settleFee(chain, shard, intent.fee, highest);
  const round = expiresIn === undefined ? 0 : (await node.request('shard_status')).round;
  const lasts = (lastRound?: number) =>
    expiresIn === undefined ? lastRound === undefined : (lastRound ?? -1) >= round;
  const same = earlier.find(({ bid }) => bid?.fee === fee && lasts(bid.lastRound));
  if (same) return same;
  if (order.nonce === undefined)
    await ensureReplacesNone(chain, shard, ledger.signedWith(nonce), fee);

  const lastRound = expiresIn === undefined ? undefined : Math.min(round + expiresIn, LAST_ROUND);
  const payment = { ...intent.payment, fee, lastRound };
  const [{ route }, version] = [
    payment,
    (await node.request('shard_metadata', shard)).machine_version,
  ];
  if ('shard' in route) await ensureActive(chain, route.shard);
  if (route.kind === 'fast') ensureVersion(version, SINCE.fast, 'a fast transfer');
  if (expiresIn !== undefined) ensureVersion(version, SINCE.expiry, 'expiresIn');
  if (route.kind === 'root') await ensureReceivable(chain, payment);

  // If an earlier try is pooled, its payee no longer looks new.
  const makesAccount =
    version >= SINCE.accountCost &&
    route.kind === 'within' &&
    (bids.some((it) => it.accountCost > 0n) || (await isNew(chain, shard, payment.to)));
  const accountCost = makesAccount ? ACCOUNT_COST : 0n;
  const cost = payment.amount + fee + toll(payment) + accountCost;
  await ensureFunds(chain, order, ledger, { cost, accountCost });

  const signature = await from.signHash(hexToU8a(signingHash({ genesis, shard }, payment, nonce)));
  if (signature.isWrapped) ensureVersion(version, SINCE.wallets, "a wallet's signature");
  const bytes = u8aToHex(encodeCell(payment, nonce, signature));
  return { bytes, cost, bid: { fee, lastRound, accountCost } };
}

async function pay(chain: Chain, options: WithdrawOptions, route: Route): Promise<Transaction> {
  const [{ node, genesis }, shard, from, { expiresIn }] = [
    chain,
    checkedShard(options.shard),
    new Signatory(options.from),
    options,
  ];
  if (expiresIn !== undefined && checkedCount('expiresIn', expiresIn, LAST_ROUND) === 0)
    throw invalid('expiresIn must be at least 1');
  const bits = expiresIn === undefined ? BITS.amount : BITS.expiringAmount;
  const payment: Payment = {
    from: from.key,
    to: options.to === undefined ? from.key : publicKey('to', options.to),
    amount: checkedAmount('amount', options.amount, bits),
    fee: PLAIN_FEE,
    route,
  };
  const intent = { payment, fee: checkedFee(options.fee, options.mostFee), expiresIn };
  if (payment.amount === 0n)
    throw new Free2ShardError('ZeroAmount', 'the amount must be at least 1');

  const order: Order = {
    shard,
    from,
    nonce: options.nonce === undefined ? undefined : checkedCount('nonce', options.nonce),
    account: { key: accountKey(from.key), nonce: (value) => decodeAccount(value).nonce },
    nextNonce: () => node.request('shard_nextNonce', shard, from.address),
    terms: (nonce) => signingHash({ genesis, shard }, payment, nonce),
    sign: (...place) => signTry(chain, order, intent, place),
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
