// A proxy of a node, which falsifies the answers of `shard_read` as its URL's path says.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';
import type { Hex, Read } from '../../src/rpc.js';
import { trieOf } from '../mock/trie.js';

/** An account with 2^30 - 1 units. */
const RICH = '0xfeffffff00';

const LIES: Record<string, (read: Read, key: Hex) => Partial<Read>> = {
  '/value': () => ({ final_value: RICH }),
  '/absence': ({ proof }) => ({ final_value: null, proof: proof.slice(1) }),
  '/leaf': ({ proof, final_value }) => ({
    final_value: RICH,
    proof: proof.map(
      (node) =>
        node.replace(new RegExp(`..${final_value?.slice(2) ?? ''}$`), `14${RICH.slice(2)}`) as Hex,
    ),
  }),
  '/root': (_, key) => {
    const { root, nodes } = trieOf([[key, RICH]]);
    return { final_value: RICH, final_root: root, proof: nodes };
  },
};

export async function startLiar(node: string): Promise<{ urls: string[]; close(): void }> {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (client, request) => {
    const [upstream, keys] = [new WebSocket(node), new Map<number, Hex>()];
    client.pause();
    upstream.on('open', () => client.resume());
    client.on('message', (data: Buffer) => {
      const { id, method, params } = JSON.parse(data.toString()) as {
        id: number;
        method: string;
        params: [number, Hex];
      };
      if (method === 'shard_read') keys.set(id, params[1]);
      upstream.send(data.toString());
    });
    upstream.on('message', (data: Buffer) => {
      const answer = JSON.parse(data.toString()) as { id: number; result?: Read };
      const key = keys.get(answer.id);
      if (key && answer.result)
        Object.assign(answer.result, LIES[request.url ?? '']?.(answer.result, key));
      client.send(JSON.stringify(answer));
    });
    for (const [one, other] of [
      [client, upstream],
      [upstream, client],
    ] as const) {
      one.on('close', () => other.terminate()).on('error', () => other.terminate());
    }
  });
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    urls: Object.keys(LIES).map((path) => `ws://127.0.0.1:${port}${path}`),
    close() {
      for (const client of server.clients) client.terminate();
      server.close();
    },
  };
}
