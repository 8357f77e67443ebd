//! A cell as a signed extrinsic.

use crate::{host, CallOf, Extrinsic, Rejection, ShardRuntime};
use alloc::vec::Vec;
use codec::{DecodeLimit, Encode};
use free2shard_machine::Scope;
use free2shard_types::{tagged_hash, AccountId, H256};
use sp_runtime::{
    generic::{Preamble, SignedPayload},
    traits::Verify,
    MultiAddress, MultiSignature,
};

/// How deep calls may nest.
const MAX_DEPTH: u32 = 16;

/// What a shard's runtime has for its genesis hash, so that a signature is good nowhere else.
pub fn signing_domain(scope: &Scope) -> H256 {
    tagged_hash("shard genesis", (scope.genesis, scope.shard))
}

/// A decoded cell.
pub struct Signed<R: ShardRuntime> {
    pub(crate) sender: AccountId,
    signature: MultiSignature,
    /// What that must be of.
    payload: Vec<u8>,
    pub(crate) extension: R::Extension,
    pub(crate) call: CallOf<R>,
    /// Of the extrinsic, without the zeros after it.
    pub(crate) length: usize,
    /// The bound that the runtime states for its call.
    pub(crate) keys: u32,
}

/// What the sender signs. It needs a host, for the shard's signing domain.
fn payload<R: ShardRuntime>(
    call: &CallOf<R>,
    extension: &R::Extension,
) -> Result<Vec<u8>, Rejection> {
    let payload =
        SignedPayload::new(call.clone(), extension.clone()).map_err(Rejection::Invalid)?;
    Ok(payload.using_encoded(<[u8]>::to_vec))
}

impl<R: ShardRuntime> Signed<R> {
    /// All of the runtime's own code that runs before `apply` runs here, where a panic is caught.
    pub(crate) fn decode(scope: &Scope, cell: &[u8]) -> Result<Self, Rejection> {
        host::without_state::<R, _>(scope, || Self::decode_in_host(scope, cell))?
    }

    fn decode_in_host(scope: &Scope, cell: &[u8]) -> Result<Self, Rejection> {
        let mut rest = cell;
        let decoded =
            Extrinsic::<CallOf<R>, R::Extension>::decode_with_depth_limit(MAX_DEPTH, &mut rest);
        let whole = decoded.ok().filter(|_| rest.iter().all(|byte| *byte == 0));
        let Some(Extrinsic {
            preamble: Preamble::Signed(MultiAddress::Id(sender), signature, extension),
            function: call,
            ..
        }) = whole
        else {
            return Err(Rejection::Malformed);
        };
        let keys = R::keys(&call, scope.version).filter(|keys| *keys <= R::MAX_KEYS);
        let (keys, length) = (keys.ok_or(Rejection::CallNotAllowed)?, cell.len() - rest.len());
        let payload = payload::<R>(&call, &extension)?;
        Ok(Self { sender, signature, payload, extension, call, length, keys })
    }

    pub(crate) fn is_authentic(&self) -> bool {
        self.signature.verify(&self.payload[..], &self.sender)
    }

    #[cfg(feature = "std")]
    pub(crate) fn are_authentic(all: &[&Self]) -> bool {
        use free2shard_machine::payments::{verify_batch, Signature};
        let (mut batch, mut others_hold) = (Vec::new(), true);
        for it in all {
            let mut add =
                |signature| batch.push((it.sender.clone().into(), signature, &it.payload));
            match it.signature {
                MultiSignature::Ed25519(signature) => add(Signature::Ed25519(signature)),
                MultiSignature::Sr25519(signature) => add(Signature::Sr25519(signature)),
                _ => others_hold &= it.is_authentic(),
            }
        }
        others_hold && verify_batch(batch)
    }
}

/// The cell of a call, or none if it does not fit one. `signer` signs bytes for `sender`.
pub fn sign<R: ShardRuntime>(
    scope: &Scope,
    (sender, nonce): (AccountId, u32),
    call: CallOf<R>,
    signer: impl FnOnce(&[u8]) -> MultiSignature,
) -> Option<Vec<u8>> {
    let extension = R::extension(nonce);
    let payload = host::without_state::<R, _>(scope, || payload::<R>(&call, &extension));
    let signature = signer(&payload.ok()?.ok()?);
    let mut cell = Extrinsic::new_signed(call, sender.into(), signature, extension).encode();
    (cell.len() <= R::CELL_BYTES as usize).then(|| {
        cell.resize(R::CELL_BYTES as usize, 0);
        cell
    })
}
