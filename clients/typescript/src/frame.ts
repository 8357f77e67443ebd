import type { AccountInfo, Call, Event } from '@polkadot/types/interfaces';
import type { Codec, Registry } from '@polkadot/types/types';
import { u8aToHex } from '@polkadot/util';
import type { Chain } from './chain.js';
import { Free2ShardError } from './errors.js';
import { type EventOptions, subscribeEvents } from './events.js';
import type { Subscription } from './feed.js';
import { checkedCount, invalid } from './input.js';
import type { EventPage, Hex } from './rpc.js';
import { LAST_NONCE, Runtime } from './runtime.js';
import { padded, scopedHash } from './scale.js';
import { followWithin } from './sending/follow.js';
import { type Order, send } from './sending/order.js';
import type { Transaction, WaitOptions } from './sending/transaction.js';
import { type Sender, Signatory } from './signer.js';
import { mapState, readState, type State } from './state.js';

export interface SubmitOptions {
  from: Sender;
  /** From `call`, or call data. */
  call: Call | Hex | Uint8Array;
  /** Give an earlier try's, and at most one of them is applied. */
  nonce?: number;
}

/** What a call did. One that failed has still paid its fee and used its nonce. */
export interface Outcome {
  events: Event[];
  /** Such as `assets.BalanceLow`, or null if the call succeeded. */
  error: string | null;
  /** False if the events are the word of one of the node's peers. No root covers events. */
  proved: boolean;
}

/** A shard that runs FRAME pallets. Pallets, calls and storage items are named in camel case. */
export class FrameShard {
  readonly #chain: Chain;
  readonly #runtime: Runtime;
  readonly #cellBytes: number;

  private constructor(
    chain: Chain,
    readonly shard: number,
    metadata: Hex,
    cellBytes: number,
  ) {
    this.#chain = chain;
    this.#runtime = new Runtime(metadata);
    this.#cellBytes = cellBytes;
  }

  static async open(chain: Chain, shard: number): Promise<FrameShard> {
    const { metadata, signing_domain, cell_bytes } = await chain.node.request(
      'shard_metadata',
      shard,
    );
    if (metadata === null || signing_domain === null) {
      throw new Free2ShardError('Unsupported', `shard ${shard} does not run FRAME pallets`);
    }
    return new FrameShard(chain, shard, metadata, cell_bytes);
  }

  /** Has the types of the shard's runtime. */
  get registry(): Registry {
    return this.#runtime.registry;
  }

  /** Encodes a call, such as `call('assets', 'transfer', 7, bob, 123)`. */
  call(pallet: string, name: string, ...args: unknown[]): Call {
    return this.#runtime.call(pallet, name, args);
  }

  /** Reads a storage item, and checks its proof. An absent value is the item's default, or null if it has none. */
  async read<T extends Codec = Codec>(
    pallet: string,
    name: string,
    ...keys: unknown[]
  ): Promise<State<T | null>> {
    const item = this.#runtime.storage(pallet, name, keys);
    return mapState(
      await readState(this.#chain, this.shard, item.key),
      (value) => item.decode(value) as T | null,
    );
  }

  /** Signs a call, and resolves once it is pooled. */
  async submit(options: SubmitOptions): Promise<Transaction> {
    const [chain, runtime, { shard }] = [this.#chain, this.#runtime, this];
    const [from, call] = [new Signatory(options.from), runtime.adopt(options.call)];
    // A node that named the domain could get a signature that is good on another chain.
    const genesisHash = scopedHash('shard genesis', { genesis: chain.genesis, shard });
    const account = runtime.storage('system', 'account', [from.key]);
    const nonceIn = (value: Hex | null) => (account.decode(value) as AccountInfo).nonce.toNumber();

    const order: Order = {
      shard,
      from,
      nonce:
        options.nonce === undefined ? undefined : checkedCount('nonce', options.nonce, LAST_NONCE),
      account: { key: account.key, nonce: nonceIn },
      nextNonce: async () =>
        nonceIn((await chain.node.request('shard_read', shard, account.key)).pending_value),
      terms: () => call.toHex(),
      sign: async (nonce, [earlier]) => {
        if (earlier) return earlier;
        const { length } = runtime.sample(call, from, { genesisHash, nonce });
        if (length > this.#cellBytes)
          throw invalid(`the signed call has ${length} bytes, and a cell only ${this.#cellBytes}`);
        const extrinsic = await runtime.signed(call, from, { genesisHash, nonce });
        return { bytes: u8aToHex(padded(extrinsic, this.#cellBytes)) };
      },
    };
    return send(chain, order, (sent, tracker) => followWithin(chain, sent, tracker));
  }

  /** Waits until a submitted call is confirmed, and gives its events. */
  async outcome(transaction: Transaction, options?: WaitOptions): Promise<Outcome> {
    const [{ node }, { step = 0 }] = [this.#chain, await transaction.wait('confirmed', options)];
    const deadline = Date.now() + node.patience;
    for (;;) {
      const page = await node.request('shard_events', this.shard, step);
      const own = page.steps.find((it) => it.transaction === transaction.id);
      if (own) {
        const records = own.events.map((record) => this.#runtime.event(record));
        return {
          events: records.map(({ event }) => event),
          error: this.#runtime.failure(records),
          proved: page.proved,
        };
      }
      if (page.from_step > step || Date.now() >= deadline) {
        throw new Free2ShardError(
          'Unavailable',
          `transaction ${transaction.id} is applied, but no node has its events`,
        );
      }
      await node.pause();
    }
  }

  /** The decoded events of the finalised log, a page at a time. */
  events(options: EventOptions = {}): Promise<Subscription<EventPage<Event>>> {
    return subscribeEvents(
      this.#chain,
      this.shard,
      options,
      (record) => this.#runtime.event(record).event,
    );
  }
}
