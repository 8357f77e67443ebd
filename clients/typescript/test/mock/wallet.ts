import { TypeRegistry } from '@polkadot/types';
import type { IKeyringPair } from '@polkadot/types/types';
import { u8aToHex, u8aWrapBytes } from '@polkadot/util';
import type { InjectedAccount } from '@free2shard/client';

/** Signs as the polkadot.js extension does: it wraps raw bytes, and encodes a payload itself, without metadata. */
export function wallet(pair: IKeyringPair): InjectedAccount & { signatures: number } {
  const account: ReturnType<typeof wallet> = {
    address: pair.address,
    signatures: 0,
    signer: {
      signRaw: ({ data }) =>
        Promise.resolve({
          id: ++account.signatures,
          signature: u8aToHex(pair.sign(u8aWrapBytes(data))),
        }),
      signPayload: (payload) => {
        const registry = new TypeRegistry();
        registry.setSignedExtensions(payload.signedExtensions, undefined, true);
        const { signature } = registry
          .createType('ExtrinsicPayload', payload, { version: payload.version })
          .sign(pair);
        return Promise.resolve({ id: ++account.signatures, signature });
      },
    },
  };
  return account;
}
