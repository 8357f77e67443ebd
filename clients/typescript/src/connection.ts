import { type ApiPromise, WsProvider } from '@polkadot/api';
import { Bell } from './bell.js';
import { type ErrorCode, Free2ShardError, hasCode, messageOf, RpcError } from './errors.js';
import { Feed } from './feed.js';
import { type Methods, RPC_CODE, type Subscriptions } from './rpc.js';

/** A provider of `@polkadot/api` that has subscriptions. */
export type Provider = NonNullable<
  NonNullable<ConstructorParameters<typeof ApiPromise>[0]>['provider']
>;

type Result<M extends keyof Methods> = ReturnType<Methods[M]>;
type Item<S extends keyof Subscriptions> = ReturnType<Subscriptions[S]>;

const CODES: Partial<Record<number, ErrorCode>> = {
  [RPC_CODE.methodNotFound]: 'Unsupported',
  [RPC_CODE.tooManySubscriptions]: 'Unavailable',
  [RPC_CODE.unknownShard]: 'UnknownShard',
  [RPC_CODE.noState]: 'Unavailable',
};

const CONNECT_MS = 30_000;
const RECONNECT_MS = 1000;
const LONGEST_PAUSE_MS = 300;

/** A node serves WebSocket and HTTP on one port, so either address names it. */
function webSocket(url: string): string {
  const address = url.trim().replace(/^http/, 'ws');
  if (/^wss?:\/\/./.test(address)) return address;
  throw new Free2ShardError(
    'InvalidArgument',
    `a node's URL must start with ws:// or wss://, and is ${url}`,
  );
}

/** A provider gives a node's refusal a numeric code, and its own failures none. */
function translate(method: string, cause: unknown): Free2ShardError {
  const code = cause instanceof Error && 'code' in cause ? cause.code : undefined;
  if (typeof code !== 'number') {
    const [line] = messageOf(cause).split('\n');
    return new Free2ShardError('Disconnected', `the node did not answer ${method}: ${line ?? ''}`, {
      cause,
    });
  }
  const message =
    code === RPC_CODE.methodNotFound
      ? `the node does not serve ${method}`
      : messageOf(cause).replace(/^-?\d+: /, '');
  return new RpcError(CODES[code] ?? 'Rpc', code, message);
}

/** Requests and subscriptions that outlast a lost connection, or a shard that is between holders. */
export class Connection {
  readonly #provider: Provider;
  readonly #ownsProvider: boolean;
  readonly #feeds = new Set<{ close(): void }>();
  readonly #closing = new Bell();
  #isClosed = false;

  private constructor(
    node: string | Provider,
    /** For how many milliseconds a passing failure is put up with. */
    readonly patience: number,
  ) {
    this.#ownsProvider = typeof node === 'string';
    this.#provider =
      typeof node === 'string' ? new WsProvider(webSocket(node), RECONNECT_MS) : node;
  }

  static async open(node: string | Provider, patience: number): Promise<Connection> {
    const connection = new Connection(node, patience);
    const [provider, settled] = [connection.#provider, new Bell()];
    const listeners = (['connected', 'error'] as const).map((event) =>
      provider.on(event, () => settled.ring()),
    );
    if (!provider.isConnected) await settled.wait(CONNECT_MS);
    for (const remove of listeners) remove();
    if (provider.isConnected) return connection;
    await connection.close();
    throw new Free2ShardError(
      'Disconnected',
      `cannot reach ${typeof node === 'string' ? node : 'the provider'}`,
    );
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    for (const feed of this.#feeds) feed.close();
    this.#closing.ring();
    if (this.#ownsProvider) await this.#provider.disconnect();
  }

  ensureOpen(): void {
    if (this.#isClosed) throw new Free2ShardError('Closed', 'the client is closed');
  }

  /** Waits before something is tried again. */
  async pause(): Promise<void> {
    this.ensureOpen();
    await this.#closing.wait(Math.min(LONGEST_PAUSE_MS, this.patience / 20));
    this.ensureOpen();
  }

  async #repeat<T>(method: string, passing: ErrorCode[], attempt: () => Promise<T>): Promise<T> {
    const deadline = Date.now() + this.patience;
    for (;;) {
      this.ensureOpen();
      try {
        return await attempt();
      } catch (cause) {
        this.ensureOpen();
        const error = translate(method, cause);
        if (!passing.includes(error.code) || Date.now() >= deadline) throw error;
      }
      await this.pause();
    }
  }

  request<M extends keyof Methods>(
    method: M,
    ...params: Parameters<Methods[M]>
  ): Promise<Result<M>> {
    return this.#repeat(method, ['Disconnected', 'Unavailable'], () =>
      this.#provider.send(method, params),
    );
  }

  /** The same, or none at once while no peer serves the shard's state. */
  async ifServed<M extends keyof Methods>(
    method: M,
    ...params: Parameters<Methods[M]>
  ): Promise<Result<M> | undefined> {
    try {
      return await this.#repeat(method, ['Disconnected'], () =>
        this.#provider.send<Result<M>>(method, params),
      );
    } catch (error) {
      if (hasCode(error, 'Unavailable')) return undefined;
      throw error;
    }
  }

  /** `params` is asked again after each reconnection, so that a subscription can go on where it was. */
  async subscribe<S extends keyof Subscriptions, T>(
    method: S,
    params: () => Parameters<Subscriptions[S]>,
    convert: (item: Item<S>) => T,
    isLast?: (item: Item<S>) => boolean,
  ): Promise<Feed<T>> {
    const provider = this.#provider;
    const notification =
      method === 'chain_subscribeFinalizedHeads' ? 'chain_finalizedHead' : method;
    let id: number | string | undefined;

    const stop = () => {
      // A node that does not hear this drops the subscription with the connection.
      if (id !== undefined)
        provider.unsubscribe(notification, method.replace('_sub', '_unsub'), id).catch(() => false);
      id = undefined;
    };
    const deliver = (error: Error | null, item: Item<S>) => {
      try {
        if (error) throw error;
        feed.push(convert(item));
        if (isLast?.(item)) feed.close();
      } catch (cause) {
        feed.fail(
          new Free2ShardError('Rpc', `${method} has ended: ${messageOf(cause)}`, { cause }),
        );
      }
    };
    const start = async () => {
      const attempt = () => provider.subscribe(notification, method, params(), deliver);
      id = await this.#repeat(method, ['Disconnected', 'Unavailable'], attempt);
      if (feed.isClosed) stop();
    };
    // The provider would subscribe again by itself, with stale parameters and an id that it keeps secret.
    const stopListening = provider.on('disconnected', () => {
      if (id === undefined) return;
      stop();
      start().catch((error: unknown) => feed.fail(error as Error));
    });
    const feed: Feed<T> = new Feed(() => {
      this.#feeds.delete(feed);
      stopListening();
      stop();
    });

    this.#feeds.add(feed);
    await start().catch((error: unknown) => {
      feed.close();
      throw error;
    });
    return feed;
  }
}
