// A node that does nothing by itself: a test moves its transactions on, and finalises its blocks.
import { readFileSync } from 'node:fs';
import type { TestContext } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { compactToU8a, hexToU8a, numberToHex, u8aConcat, u8aToHex } from '@polkadot/util';
import { blake2AsHex } from '@polkadot/util-crypto';
import { Client, type ClientOptions, type Hex, type TransactionUpdate } from '../../src/index.js';
import { accountKey } from '../../src/payments/cells.js';
import { Runtime } from '../../src/runtime.js';
import { transactionId, uint } from '../../src/scale.js';
import { MockServer, Refusal } from './server.js';
import { trieOf } from './trie.js';

/** What `state_getMetadata` gives on a development chain. It does for a FRAME shard's too. */
export const METADATA = u8aToHex(
  gunzipSync(readFileSync(new URL('../fixtures/root-metadata.scale.gz', import.meta.url))),
);
export const runtime = new Runtime(METADATA);

export const GENESIS: Hex = `0x${'01'.repeat(32)}`;
export const FUNDS = 1_000_000_000_000n;
export const ROOT_FEE = 100_000n;
export const RETIRED_SHARD = 3;

const UNKNOWN: TransactionUpdate = { status: 'unknown', step: null, proved: false, cause: null };

const hashOf = (number: number): Hex => (number === 0 ? GENESIS : numberToHex(number, 256));
const numberOf = (hash: Hex) => (hash === GENESIS ? 0 : Number(hash));

/** An `EventRecord`, with an event's fields in their order. */
export function record(extrinsic: number, pallet: string, name: string, ...fields: unknown[]): Hex {
  const { registry } = runtime;
  const found = registry.metadata.pallets.find((it) => it.name.eq(pallet));
  const variant =
    found &&
    registry.lookup
      .getSiType(found.events.unwrap().type)
      .def.asVariant.variants.find((it) => it.name.eq(name));
  if (!variant) throw new Error(`no event ${pallet}.${name}`);
  const encoded = variant.fields.map(({ type }, place) =>
    registry.createType(registry.createLookupType(type), fields[place]).toU8a(),
  );
  return u8aToHex(
    u8aConcat(
      [0],
      uint(32, extrinsic),
      [found.index.toNumber(), variant.index.toNumber()],
      ...encoded,
      [0],
    ),
  );
}

/** A `frame_system::AccountInfo`. */
export function accountInfo(free: bigint, nonce: number): Hex {
  return u8aToHex(
    u8aConcat(
      ...[nonce, 0, 1, 0].map((it) => uint(32, it)),
      ...[free, 0, 0, 0].map((it) => uint(128, it)),
    ),
  );
}

export class MockNode extends MockServer {
  url = '';
  /** Every shard has this final state, after `steps`. */
  readonly state = new Map<Hex, Hex>();
  steps = 0;
  /** The payments machine's. */
  version = 2;
  round = 1;
  suggested = '0';
  readonly #storage = new Map<Hex, Hex>();
  readonly #blocks: { storage: Map<Hex, Hex>; extrinsics: Hex[] }[] = [];
  readonly #updates = new Map<Hex, TransactionUpdate>();

  static async start(t: TestContext): Promise<MockNode> {
    const node = new MockNode();
    t.after(() => node.close());
    node.url = await node.listen();
    node.handlers = { ...node.#rootChain(), ...node.#shards() };
    node.finalise();
    return node;
  }

  async connect(t: TestContext, options?: ClientOptions): Promise<Client> {
    const client = await Client.connect(this.url, options);
    t.after(() => client.close());
    return client;
  }

  #rootChain() {
    const header = (number = this.#blocks.length - 1) => ({ number: numberToHex(number) });
    return {
      rpc_methods: () => ({ methods: Object.keys(this.handlers) }),
      author_submitExtrinsic: (extrinsic: Hex) => blake2AsHex(extrinsic),
      chain_getBlock: (hash: Hex) => ({
        block: { extrinsics: this.#blocks[numberOf(hash)]?.extrinsics },
      }),
      chain_getBlockHash: hashOf,
      chain_getFinalizedHead: () => hashOf(this.#blocks.length - 1),
      chain_getHeader: (hash?: Hex) => header(hash && numberOf(hash)),
      chain_subscribeFinalizedHeads: () => header(),
      state_call: () => u8aToHex(u8aConcat([4, 4, 0], uint(128, ROOT_FEE))),
      state_getMetadata: () => METADATA,
      state_getRuntimeVersion: () => ({ specVersion: 7, transactionVersion: 2 }),
      state_getStorage: (key: Hex, at: Hex) => this.#blocks[numberOf(at)]?.storage.get(key),
      system_accountNextIndex: () => 0,
    };
  }

  #shards() {
    const update = (_: number, id: Hex) => this.#updates.get(id) ?? UNKNOWN;
    return {
      shard_account: () => null,
      shard_bondedAccount: () => ({ nonce: 0 }),
      shard_fill: () => null,
      shard_metadata: () => ({
        machine_version: this.version,
        cell_bytes: 192,
        metadata: null,
        signing_domain: null,
      }),
      shard_nextNonce: () => 0,
      shard_pendingBalance: () => FUNDS.toString(),
      shard_read: (shard: number, key: Hex) => {
        if (shard > RETIRED_SHARD) throw new Refusal(9001, `unknown shard ${shard}`);
        return this.read(key);
      },
      shard_status: () => ({
        round: this.round,
        shards: [0, 1, 2, 3].map((id) => ({ id, retired: id === RETIRED_SHARD })),
      }),
      shard_submit: (_: number, cell: Hex) => {
        const id = transactionId(hexToU8a(cell));
        if (!this.#updates.has(id)) this.update(id, { status: 'pooled' });
        return id;
      },
      shard_subscribeEvents: () => null,
      shard_subscribeRounds: () => ({ round: 1 }),
      shard_subscribeTransaction: update,
      shard_suggestFee: () => ({
        suggested: this.suggested,
        least: '0',
        new_account: this.version < 3 ? null : '250000000',
        proved: true,
      }),
      shard_transaction: update,
    };
  }

  read(key: Hex) {
    const [{ root, nodes }, value] = [trieOf(this.state), this.state.get(key) ?? null];
    return {
      value,
      pending_value: value,
      final_value: value,
      final_root: root,
      final_steps: this.steps,
      proof: nodes,
    };
  }

  update(id: Hex, update: Partial<TransactionUpdate>): void {
    const result = { ...UNKNOWN, proved: true, ...update };
    this.#updates.set(id, result);
    this.notify('shard_subscribeTransaction', { result }, id);
  }

  /** Makes a shard's account final, one step later. */
  setAccount(key: Uint8Array, balance: bigint, nonce: number): void {
    this.setState(accountKey(key), u8aToHex(u8aConcat(compactToU8a(balance), compactToU8a(nonce))));
  }

  setState(key: Hex, value: Hex): void {
    this.state.set(key, value);
    this.steps++;
    this.finalise();
  }

  /** It takes effect in the next block. */
  setRootAccount(key: Uint8Array, free: bigint, nonce: number): void {
    this.#storage.set(runtime.storage('system', 'account', [key]).key, accountInfo(free, nonce));
  }

  finalise(events: Hex[] = [], extrinsics: Hex[] = []): void {
    const set = (pallet: string, name: string, keys: unknown[], ...parts: (Hex | Uint8Array)[]) =>
      this.#storage.set(runtime.storage(pallet, name, keys).key, u8aToHex(u8aConcat(...parts)));
    const { root } = trieOf(this.state);
    for (let shard = 0; shard <= RETIRED_SHARD; shard++)
      set('stateCommitments', 'finalRoots', [shard], root, uint(64, this.steps));
    set('system', 'events', [], compactToU8a(events.length), ...events);
    const number = numberToHex(
      this.#blocks.push({ storage: new Map(this.#storage), extrinsics }) - 1,
    );
    this.notify('chain_subscribeFinalizedHeads', { result: { number } });
  }

  /** Each different cell that has been submitted. */
  get cells(): Hex[] {
    return [...new Set(this.calls('shard_submit').map(([, cell]) => cell as Hex))];
  }
}
