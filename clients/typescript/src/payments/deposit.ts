// Payments from the root chain into a shard.
import type { Call } from '@polkadot/types/interfaces';
import type { INumber } from '@polkadot/types/types';
import { hexToU8a, u8aConcat, u8aToBigInt, u8aToHex } from '@polkadot/util';
import { blake2AsHex } from '@polkadot/util-crypto';
import { type Chain, ensureActive } from '../chain.js';
import { Free2ShardError, OutcomeUnknownError, RpcError } from '../errors.js';
import {
  type Address,
  type Amount,
  checkedAmount,
  checkedCount,
  checkedShard,
  publicKey,
} from '../input.js';
import type { Block, RootChain } from '../root-chain.js';
import { LAST_NONCE } from '../runtime.js';
import { uint } from '../scale.js';
import { type Ledger, nonceUsed, type Signed } from '../sending/nonces.js';
import { Tracker, type Transaction } from '../sending/transaction.js';
import { type Sender, Signatory } from '../signer.js';
import { followCredit } from './arrival.js';

export interface DepositOptions {
  /** The payee's shard. */
  shard: number;
  from: Sender;
  /** The payer by default. */
  to?: Address;
  /** What the payee gets: at least the root chain's existential deposit. */
  amount: Amount;
  /** The payer's nonce on the root chain. Give an earlier try's, and at most one of them is paid. */
  nonce?: number;
}

interface Deposit {
  shard: number;
  from: Signatory;
  to: Uint8Array;
  amount: bigint;
  nonce: number | undefined;
}

interface SignedDeposit extends Signed {
  unusedIn: number;
  /** The first block that cannot have it. */
  expiresIn: number;
}

/** One that never expired could be replayed once its payer's account was emptied and opened again. */
const LIFE_BLOCKS = 256;
/** A pool drops what it has no room for, and forgets all at a restart. */
const RESEND_BLOCKS = 10;
const BALANCE_BYTES = 16;
/** The pool's refusals of an extrinsic that it has already, and of a rival for its nonce. */
const POOL_HAS_THE_NONCE = [1013, 1014];

/** A little over an extrinsic's fee, which can rise before a block takes it. */
async function feeOf({ connection }: RootChain, sample: Uint8Array): Promise<bigint> {
  const data = u8aToHex(u8aConcat(sample, uint(32, sample.length)));
  const info = hexToU8a(
    await connection.request('state_call', 'TransactionPaymentApi_query_info', data),
  );
  return (u8aToBigInt(info.subarray(-BALANCE_BYTES)) * 101n) / 100n;
}

/** The given nonce, or else the next that this client is not following. */
async function pickNonce(
  { connection }: RootChain,
  { from, nonce }: Deposit,
  call: Call,
  ledger: Ledger,
) {
  if (nonce !== undefined) return nonce;
  const next = ledger.firstFree(await connection.request('system_accountNextIndex', from.address));
  const [equal] = ledger.tries({ nonce: next, terms: call.toHex() });
  if (equal)
    throw new OutcomeUnknownError(
      equal,
      'an equal deposit was signed with the nonce that the node gives',
    );
  return next;
}

async function sign(
  { root, genesis }: Chain,
  deposit: Deposit,
  ledger: Ledger,
): Promise<SignedDeposit> {
  const { shard, from, to, amount } = deposit;
  const [finalised, best] = [await root.finalised(), await root.best()];
  const runtime = await root.runtime(best.hash);
  const least = (runtime.constant('balances', 'existentialDeposit') as INumber).toBigInt();
  if (amount < least)
    throw new Free2ShardError('BelowMinimum', `a deposit must be at least ${least}`);

  const call = runtime.call('shardTransfers', 'deposit', [shard, to, amount]);
  const [nonce, account] = [
    await pickNonce(root, deposit, call, ledger),
    await root.account(from.key, best.hash),
  ];
  if (nonce < account.nonce.toNumber()) throw nonceUsed(nonce);
  ledger.forgetUnder(account.nonce.toNumber());

  // Born in the finalised block, unless finality lags so far that it would soon expire.
  const born = await root.block(Math.max(finalised.number, best.number - LIFE_BLOCKS / 2));
  const runtimeVersion = await root.connection.request('state_getRuntimeVersion', best.hash);
  const context = {
    genesisHash: genesis,
    nonce,
    runtimeVersion,
    life: { ...born, blocks: LIFE_BLOCKS },
  };
  const cost = amount + (await feeOf(root, runtime.sample(call, from, context)));
  const free = account.data.free.toBigInt() - ledger.promised(account.nonce.toNumber(), nonce);
  if (cost + least > free) {
    const message = `the sender has ${free} on the root chain and must keep ${least}; with its fee the deposit takes ${cost}`;
    throw new Free2ShardError('InsufficientBalance', message);
  }

  const extrinsic = await runtime.signed(call, from, context);
  const [id, bytes] = [blake2AsHex(extrinsic), u8aToHex(extrinsic)];
  return {
    id,
    nonce,
    terms: call.toHex(),
    bytes,
    cost,
    unusedIn: finalised.number,
    expiresIn: born.number + LIFE_BLOCKS,
  };
}

/** A refusal proves nothing: the pool may have this try already, or an earlier one. */
async function offer({ connection }: RootChain, { bytes }: Signed): Promise<RpcError | undefined> {
  try {
    await connection.request('author_submitExtrinsic', bytes);
    return undefined;
  } catch (error) {
    if (error instanceof RpcError) return error;
    throw error;
  }
}

/** The finalised block that has any try of this deposit, and its place there. */
async function awaitBlock(
  root: RootChain,
  from: Signatory,
  signed: SignedDeposit,
  ledger: Ledger,
): Promise<[Block, number]> {
  for (
    let block = await root.after({ number: signed.unusedIn });
    ;
    block = await root.after(block)
  ) {
    const { extrinsics } = (await root.connection.request('chain_getBlock', block.hash)).block;
    const tries = ledger.tries(signed);
    const place = extrinsics.findIndex((extrinsic) => tries.some((it) => it.bytes === extrinsic));
    if (place >= 0) return [block, place];
    if ((await root.account(from.key, block.hash)).nonce.toNumber() > signed.nonce) {
      const message =
        'another transaction took its nonce; if that was an earlier try of this deposit, it is paid';
      throw new Free2ShardError('NonceTaken', message);
    }
    if (block.number >= signed.expiresIn) {
      // A later try may still be alive.
      if ((tries.at(-1) ?? signed) === signed) {
        ledger.cancel(signed);
        throw new Free2ShardError(
          'Expired',
          `no block took the deposit, and none can after block ${signed.expiresIn}`,
        );
      }
    } else if ((block.number - signed.unusedIn) % RESEND_BLOCKS === 0) {
      await offer(root, signed);
    }
  }
}

async function follow(
  chain: Chain,
  { shard, from }: Deposit,
  signed: SignedDeposit,
  ledger: Ledger,
  tracker: Tracker,
) {
  const [block, place] = await awaitBlock(chain.root, from, signed, ledger);
  const { records, runtime } = await chain.root.eventsNaming(from.key, block);
  const own = records.filter(
    ({ phase }) => phase.isApplyExtrinsic && phase.asApplyExtrinsic.eq(place),
  );
  const failure = runtime?.failure(own);
  if (failure)
    throw new Free2ShardError(
      'Failed',
      `the root chain refused the deposit, and kept its fee: ${failure}`,
    );
  const logged = own.find(
    ({ event }) => event.section === 'shardTransfers' && event.method === 'Deposited',
  );
  if (!logged) throw new Error('its block shows no credit');
  await followCredit(
    chain,
    shard,
    (logged.event.data as unknown as { step: INumber }).step.toNumber(),
    block,
    tracker,
  );
}

export function deposit(chain: Chain, options: DepositOptions): Promise<Transaction> {
  const from = new Signatory(options.from);
  const checked: Deposit = {
    shard: checkedShard(options.shard),
    from,
    to: options.to === undefined ? from.key : publicKey('to', options.to),
    amount: checkedAmount('amount', options.amount),
    nonce:
      options.nonce === undefined ? undefined : checkedCount('nonce', options.nonce, LAST_NONCE),
  };
  const ledger = chain.nonces.of('root', from.address);
  return ledger.inTurn(async () => {
    await ensureActive(chain, checked.shard);
    const signed = await sign(chain, checked, ledger);
    const release = ledger.reserve(signed);
    try {
      const refusal = await offer(chain.root, signed);
      if (refusal && !POOL_HAS_THE_NONCE.includes(refusal.rpcCode)) throw refusal;
    } catch (cause) {
      release();
      throw new OutcomeUnknownError(signed, cause);
    }
    return new Tracker({ followed: signed }, (tracker) =>
      follow(chain, checked, signed, ledger, tracker).finally(release),
    );
  });
}
