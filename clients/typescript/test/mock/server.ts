import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';

/** A handler throws this to answer with a JSON-RPC error. */
export class Refusal extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

interface Subscriber {
  socket: WebSocket;
  method: string;
  params: unknown[];
}

/** A JSON-RPC server on loopback. A subscription's handler gives its first notification, if any. */
export class MockServer {
  handlers: Record<string, ((...params: never[]) => unknown) | undefined> = {};
  readonly subscribers = new Map<string, Subscriber>();
  readonly #calls: { method: string; params: unknown[] }[] = [];
  readonly #server = new WebSocketServer({ host: '127.0.0.1', port: 0 });

  async listen(): Promise<string> {
    this.#server.on('connection', (socket) => {
      socket.on('message', (data: Buffer) => this.#answer(socket, data.toString()));
    });
    if (!this.#server.address()) await once(this.#server, 'listening');
    return `ws://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  #answer(socket: WebSocket, text: string): void {
    const { id, method, params } = JSON.parse(text) as {
      id: number;
      method: string;
      params: never[];
    };
    const reply = (body: object) => socket.send(JSON.stringify({ jsonrpc: '2.0', id, ...body }));
    this.#calls.push({ method, params });
    try {
      const handler = method.includes('_unsubscribe')
        ? (subscription: string) => this.subscribers.delete(subscription)
        : this.handlers[method];
      if (!handler) throw new Refusal(-32601, 'Method not found');
      const result = handler(...params);
      if (method.includes('_subscribe')) {
        const subscription = `subscription ${this.#calls.length}`;
        this.subscribers.set(subscription, { socket, method, params });
        reply({ result: subscription });
        if (result) this.#send(subscription, { result });
      } else {
        reply({ result: result ?? null });
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      reply({ error: { code: error.code, message: error.message } });
    }
  }

  #send(subscription: string, body: object): void {
    const subscriber = this.subscribers.get(subscription);
    const method = subscriber?.method.replace(
      'chain_subscribeFinalizedHeads',
      'chain_finalizedHead',
    );
    subscriber?.socket.send(
      JSON.stringify({ jsonrpc: '2.0', method, params: { subscription, ...body } }),
    );
  }

  /** Tells a method's subscribers, or those of them that gave this parameter. */
  notify(method: string, body: { result: unknown } | { error: string }, param?: unknown): void {
    for (const [id, it] of this.subscribers) {
      if (it.method === method && (param === undefined || it.params.includes(param)))
        this.#send(id, body);
    }
  }

  /** The parameters of each call of a method so far. */
  calls(method: string): unknown[][] {
    return this.#calls.filter((it) => it.method === method).map((it) => it.params);
  }

  dropConnections(): void {
    this.subscribers.clear();
    for (const socket of this.#server.clients) socket.terminate();
  }

  close(): void {
    this.dropConnections();
    this.#server.close();
  }
}
