//! Checking payers' signatures, singly and in batches.
//!
//! The two ways agree: ZIP 215 defines Ed25519 so that they do, and sr25519's group has prime
//! order.

use super::{orders::SignedOrder, Payment, Signature};
use crate::Scope;
use alloc::vec::Vec;

/// The payer's key, its signature, and what that must be of.
fn signed(scope: &Scope, payment: &Payment) -> ([u8; 32], Signature, Vec<u8>) {
    let SignedOrder { order, signature, is_wrapped } = SignedOrder::unpack(scope, payment);
    let hash = order.signing_hash(scope);
    let message = match is_wrapped {
        true => [&b"<Bytes>"[..], &hash.0[..], &b"</Bytes>"[..]].concat(),
        false => hash.0.into(),
    };
    (payment.transfer().from.clone().into(), signature, message)
}

pub fn is_signed(scope: &Scope, payment: &Payment) -> bool {
    let (key, signature, message) = signed(scope, payment);
    match signature {
        Signature::Ed25519(it) => sp_io::crypto::ed25519_verify(&it, &message, &key.into()),
        Signature::Sr25519(it) => sp_io::crypto::sr25519_verify(&it, &message, &key.into()),
    }
}

#[cfg(feature = "std")]
pub fn are_signed(scope: &Scope, payments: &[&Payment]) -> bool {
    verify_batch(payments.iter().map(|payment| signed(scope, payment)))
}

/// Whether each key has signed its message, exactly as single checks would have it.
#[cfg(feature = "std")]
pub fn verify_batch(
    all: impl IntoIterator<Item = ([u8; 32], Signature, impl AsRef<[u8]>)>,
) -> bool {
    use ed25519_zebra::{batch::Verifier, VerificationKeyBytes};
    use schnorrkel::{signing_context, PublicKey};

    let (mut edwards, context) = (Verifier::new(), signing_context(b"substrate"));
    let (mut transcripts, mut signatures, mut keys) = (Vec::new(), Vec::new(), Vec::new());
    for (key, signature, message) in all {
        match signature {
            Signature::Ed25519(it) => {
                let signature = ed25519_zebra::Signature::from_bytes(&it.0);
                edwards.queue((VerificationKeyBytes::from(key), signature, message.as_ref()));
            }
            Signature::Sr25519(it) => {
                let (Ok(signature), Ok(key)) =
                    (schnorrkel::Signature::from_bytes(&it.0), PublicKey::from_bytes(&key))
                else {
                    return false;
                };
                transcripts.push(context.bytes(message.as_ref()));
                signatures.push(signature);
                keys.push(key);
            }
        }
    }
    edwards.verify(rand::thread_rng()).is_ok()
        && (keys.is_empty()
            || schnorrkel::verify_batch(transcripts, &signatures, &keys, false).is_ok())
}
