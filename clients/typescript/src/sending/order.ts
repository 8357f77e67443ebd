// Signing a cell once, and getting it pooled.
import { u8aToHex } from '@polkadot/util';
import { type Chain, ensureActive } from '../chain.js';
import { OutcomeUnknownError, RpcError } from '../errors.js';
import { type Hex, RPC_CODE } from '../rpc.js';
import { transactionId } from '../scale.js';
import type { Signatory } from '../signer.js';
import { readIfServed } from '../state.js';
import { type Ledger, nonceUsed, type Signed } from './nonces.js';
import { Tracker } from './transaction.js';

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
  /** Throws if it cannot be applied, so that it is not signed. */
  check?(): Promise<void>;
  /** The whole cell. */
  sign(nonce: number): Promise<Uint8Array>;
  /** Whether a holder stakes its seat on a state in which the nonce is used. */
  isBonded?(nonce: number): Promise<boolean>;
}

/** An order in its shard's pool. */
export interface Sent {
  order: Order;
  signed: Signed;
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

  const earlier = ledger.signedWith(nonce).find((it) => it.terms === terms);
  if (earlier && order.nonce !== undefined) return earlier;
  // This would be a second payment, and nothing could tell it from the first.
  if (earlier)
    throw new OutcomeUnknownError(
      earlier,
      'an equal transaction was signed with the nonce that the node gives',
    );
  if (nonce < ledger.least) throw nonceUsed(nonce);
  ledger.forgetUnder(ledger.least);

  await order.check?.();
  const cell = await order.sign(nonce);
  const unusedIn = least === undefined ? undefined : finalised;
  return { id: transactionId(cell), nonce, terms, bytes: u8aToHex(cell), unusedIn };
}

/** A refusal may be only a peer's word, so it is the same cell that is sent again. */
async function pool({ node }: Chain, shard: number, { id, bytes }: Signed): Promise<void> {
  for (let tries = 0; ; tries++) {
    try {
      await node.request('shard_submit', shard, bytes);
      return;
    } catch (cause) {
      if (!(cause instanceof RpcError)) throw cause;
      const status = (await node.ifServed('shard_transaction', shard, id))?.status ?? 'unknown';
      if (status !== 'unknown' && status !== 'rejected') return;
      if (cause.rpcCode !== RPC_CODE.rejected || tries === TRIES) throw cause;
    }
    await node.pause();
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
    await pool(chain, order.shard, signed).catch((cause: unknown) => {
      release();
      throw new OutcomeUnknownError(signed, cause);
    });
    return new Tracker(signed, (tracker) =>
      follow({ order, signed, ledger, sentIn }, tracker).finally(release),
    );
  });
}
