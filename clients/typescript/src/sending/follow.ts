// Following a cell in the shard that it was sent to.
import type { Chain } from '../chain.js';
import { reasonOf, RpcError } from '../errors.js';
import type { TransactionUpdate } from '../rpc.js';
import type { Signed } from './nonces.js';
import { finalNonce, knownTries, type Sent } from './order.js';
import type { Progress, Tracker } from './transaction.js';

/** How often, within the client's patience, a lost cell is sent again or a peer's word is checked. */
const CHECKS = 60;

/** The stage that an update amounts to. A peer's word alone takes a cell no further than `executed`. */
async function judge(
  { order, signed, ledger }: Sent,
  { status, step, proved }: TransactionUpdate,
): Promise<Progress> {
  if (status === 'logged') return { stage: 'logged', proved: false };
  if (step === null) return { stage: 'pooled', proved: false };
  const isConfirmed =
    status !== 'executed' &&
    (proved || (ledger.isTheOnlyOne(signed) && (await order.isBonded?.(signed.nonce))));
  return { stage: isConfirmed ? 'confirmed' : 'executed', proved, step };
}

/** The try to follow once the followed one is lost: another that a node has, or else the order's own. */
async function nextTry(chain: Chain, { order, signed, followed, ledger }: Sent): Promise<Signed> {
  const others = ledger.tries(signed).filter((it) => it.id !== followed.id);
  for await (const known of knownTries(chain, order.shard, others)) return known.signed;
  return signed;
}

function lost({ cause }: TransactionUpdate): Error {
  return new Error(cause === null ? 'no node knows it any more' : `a node dropped it: ${cause}`);
}

/**
 * Reports a cell's stages until a node calls it final and a proof shows its nonce used, and returns
 * that update. It returns none if `isWanted` turns false first.
 */
export async function untilNonceIsFinal(
  chain: Chain,
  sent: Sent,
  report: (progress: Progress) => void,
  isWanted = () => true,
): Promise<TransactionUpdate | undefined> {
  const [{ node }, { order, signed, ledger }] = [chain, sent];
  const watch = ({ id }: Signed) =>
    node.subscribe(
      'shard_subscribeTransaction',
      () => [order.shard, id],
      (update) => update,
    );
  let updates = await watch(sent.followed);
  let update: TransactionUpdate | undefined;
  let lostSince: number | undefined;
  try {
    while (isWanted()) {
      update = (await updates.take(node.patience / CHECKS)) ?? update;
      node.ensureOpen();
      if (!update) continue;

      if (update.status === 'unknown' || update.status === 'rejected') {
        if (lostSince !== undefined && Date.now() - lostSince >= node.patience) throw lost(update);
        lostSince ??= Date.now();
        const next = await nextTry(chain, sent);
        if (next.id !== sent.followed.id) {
          updates.close();
          await node.pause();
          [sent.followed, update, updates] = [next, undefined, await watch(next)];
          continue;
        }
        // A pool keeps it until every block that could apply it is executed.
        if (signed.bid?.lastRound !== undefined && reasonOf(update.cause ?? '') === 'expired')
          throw lost(update);
        // The same cell cannot be applied twice, and a refusal says no more than the update did.
        await node.ifServed('shard_submit', order.shard, signed.bytes).catch((error: unknown) => {
          if (!(error instanceof RpcError)) throw error;
        });
        continue;
      }

      lostSince = undefined;
      report(await judge(sent, update));
      if (update.status === 'final' && ((await finalNonce(chain, order)) ?? 0) > signed.nonce) {
        ledger.noteUsedUnder(signed.nonce + 1);
        return update;
      }
    }
    return undefined;
  } finally {
    updates.close();
  }
}

/** Follows a cell that has all its effect in its own shard. */
export async function followWithin(chain: Chain, sent: Sent, tracker: Tracker): Promise<void> {
  const last = await untilNonceIsFinal(chain, sent, (progress) => tracker.reach(progress));
  // A used nonce proves the transaction only if nothing else can have used it.
  if (!last?.proved && !sent.ledger.isTheOnlyOne(sent.signed)) {
    throw new Error(
      'a final root has used its nonce, but another transaction may have had that too',
    );
  }
  tracker.reach({ ...tracker.progress, stage: 'final', proved: true });
}
