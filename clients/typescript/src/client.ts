import type { Chain } from './chain.js';
import { Connection, type Provider } from './connection.js';
import { Free2ShardError } from './errors.js';
import { type EventOptions, subscribeEvents } from './events.js';
import type { Subscription } from './feed.js';
import { FrameShard } from './frame.js';
import {
  type Address,
  checkedBytes,
  checkedCount,
  checkedShard,
  invalid,
  publicKey,
} from './input.js';
import { type Account, accountKey, decodeAccount } from './payments/cells.js';
import { deposit, type DepositOptions } from './payments/deposit.js';
import { type Fees, readFees } from './payments/fees.js';
import {
  transfer,
  type TransferOptions,
  withdraw,
  type WithdrawOptions,
} from './payments/transfer.js';
import { RootChain } from './root-chain.js';
import type { EventPage, Hex, Status, TransactionUpdate } from './rpc.js';
import { Nonces } from './sending/nonces.js';
import type { Transaction } from './sending/transaction.js';
import { mapState, readState, type State } from './state.js';

export interface ClientOptions {
  /** Where to read the root chain, if not from the same node. Proofs are checked against its final roots. */
  rootChain?: string | Provider;
  /**
   * For how many milliseconds the client puts up with a lost connection, a shard that no peer serves,
   * or a transaction that no node knows. A minute by default.
   */
  patience?: number;
}

const DEFAULT_PATIENCE = 60_000;
const ID_BYTES = 32;

/** A connection to a Free2Shard chain. Use one for all that an account sends, since it keeps the nonces apart. */
export class Client {
  readonly #chain: Chain;
  readonly #hasPayments: boolean;

  private constructor(chain: Chain, hasPayments: boolean) {
    this.#chain = chain;
    this.#hasPayments = hasPayments;
  }

  /** Connects to a node's URL, or through a provider, which `close` then leaves open. */
  static async connect(endpoint: string | Provider, options: ClientOptions = {}): Promise<Client> {
    const patience = checkedCount('patience', options.patience ?? DEFAULT_PATIENCE);
    const node = await Connection.open(endpoint, patience);
    let root = node;
    try {
      if (options.rootChain !== undefined)
        root = await Connection.open(options.rootChain, patience);
      const { methods } = await node.request('rpc_methods');
      if (!methods.includes('shard_subscribeTransaction')) {
        throw new Free2ShardError(
          'Unsupported',
          'the node is not a Free2Shard node, or is too old for this client',
        );
      }
      const genesis = await root.request('chain_getBlockHash', 0);
      if (genesis !== (await node.request('chain_getBlockHash', 0)))
        throw invalid('rootChain is not the chain of the node');
      const chain = { genesis, node, root: new RootChain(root), nonces: new Nonces() };
      return new Client(chain, methods.includes('shard_account'));
    } catch (error) {
      await Promise.all([node.close(), root.close()]);
      throw error;
    }
  }

  /** Ends all subscriptions, and stops following transactions. They may still be applied. */
  async close(): Promise<void> {
    await Promise.all([this.#chain.node.close(), this.#chain.root.connection.close()]);
  }

  get genesis(): Hex {
    return this.#chain.genesis;
  }

  get #payments(): Chain {
    if (this.#hasPayments) return this.#chain;
    throw new Free2ShardError('Unsupported', "this chain's shards do not run the payments machine");
  }

  /** Pays an account in the same shard or in another, and resolves once that is pooled. */
  async transfer(options: TransferOptions): Promise<Transaction> {
    return transfer(this.#payments, options);
  }

  /** Pays an account in a shard from the root chain, and resolves once that is pooled. */
  async deposit(options: DepositOptions): Promise<Transaction> {
    return deposit(this.#payments, options);
  }

  /** Pays an account on the root chain from a shard, and resolves once that is pooled. */
  async withdraw(options: WithdrawOptions): Promise<Transaction> {
    return withdraw(this.#payments, options);
  }

  /** What a place in a shard's next blocks costs, on the node's word. */
  async fees(shard: number): Promise<Fees> {
    return readFees(this.#chain, checkedShard(shard));
  }

  /** An account's balance and nonce in a shard, with the proof of the final ones checked. */
  async account(shard: number, address: Address): Promise<State<Account>> {
    const key = accountKey(publicKey('address', address));
    return mapState(await readState(this.#payments, checkedShard(shard), key), decodeAccount);
  }

  /** An account's free balance in the root chain's finalised block. */
  async rootBalance(address: Address): Promise<bigint> {
    const [{ root }, key] = [this.#chain, publicKey('address', address)];
    return (await root.account(key, (await root.finalised()).hash)).data.free.toBigInt();
  }

  /** The encoded value under a key of any machine, with the proof of the final one checked. */
  async read(shard: number, key: Hex | Uint8Array): Promise<State<Hex | null>> {
    return readState(this.#chain, checkedShard(shard), checkedBytes('key', key));
  }

  /** A shard that runs FRAME pallets, with its runtime as it is now. */
  async frame(shard: number): Promise<FrameShard> {
    return FrameShard.open(this.#chain, checkedShard(shard));
  }

  /** The latest round, and every shard. */
  status(): Promise<Status> {
    return this.#chain.node.request('shard_status');
  }

  /** The status, at once and for each new round. */
  rounds(): Promise<Subscription<Status>> {
    return this.#chain.node.subscribe(
      'shard_subscribeRounds',
      () => [],
      (status) => status,
    );
  }

  /** The encoded events of a shard's finalised log, a page at a time. */
  async events(shard: number, options: EventOptions = {}): Promise<Subscription<EventPage>> {
    return subscribeEvents(this.#chain, checkedShard(shard), options, (event) => event);
  }

  /** What the node says of anyone's transaction in the shard that it was sent to, until it is proved final there. */
  async watch(shard: number, id: Hex | Uint8Array): Promise<Subscription<TransactionUpdate>> {
    const params: [number, Hex] = [checkedShard(shard), checkedBytes('id', id, ID_BYTES)];
    return this.#chain.node.subscribe(
      'shard_subscribeTransaction',
      () => params,
      (update) => update,
      ({ status, proved }) => status === 'final' && proved,
    );
  }
}
