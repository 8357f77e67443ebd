// Following a payment out of its shard, until it is final where it goes.
import type { Enum } from '@polkadot/types';
import type { AccountId } from '@polkadot/types/interfaces';
import type { Codec, INumber } from '@polkadot/types/types';
import { addressEq } from '@polkadot/util-crypto';
import type { Chain } from '../chain.js';
import { Free2ShardError } from '../errors.js';
import type { Block } from '../root-chain.js';
import { untilNonceIsFinal } from '../sending/follow.js';
import type { Sent } from '../sending/order.js';
import type { Progress, Tracker } from '../sending/transaction.js';
import { type Payment, toll } from './cells.js';

/** The fields of the event `shardTransfers.Relayed`. */
interface Relayed {
  shard: INumber;
  export: {
    from: AccountId;
    nonce: INumber;
    to: AccountId;
    destination: Enum;
    amount: INumber;
    toll: INumber;
  };
  arrival: Enum;
}

const numberIn = (variant: { value: Codec }) => (variant.value as INumber).toNumber();

/** The payee's shard, or none for the root chain. */
const shardOf = ({ route }: Payment) => ('shard' in route ? route.shard : undefined);

/** Waits for a credit that a finalised block has logged. Unlike a cell, it is sure to apply. */
export async function followCredit(
  { root }: Chain,
  shard: number,
  step: number,
  logged: Block,
  tracker: Tracker,
) {
  const reached = { ...tracker.progress, proved: true, step };
  tracker.reach({ ...reached, stage: 'confirmed' });
  let block = logged;
  while (((await root.finalRoot(shard, block.hash))?.steps ?? 0) <= step)
    block = await root.after(block);
  tracker.reach({ ...reached, stage: 'final' });
}

async function findRelayed(
  { root }: Chain,
  { order, signed }: Sent,
  block: Block,
): Promise<Relayed | undefined> {
  const { records } = await root.eventsNaming(order.from.key, block);
  return records
    .filter(({ event }) => event.section === 'shardTransfers' && event.method === 'Relayed')
    .map(({ event }) => event.data as unknown as Relayed)
    .find(
      (it) =>
        it.shard.eq(order.shard) &&
        it.export.from.eq(order.from.key) &&
        it.export.nonce.eq(signed.nonce),
    );
}

function isOwn(
  { export: { to, destination, amount, toll: paid } }: Relayed,
  payment: Payment,
): boolean {
  const goesThere =
    (destination.type === 'Shard' ? numberIn(destination) : undefined) === shardOf(payment);
  return (
    goesThere &&
    to.eq(payment.to) &&
    amount.toBigInt() === payment.amount &&
    paid.toBigInt() === toll(payment)
  );
}

/** A holder's word is about a place in the outbox, which only a peer has said is this transfer's. */
async function noteFill(
  { node }: Chain,
  { order, signed, followed, ledger }: Sent,
  payment: Payment,
  tracker: Tracker,
): Promise<void> {
  const fill = await node.ifServed('shard_fill', order.shard, followed.id);
  if (!fill?.underwriter) return;
  const paysIt =
    addressEq(fill.from, payment.from) &&
    fill.nonce === signed.nonce &&
    addressEq(fill.to, payment.to) &&
    BigInt(fill.amount) === payment.amount &&
    fill.to_shard === shardOf(payment);
  if (paysIt && (fill.proved || ledger.isTheOnlyOne(signed))) {
    tracker.reach({ stage: 'confirmed', proved: fill.proved, underwriter: fill.underwriter });
  }
}

async function awaitRelay(chain: Chain, sent: Sent, payment: Payment, tracker: Tracker) {
  // An earlier try may have been relayed before this one was sent.
  let last = { number: sent.signed.unusedIn ?? sent.sentIn };
  while (!tracker.isOver) {
    const block = await chain.root.after(last);
    const relayed = await findRelayed(chain, sent, block);
    if (relayed) return { relayed, block };
    if (payment.route.kind === 'fast' && !tracker.progress.underwriter)
      await noteFill(chain, sent, payment, tracker);
    last = block;
  }
  return undefined;
}

export async function followOut(
  chain: Chain,
  sent: Sent,
  payment: Payment,
  tracker: Tracker,
): Promise<void> {
  let isInSource = true;
  // The last two stages are the payee's.
  const report = (progress: Progress) =>
    tracker.reach(progress.stage === 'confirmed' ? { ...progress, stage: 'executed' } : progress);
  const relay = awaitRelay(chain, sent, payment, tracker).finally(() => (isInSource = false));
  const found = await Promise.race([
    relay,
    untilNonceIsFinal(chain, sent, report, () => isInSource).then(() => relay),
  ]);
  if (!found) return;

  const { relayed, block } = found;
  sent.ledger.noteUsedUnder(sent.signed.nonce + 1);
  if (!isOwn(relayed, payment))
    throw new Free2ShardError('NonceTaken', 'it was not applied: another payment took its nonce');
  if (relayed.arrival.type === 'Refunded') {
    const message = `it could not arrive, and is credited back in shard ${sent.order.shard}, less its fee and toll`;
    throw new Free2ShardError('Refunded', message);
  }
  const shard = shardOf(payment);
  if (shard === undefined) tracker.reach({ stage: 'final', proved: true });
  else await followCredit(chain, shard, numberIn(relayed.arrival), block, tracker);
}
