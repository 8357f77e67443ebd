import type { Connection } from './connection.js';
import { Free2ShardError } from './errors.js';
import type { RootChain } from './root-chain.js';
import type { Hex } from './rpc.js';
import type { Nonces } from './sending/nonces.js';

/** What all of one client's work shares. */
export interface Chain {
  genesis: Hex;
  /** Serves the shards. */
  node: Connection;
  root: RootChain;
  nonces: Nonces;
}

export async function ensureActive({ node }: Chain, ...shards: number[]): Promise<void> {
  const all = (await node.request('shard_status')).shards;
  for (const shard of shards) {
    const found = all[shard];
    if (!found) {
      throw new Free2ShardError(
        'UnknownShard',
        `unknown shard ${shard}: this chain has shards 0 to ${all.length - 1}`,
      );
    }
    if (found.retired) throw new Free2ShardError('RetiredShard', `shard ${shard} is retired`);
  }
}
