// Signing a cell with one nonce, and getting it pooled.
import { hexToU8a } from '@polkadot/util';
import { type Chain, ensureActive } from '../chain.js';
import { OutcomeUnknownError, RpcError } from '../errors.js';
import { type Hex, RPC_CODE } from '../rpc.js';
import { transactionId } from '../scale.js';
import type { Signatory } from '../signer.js';
import { readIfServed } from '../state.js';
import { type Ledger, nonceUsed, type Signed } from './nonces.js';
import { Tracker } from './transaction.js';

/** A whole cell, with what it bids and takes if its machine has payments. */
export type Cell = Pick<Signed, 'bytes' | 'cost' | 'bid'>;

/** What sending and following need to know of a machine's transaction. */
export interface Order {
  shard: number;
  from: Signatory;
  /** None for the next one. */
  nonce: number | undefined;
  /** Where the sender's nonce is in the shard's state. */
  account: { key: Hex; nonce(value: Hex | null): number };
  /** The nonce after all that is pooled, on the node's word. */
  nextNonce(): Promise<number>;
  terms(nonce: number): Hex;
  /** A new try, or one of the `earlier` ones if that will do. Throws if it cannot be applied. */
  sign(nonce: number, earlier: readonly Signed[], ledger: Ledger): Promise<Cell>;
  /** Whether a holder stakes its seat on a state in which the nonce is used. */
  isBonded?(nonce: number): Promise<boolean>;
}

/** An order in its shard's pool. */
export interface Sent {
  order: Order;
  /** This order's own try. */
  signed: Signed;
  /** The try that a node was last seen to have. A replacement and the try before it can each be applied. */
  followed: Signed;
  ledger: Ledger;
  /** The number of the finalised block when it was sent. */
  sentIn: number;
}

/** How often a node is asked again while it may not have heard of the sender's last transaction. */
const TRIES = 10;

/** The sender's nonce under the final root, by proof, if a peer serves that. */
export async function finalNonce(
  chain: Chain,
  { shard, account }: Order,
): Promise<number | undefined> {
  const state = await readIfServed(chain, shard, account.key);
  return state && account.nonce(state.final);
}

/** The node's next nonce, but none that is proved used or that is being followed. */
async function pickNonce({ node }: Chain, order: Order, ledger: Ledger): Promise<number> {
  for (let tries = 0; ; tries++) {
    const nonce = ledger.firstFree(await order.nextNonce());
    if (ledger.signedWith(nonce).length === 0 || tries === TRIES) return nonce;
    await node.pause();
  }
}

async function signOnce(
  chain: Chain,
  order: Order,
  ledger: Ledger,
  finalised: number,
): Promise<Signed> {
  const least = await finalNonce(chain, order);
  ledger.noteUsedUnder(least ?? 0);
  const nonce = order.nonce ?? (await pickNonce(chain, order, ledger));
  const terms = order.terms(nonce);

  const earlier = ledger.tries({ nonce, terms });
  const latest = earlier.at(-1);
  // This would be a second payment, and nothing could tell it from the first.
  if (latest && order.nonce === undefined)
    throw new OutcomeUnknownError(
      latest,
      'an equal transaction was signed with the nonce that the node gives',
    );
  if (nonce < ledger.least) {
    if (latest) return latest;
    throw nonceUsed(nonce);
  }
  ledger.forgetUnder(ledger.least);

  const cell = await order.sign(nonce, earlier, ledger);
  const unusedIn = least === undefined ? latest?.unusedIn : finalised;
  return { ...cell, id: transactionId(hexToU8a(cell.bytes)), nonce, terms, unusedIn };
}

/** Those of some tries that a node has, and how far each has come. */
export async function* knownTries({ node }: Chain, shard: number, tries: readonly Signed[]) {
  for (const signed of tries) {
    const status = (await node.ifServed('shard_transaction', shard, signed.id))?.status;
    if (status && status !== 'unknown' && status !== 'rejected') yield { signed, status };
  }
}

/**
 * A refusal may be only a peer's word, so it is the same cell that is sent again. Gives the try of
 * this transaction that a node has.
 */
async function pool(chain: Chain, shard: number, own: Signed, ledger: Ledger): Promise<Signed> {
  for (let tries = 0; ; tries++) {
    try {
      await chain.node.request('shard_submit', shard, own.bytes);
      return own;
    } catch (cause) {
      if (!(cause instanceof RpcError)) throw cause;
      for await (const { signed, status } of knownTries(chain, shard, ledger.tries(own))) {
        // A pooled one with another fee is what this was to replace.
        if (status !== 'pooled' || signed.bid?.fee === own.bid?.fee) return signed;
      }
      if (cause.rpcCode !== RPC_CODE.rejected || tries === TRIES) throw cause;
    }
    await chain.node.pause();
  }
}

/** Signs an order with one nonce, whatever any node says, pools it, and has `follow` follow it. */
export function send(
  chain: Chain,
  order: Order,
  follow: (sent: Sent, tracker: Tracker) => Promise<void>,
): Promise<Tracker> {
  const ledger = chain.nonces.of(order.shard, order.from.address);
  return ledger.inTurn(async () => {
    await ensureActive(chain, order.shard);
    const sentIn = (await chain.root.finalised()).number;
    const signed = await signOnce(chain, order, ledger, sentIn);
    const release = ledger.reserve(signed);
    const followed = await pool(chain, order.shard, signed, ledger).catch((cause: unknown) => {
      release();
      throw new OutcomeUnknownError(signed, cause);
    });
    const sent = { order, signed, followed, ledger, sentIn };
    return new Tracker(sent, (tracker) => follow(sent, tracker).finally(release));
  });
}
