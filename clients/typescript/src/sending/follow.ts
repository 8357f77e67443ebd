// Following a cell in the shard that it was sent to.
import type { Chain } from '../chain.js';
import { RpcError } from '../errors.js';
import type { TransactionUpdate } from '../rpc.js';
import { finalNonce, type Sent } from './order.js';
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
  const updates = await node.subscribe(
    'shard_subscribeTransaction',
    () => [order.shard, signed.id],
    (update) => update,
  );
  let update: TransactionUpdate | undefined;
  let lostSince: number | undefined;
  try {
    while (isWanted()) {
      update = (await updates.take(node.patience / CHECKS)) ?? update;
      node.ensureOpen();
      if (!update) continue;

      if (update.status === 'unknown' || update.status === 'rejected') {
        if (lostSince !== undefined && Date.now() - lostSince >= node.patience) {
          throw new Error(
            update.cause === null
              ? 'no node knows it any more'
              : `a node dropped it: ${update.cause}`,
          );
        }
        lostSince ??= Date.now();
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
