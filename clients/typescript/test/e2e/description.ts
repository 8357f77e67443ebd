// Holds the OpenRPC description against what real nodes serve.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { WsProvider } from '@polkadot/api';
import { Client, type TransactionUpdate } from '../../src/index.js';
import { accountKey } from '../../src/payments/cells.js';
import { type EventPage, type FastTransfer, RPC_CODE } from '../../src/rpc.js';
import { keyring } from '../common.js';
import { assertFits, description, type Method, nameOf } from '../openrpc.js';

/** Calls methods, and checks each parameter, result, notification and error. */
class CheckedNode {
  readonly unused = new Set(description.methods.map((it) => it.name));

  constructor(readonly provider: WsProvider) {}

  #method(name: string, params: unknown[]): Method {
    const method =
      description.methods.find((it) => it.name === name) ?? assert.fail(`${name} is not described`);
    assert.ok(params.length <= method.params.length, name);
    method.params.forEach(({ required, schema }, place) => {
      if (required || place < params.length)
        assertFits(`${name}'s parameter`, schema, params[place]);
    });
    this.unused.delete(name);
    return method;
  }

  /** Gives the result, or the code of the error. */
  async call<T>(name: string, ...params: unknown[]): Promise<T> {
    const { result, errors } = this.#method(name, params);
    for (;;) {
      try {
        const found = await this.provider.send<T>(name, params);
        assertFits(name, result.schema, found);
        return found;
      } catch (error) {
        const { code } = error as { code?: unknown };
        if (!errors.some((it) => description.components.errors[nameOf(it)]?.code === code))
          throw error;
        if (code !== RPC_CODE.noState) return code as T;
      }
      await sleep(300);
    }
  }

  /** The same for a call that must succeed. */
  async result<T>(name: string, ...params: unknown[]): Promise<T> {
    const found = await this.call<T>(name, ...params);
    assert.ok(typeof found !== 'number' || found < 9000, `${name} failed with ${String(found)}`);
    return found;
  }

  async subscribe(
    name: string,
    params: unknown[],
    isLast: (item: never) => boolean,
  ): Promise<void> {
    const { result, 'x-subscription': described = assert.fail(name) } = this.#method(name, params);
    const items: unknown[] = [];
    const id = await this.provider.subscribe(described.notification, name, params, (error, item) =>
      items.push(error ?? item),
    );
    assertFits(name, result.schema, id);
    let isOver = false;
    while (!isOver) {
      await sleep(300);
      for (const item of items.splice(0)) {
        assertFits(`${name}'s notification`, described.schema, item);
        isOver ||= isLast(item as never);
      }
    }
    await this.result(described.unsubscribe, id);
  }

  async assertServes(methods: Method[]): Promise<void> {
    const served = (await this.provider.send<{ methods: string[] }>('rpc_methods', [])).methods;
    assert.deepEqual(
      served.filter((it) => /^(shard|member)_/.test(it)).sort(),
      methods.map((it) => it.name).sort(),
    );
    assert.deepEqual(await this.provider.send('rpc_discover', []), description);
  }
}

async function callEveryMethod(node: CheckedNode): Promise<void> {
  const from = keyring.createFromUri('//Charlie');
  const client = await Client.connect(node.provider, { patience: 200_000 });
  const { id } = await client.transfer({
    shard: 3,
    toShard: 0,
    fast: true,
    from,
    to: from.address,
    amount: 5n,
  });
  await client.close();

  const untilFilled = async () => {
    while (!(await node.result<FastTransfer | null>('shard_fill', 3, id))?.underwriter) {
      for (const name of ['shard_transaction', 'shard_ownTransaction', 'shard_confirmation'])
        await node.result(name, 3, id);
      await sleep(500);
    }
  };
  await Promise.all([
    untilFilled(),
    node.subscribe(
      'shard_subscribeTransaction',
      [3, id],
      (it: TransactionUpdate) => it.status === 'final',
    ),
    node.subscribe('shard_subscribeEvents', [3, 0], (it: EventPage) => it.steps.length > 0),
    node.subscribe('shard_subscribeRounds', [], () => true),
  ]);

  for (const name of ['shard_status', 'shard_disputes']) await node.result(name);
  for (const name of ['shard_metadata', 'shard_word', 'shard_suggestFee'])
    await node.result(name, 3);
  for (const name of ['shard_transaction', 'shard_confirmation']) await node.result(name, 3, id);
  for (const name of [
    'shard_account',
    'shard_bondedAccount',
    'shard_nextNonce',
    'shard_pendingBalance',
  ]) {
    await node.result(name, 3, from.address);
    assert.equal(await node.call(name, 9, from.address), RPC_CODE.unknownShard);
  }
  for (const key of [accountKey(from.publicKey), '0xffff']) await node.result('shard_read', 3, key);
  await node.result('shard_events', 3, 0);
  await node.result('shard_submitAll', 3, ['0x00']);
  assert.equal(await node.call('shard_submit', 3, '0x00'), RPC_CODE.rejected);
  assert.equal(await node.call('shard_exit', 3, from.address), RPC_CODE.rejected);
  await node.result('member_consent', from.address);
  await node.result('member_keys');
  assert.deepEqual([...node.unused], []);
}

export async function checkDescription(payments: string, frame: string): Promise<void> {
  const [stock, other] = [
    new CheckedNode(new WsProvider(payments)),
    new CheckedNode(new WsProvider(frame)),
  ];
  try {
    await Promise.all([stock.provider.isReady, other.provider.isReady]);
    await stock.assertServes(description.methods);
    await other.assertServes(
      description.methods.filter(({ tags = [] }) => !tags.map(nameOf).includes('payments')),
    );
    for (const name of ['shard_metadata', 'shard_suggestFee']) await other.result(name, 0);
    await callEveryMethod(stock);
    console.log('ok: the nodes serve what their description says');
  } finally {
    await Promise.all([stock.provider.disconnect(), other.provider.disconnect()]);
  }
}
