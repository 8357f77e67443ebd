import type { Vec } from '@polkadot/types';
import type { AccountInfo, EventRecord, H256 } from '@polkadot/types/interfaces';
import type { Codec, INumber } from '@polkadot/types/types';
import { u8aToHex } from '@polkadot/util';
import { xxhashAsHex } from '@polkadot/util-crypto';
import { Bell } from './bell.js';
import type { Connection } from './connection.js';
import type { Hex } from './rpc.js';
import { Runtime } from './runtime.js';

export interface Block {
  hash: Hex;
  number: number;
}

/** A shard's state root that the root chain has made final, and the steps of its log that lead to it. */
export interface FinalRoot {
  root: Hex;
  steps: number;
}

interface Watch {
  failure?: Error;
}

const EVENTS_KEY: Hex = `${xxhashAsHex('System', 128)}${xxhashAsHex('Events', 128).slice(2)}`;

/** Reads the root chain, on the word of the node or the light client at the other end. */
export class RootChain {
  readonly #runtimes = new Map<number, Promise<Runtime>>();
  readonly #finality = new Bell();
  #finalisedNumber = -1;
  #watch: Watch | undefined;

  constructor(readonly connection: Connection) {}

  async finalised(): Promise<Block> {
    const hash = await this.connection.request('chain_getFinalizedHead');
    return {
      hash,
      number: Number((await this.connection.request('chain_getHeader', hash)).number),
    };
  }

  async best(): Promise<Block> {
    return this.block(Number((await this.connection.request('chain_getHeader')).number));
  }

  async block(number: number): Promise<Block> {
    return { hash: await this.connection.request('chain_getBlockHash', number), number };
  }

  /** Waits until the block after this one is finalised. */
  async after({ number }: Pick<Block, 'number'>): Promise<Block> {
    while (this.#finalisedNumber <= number) {
      const watch = (this.#watch ??= this.#watchFinality());
      await this.#finality.wait();
      if (watch.failure) throw watch.failure;
    }
    return this.block(number + 1);
  }

  /** One subscription serves all who wait. Once it has failed, the next of them starts another. */
  #watchFinality(): Watch {
    const watch: Watch = {};
    const run = async () => {
      const numbers = await this.connection.subscribe(
        'chain_subscribeFinalizedHeads',
        () => [],
        (header) => Number(header.number),
      );
      for await (const number of numbers) {
        this.#finalisedNumber = Math.max(this.#finalisedNumber, number);
        this.#finality.ring();
      }
      this.connection.ensureOpen();
    };
    run().catch((error: unknown) => {
      [watch.failure, this.#watch] = [error as Error, undefined];
      this.#finality.ring();
    });
    return watch;
  }

  async runtime(at: Hex): Promise<Runtime> {
    const { specVersion } = await this.connection.request('state_getRuntimeVersion', at);
    let runtime = this.#runtimes.get(specVersion);
    if (!runtime) {
      runtime = this.connection
        .request('state_getMetadata', at)
        .then((metadata) => new Runtime(metadata));
      this.#runtimes.set(specVersion, runtime);
      runtime.catch(() => this.#runtimes.delete(specVersion));
    }
    return runtime;
  }

  async #stored(at: Hex, pallet: string, name: string, ...keys: unknown[]): Promise<Codec | null> {
    const item = (await this.runtime(at)).storage(pallet, name, keys);
    return item.decode(await this.connection.request('state_getStorage', item.key, at));
  }

  async account(key: Uint8Array, at: Hex): Promise<AccountInfo> {
    return (await this.#stored(at, 'system', 'account', key)) as AccountInfo;
  }

  /** Null if the block has no such shard. */
  async finalRoot(shard: number, at: Hex): Promise<FinalRoot | null> {
    const stored = await this.#stored(at, 'stateCommitments', 'finalRoots', shard);
    const final = stored as (Codec & { root: H256; steps: INumber }) | null;
    return final && { root: final.root.toHex(), steps: final.steps.toNumber() };
  }

  async loggedSteps(shard: number, at: Hex): Promise<number> {
    return (
      (await this.#stored(at, 'shardBlocks', 'heads', shard)) as Codec & { steps: INumber }
    ).steps.toNumber();
  }

  /** A block's events. Decoding is slow, so there are none unless some event names the account. */
  async eventsNaming(
    account: Uint8Array,
    { hash, number }: Block,
  ): Promise<{ records: EventRecord[]; runtime?: Runtime }> {
    const encoded = await this.connection.request('state_getStorage', EVENTS_KEY, hash);
    if (!encoded?.includes(u8aToHex(account, -1, false))) return { records: [] };
    // A block that upgrades the runtime has run under the old one.
    const runtime = await this.runtime((await this.block(number - 1)).hash);
    return {
      records: [...(runtime.storage('system', 'events', []).decode(encoded) as Vec<EventRecord>)],
      runtime,
    };
  }
}
