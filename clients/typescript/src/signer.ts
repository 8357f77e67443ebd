import type { IKeyringPair, Signer, SignerPayloadJSON } from '@polkadot/types/types';
import { hexToU8a, u8aConcat, u8aToHex, u8aWrapBytes } from '@polkadot/util';
import { blake2AsU8a, ed25519Verify, encodeAddress, sr25519Verify } from '@polkadot/util-crypto';
import { Free2ShardError, messageOf } from './errors.js';
import { invalid, publicKey } from './input.js';

/** An account whose key is in a wallet, such as a browser extension. */
export interface InjectedAccount {
  address: string;
  signer: Signer;
}

/** Who signs: a keyring's sr25519 or ed25519 pair, or a wallet's account. */
export type Sender = IKeyringPair | InjectedAccount;

export interface Signature {
  /** The scheme's number and the signature, as both a cell and a `MultiSignature` have them. */
  bytes: Uint8Array;
  /** Whether it is of the message between `<Bytes>` and `</Bytes>`. */
  isWrapped: boolean;
}

/** By their numbers. */
const SCHEMES = [ed25519Verify, sr25519Verify];
const SIGNATURE_BYTES = 64;
/** An extrinsic's payload is hashed if it is longer. */
const LONGEST_PAYLOAD = 256;

function holds(check: () => boolean): boolean {
  try {
    return check();
  } catch {
    // The key or the signature is no point of that scheme's curve.
    return false;
  }
}

/** Signs for a sender. A wallet does not say how it has signed, so each signature is checked to find out. */
export class Signatory {
  readonly key: Uint8Array;
  /** In the generic format, which every node takes. */
  readonly address: string;
  readonly #sender: Sender;

  constructor(sender: Sender) {
    const given: unknown = sender;
    if (typeof given !== 'object' || given === null || !('signer' in given || 'sign' in given)) {
      throw invalid('from must be a keyring pair, or an address with its signer');
    }
    this.key = publicKey('from', sender.address);
    this.address = encodeAddress(this.key);
    this.#sender = sender;
  }

  /** A wallet may wrap the hash. */
  signHash(hash: Uint8Array): Promise<Signature> {
    return this.#checked([hash, u8aWrapBytes(hash)], () => this.#signRaw(hash, 'bytes'));
  }

  signExtrinsic(payload: SignerPayloadJSON, encoded: Uint8Array): Promise<Signature> {
    const [sender, message] = [
      this.#sender,
      encoded.length > LONGEST_PAYLOAD ? blake2AsU8a(encoded) : encoded,
    ];
    return this.#checked([message], async () =>
      'signer' in sender && sender.signer.signPayload
        ? hexToU8a(
            (await sender.signer.signPayload({ ...payload, address: sender.address })).signature,
          )
        : this.#signRaw(message, 'payload'),
    );
  }

  async #signRaw(message: Uint8Array, type: 'bytes' | 'payload'): Promise<Uint8Array> {
    const sender = this.#sender;
    if (!('signer' in sender)) return sender.sign(message);
    if (!sender.signer.signRaw) throw new Error('the signer has no signRaw');
    return hexToU8a(
      (await sender.signer.signRaw({ address: sender.address, data: u8aToHex(message), type }))
        .signature,
    );
  }

  /** `messages` has the plain message, and then the wrapped one if that will do. */
  async #checked(messages: Uint8Array[], sign: () => Promise<Uint8Array>): Promise<Signature> {
    const signed = await sign().catch((cause: unknown) => {
      throw new Free2ShardError('SigningFailed', `nothing was signed: ${messageOf(cause)}`, {
        cause,
      });
    });
    // Some signers put the scheme's number first.
    const signature = signed.subarray(-SIGNATURE_BYTES);
    for (const message of messages) {
      const scheme = SCHEMES.findIndex((verify) =>
        holds(() => verify(message, signature, this.key)),
      );
      if (scheme >= 0)
        return { bytes: u8aConcat([scheme], signature), isWrapped: message !== messages[0] };
    }
    throw new Free2ShardError(
      'SigningFailed',
      `the signer gave no sr25519 or ed25519 signature by ${this.address}`,
    );
  }
}
