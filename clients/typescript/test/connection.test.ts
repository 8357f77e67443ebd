import assert from 'node:assert/strict';
import { test } from 'node:test';
import { WsProvider } from '@polkadot/api';
import { Client } from '../src/index.js';
import { IMPATIENT, until } from './common.js';
import { GENESIS, MockNode } from './mock/node.js';
import { Refusal } from './mock/server.js';

const page = (from_step: number, to_step: number) => ({
  result: { from_step, to_step, steps: [], proved: true },
});

async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const found: T[] = [];
  for await (const item of items) found.push(item);
  return found;
}

test('a wrong address, another kind of node and a stopped one are each named', async (t) => {
  const node = await MockNode.start(t);
  await assert.rejects(Client.connect('node'), { code: 'InvalidArgument' });
  const client = await Client.connect(node.url.replace('ws', 'http'), IMPATIENT);
  t.after(() => client.close());
  assert.equal(client.genesis, GENESIS);

  delete node.handlers.shard_subscribeTransaction;
  await assert.rejects(node.connect(t), { code: 'Unsupported' });
  node.close();
  await assert.rejects(node.connect(t), { code: 'Disconnected' });
  await assert.rejects(client.status(), { code: 'Disconnected' });
});

test("a caller's provider stays open", async (t) => {
  const provider = new WsProvider((await MockNode.start(t)).url);
  t.after(() => provider.disconnect());
  await (await Client.connect(provider)).close();
  assert.equal(await provider.send('chain_getBlockHash', [0]), GENESIS);
});

test('leaving the loop ends a subscription', async (t) => {
  const node = await MockNode.start(t);
  const [rounds, seen] = [await (await node.connect(t)).rounds(), [] as number[]];
  for await (const { round } of rounds) {
    if (seen.push(round) === 3) break;
    node.notify('shard_subscribeRounds', { result: { round: round + 1 } });
  }
  assert.deepEqual(seen, [1, 2, 3]);
  await until(() => node.subscribers.size === 0);
});

test('events go on after the last page when the connection comes back', async (t) => {
  const node = await MockNode.start(t);
  const client = await node.connect(t);
  const seen: number[] = [];
  const pages = await client.events(2);
  node.notify('shard_subscribeEvents', page(0, 7));
  for await (const { to_step } of pages) {
    if (seen.push(to_step) === 2) break;
    node.dropConnections();
    await until(() => node.subscribers.size > 0);
    node.notify('shard_subscribeEvents', page(7, 9));
  }
  assert.deepEqual(
    [seen, node.calls('shard_subscribeEvents')],
    [
      [7, 9],
      [
        [2, 0],
        [2, 7],
      ],
    ],
  );
  await until(() => node.subscribers.size === 0);
});

test('a subscription waits for room, and its reader learns of a refusal or a failure', async (t) => {
  const node = await MockNode.start(t);
  const client = await node.connect(t);
  node.handlers.shard_subscribeEvents = (shard: number) => {
    if (shard === 9) throw new Refusal(9001, 'unknown shard 9');
    if (node.calls('shard_subscribeEvents').length === 1)
      throw new Refusal(-32006, 'Too many subscriptions');
  };
  const pages = await client.events(0, { fromStep: 4 });
  node.notify('shard_subscribeEvents', { error: 'the node failed' });
  await assert.rejects(all(pages), { code: 'Rpc' });
  await assert.rejects(client.events(9), { code: 'UnknownShard', message: 'unknown shard 9' });
});

test('a watch ends with a proved final, and any subscription with its client', async (t) => {
  const node = await MockNode.start(t);
  const client = await node.connect(t);
  const [updates, rounds] = [await client.watch(0, GENESIS), await client.rounds()];
  node.update(GENESIS, { status: 'final', step: 1, proved: false });
  node.update(GENESIS, { status: 'final', step: 1 });
  assert.deepEqual(
    (await all(updates)).map((it) => it.status),
    ['unknown', 'final', 'final'],
  );
  await client.close();
  assert.deepEqual(await all(rounds), [{ round: 1 }]);
});
