import { expandMetadata, Metadata, TypeRegistry } from '@polkadot/types';
import type { Call, DispatchError, EventRecord, SignerPayload } from '@polkadot/types/interfaces';
import type { Codec, Registry } from '@polkadot/types/types';
import { compactStripLength, hexToU8a, u8aToHex } from '@polkadot/util';
import { messageOf } from './errors.js';
import { invalid } from './input.js';
import type { Hex, RuntimeVersion } from './rpc.js';
import type { Signatory } from './signer.js';

/** What an extrinsic's signature covers beside its call. */
export interface Context {
  genesisHash: Hex;
  nonce: number;
  runtimeVersion?: RuntimeVersion;
  /** Without it, the extrinsic is valid until its nonce is used. */
  life?: { hash: Hex; number: number; blocks: number };
}

/** One value in a runtime's storage. */
export interface StorageItem {
  key: Hex;
  /** An absent value is the item's default, or null if it has none. */
  decode(bytes: Hex | Uint8Array | null): Codec | null;
}

/** A FRAME account's nonce has 32 bits. */
export const LAST_NONCE = 2 ** 32 - 1;

/** The version of a signed extrinsic. */
const SIGNED_VERSION = 4;

function find<T>(
  kind: string,
  all: Record<string, Record<string, T>>,
  pallet: string,
  name: string,
): T {
  const items = Object.hasOwn(all, pallet) ? all[pallet] : undefined;
  const found = items && Object.hasOwn(items, name) ? items[name] : undefined;
  if (found === undefined) throw invalid(`the runtime has no ${kind} ${pallet}.${name}`);
  return found;
}

function encoding<T>(what: string, encode: () => T): T {
  try {
    return encode();
  } catch (cause) {
    throw invalid(`cannot encode ${what}: ${messageOf(cause)}`);
  }
}

/** A FRAME runtime, the root chain's or a shard's, as its metadata describes it. */
export class Runtime {
  readonly registry: Registry = new TypeRegistry();
  readonly #pallets: ReturnType<typeof expandMetadata>;

  constructor(encoded: Hex) {
    const metadata = new Metadata(this.registry, encoded);
    // The extensions that the registry would warn of add nothing to an extrinsic.
    this.registry.setMetadata(metadata, undefined, undefined, true);
    this.#pallets = expandMetadata(this.registry, metadata);
  }

  constant(pallet: string, name: string): Codec {
    return find('constant', this.#pallets.consts, pallet, name);
  }

  call(pallet: string, name: string, args: unknown[]): Call {
    const build = find('call', this.#pallets.tx, pallet, name);
    return encoding(`${pallet}.${name}`, () => build(...args));
  }

  /** The same call in this runtime's own types. */
  adopt(call: Call | Hex | Uint8Array): Call {
    const hex =
      typeof call === 'string' ? call : call instanceof Uint8Array ? u8aToHex(call) : call.toHex();
    const own = encoding('the call', () => this.registry.createType<Call>('Call', hex));
    // The decoder fills in what is missing, and ignores what is left over.
    if (own.toHex() !== hex.toLowerCase())
      throw invalid('the call data is not exactly one call of this runtime');
    return own;
  }

  storage(pallet: string, name: string, keys: unknown[]): StorageItem {
    const entry = find('storage item', this.#pallets.query, pallet, name);
    const { type, modifier, fallback } = entry.meta;
    const valueType = this.registry.createLookupType(type.isMap ? type.asMap.value : type.asPlain);
    return {
      key: u8aToHex(
        compactStripLength(encoding(`the key of ${pallet}.${name}`, () => entry(...keys)))[1],
      ),
      decode: (bytes) => {
        if (bytes === null && modifier.isOptional) return null;
        // A number in hex would be read as big-endian.
        const stored =
          typeof bytes === 'string' ? hexToU8a(bytes) : (bytes ?? fallback.toU8a(true));
        return this.registry.createTypeUnsafe(valueType, [stored]);
      },
    };
  }

  event(record: Hex): EventRecord {
    return this.registry.createType<EventRecord>('EventRecord', hexToU8a(record));
  }

  /** The error among one extrinsic's events, such as `assets.BalanceLow`, or null if it succeeded. */
  failure(records: EventRecord[]): string | null {
    const failed = records.find(
      ({ event }) => event.section === 'system' && event.method === 'ExtrinsicFailed',
    );
    if (!failed) return null;
    const error = failed.event.data[0] as DispatchError;
    if (!error.isModule) return error.toString();
    const { section, name } = this.registry.findMetaError(error.asModule);
    return `${section}.${name}`;
  }

  #payload(
    call: Call,
    address: string,
    { genesisHash, nonce, runtimeVersion, life }: Context,
  ): SignerPayload {
    const era =
      life &&
      this.registry.createType('ExtrinsicEra', { current: life.number, period: life.blocks });
    return this.registry.createType<SignerPayload>('SignerPayload', {
      address,
      blockHash: life?.hash ?? genesisHash,
      blockNumber: life?.number ?? 0,
      era,
      genesisHash,
      method: call,
      nonce,
      runtimeVersion,
      signedExtensions: this.registry.signedExtensions,
      version: SIGNED_VERSION,
    });
  }

  #assemble(
    call: Call,
    from: Signatory,
    payload: SignerPayload,
    signature: Uint8Array,
  ): Uint8Array {
    const extrinsic = this.registry.createType('Extrinsic', call, { version: SIGNED_VERSION });
    return extrinsic.addSignature(from.address, signature, payload.toPayload()).toU8a();
  }

  async signed(call: Call, from: Signatory, context: Context): Promise<Uint8Array> {
    const payload = this.#payload(call, from.address, context);
    const signature = await from.signExtrinsic(payload.toPayload(), hexToU8a(payload.toRaw().data));
    return this.#assemble(call, from, payload, signature.bytes);
  }

  /** An extrinsic as long as the signed one, for which nobody is asked to sign. */
  sample(call: Call, from: Signatory, context: Context): Uint8Array {
    return this.#assemble(
      call,
      from,
      this.#payload(call, from.address, context),
      new Uint8Array(65).fill(1),
    );
  }
}
