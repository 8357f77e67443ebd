// Reading a shard's state, with its proof checked against the root chain.
import { u8aToHex } from '@polkadot/util';
import type { Chain } from './chain.js';
import { Free2ShardError } from './errors.js';
import { falseProof, provedValue } from './proof.js';
import type { FinalRoot } from './root-chain.js';
import type { Hex, Read } from './rpc.js';

/** One key in three states of a shard. */
export interface State<T> extends FinalRoot {
  /** Under `root`, by a proof that this client has checked. */
  final: T;
  /** After all that is executed. It is not proved. */
  executed: T;
  /** After all that is pooled. It is not proved. */
  pending: T;
}

export function mapState<T, U>(state: State<T>, convert: (value: T) => U): State<U> {
  return {
    ...state,
    final: convert(state.final),
    executed: convert(state.executed),
    pending: convert(state.pending),
  };
}

function checked(read: Read, key: Hex, { root, steps }: FinalRoot): State<Hex | null> {
  if (read.final_root !== root)
    throw falseProof(`the root chain has another root after ${steps} steps`);
  const value = provedValue(root, key, read.proof);
  const final = value && u8aToHex(value);
  if (final !== read.final_value) throw falseProof('it shows another value than the node gives');
  return { root, steps, final, executed: read.value, pending: read.pending_value };
}

/**
 * Asks until an answer is under a root that has been the latest final one during this call. So a
 * node cannot pass off an old state, and it may be a little ahead of the root chain or behind it.
 */
async function readWith(
  chain: Chain,
  shard: number,
  key: Hex,
  first: FinalRoot | null,
  firstRead: Read,
) {
  const [roots, reads] = [first ? [first] : [], [firstRead]];
  const deadline = Date.now() + chain.node.patience;
  for (let tries = 0; ; tries++) {
    for (const root of roots) {
      const read = reads.find((it) => it.final_steps === root.steps);
      if (read) return checked(read, key, root);
    }
    if (Date.now() >= deadline) {
      throw new Free2ShardError(
        'Unavailable',
        `the node proves nothing under the latest final root of shard ${shard}`,
      );
    }
    if (tries > 0) {
      await chain.node.pause();
      const read = await chain.node.ifServed('shard_read', shard, key);
      if (read) reads.push(read);
    }
    const root = await latestRoot(chain, shard);
    if (root) roots.push(root);
  }
}

async function latestRoot({ root }: Chain, shard: number): Promise<FinalRoot | null> {
  return root.finalRoot(shard, await root.connection.request('chain_getFinalizedHead'));
}

export async function readState(chain: Chain, shard: number, key: Hex): Promise<State<Hex | null>> {
  const root = await latestRoot(chain, shard);
  return readWith(chain, shard, key, root, await chain.node.request('shard_read', shard, key));
}

/** The same, or none at once while no peer has the state under the final root. */
export async function readIfServed(
  chain: Chain,
  shard: number,
  key: Hex,
): Promise<State<Hex | null> | undefined> {
  const root = await latestRoot(chain, shard);
  const read = await chain.node.ifServed('shard_read', shard, key);
  return read && readWith(chain, shard, key, root, read);
}
