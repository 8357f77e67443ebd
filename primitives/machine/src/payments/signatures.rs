//! Checking payers' signatures, singly and in batches.
//!
//! The two ways agree: ZIP 215 defines Ed25519 so that they do, and sr25519's group has prime
//! order.

use super::{packing::Unpacked, Payment, Signature};
use crate::Scope;
use free2shard_types::H256;

const OPENING: &[u8] = b"<Bytes>";
const CLOSING: &[u8] = b"</Bytes>";
const HASH_END: usize = OPENING.len() + size_of::<H256>();

/// A signing hash between a wallet's marks, which count only if it is wrapped.
struct Message {
    bytes: [u8; HASH_END + CLOSING.len()],
    is_wrapped: bool,
}

impl Message {
    fn new(hash: H256, is_wrapped: bool) -> Self {
        let mut bytes = [0; HASH_END + CLOSING.len()];
        bytes[..OPENING.len()].copy_from_slice(OPENING);
        bytes[OPENING.len()..HASH_END].copy_from_slice(&hash.0);
        bytes[HASH_END..].copy_from_slice(CLOSING);
        Self { bytes, is_wrapped }
    }
}

impl AsRef<[u8]> for Message {
    fn as_ref(&self) -> &[u8] {
        match self.is_wrapped {
            true => &self.bytes,
            false => &self.bytes[OPENING.len()..HASH_END],
        }
    }
}

/// The payer's key, its signature, and what that must be of.
fn signed(scope: &Scope, payment: &Payment) -> ([u8; 32], Signature, Message) {
    let message = match Unpacked::of(scope, payment) {
        Unpacked::Transfer(it) => Message::new(it.signing_hash(scope), false),
        Unpacked::Outbound(it) => Message::new(it.signing_hash(scope), false),
        Unpacked::Packed(terms) => Message::new(terms.signing_hash(scope), terms.is_wrapped),
    };
    (*payment.transfer().from.as_ref(), payment.signature().clone(), message)
}

pub fn is_signed(scope: &Scope, payment: &Payment) -> bool {
    let (key, signature, message) = signed(scope, payment);
    match signature {
        Signature::Ed25519(it) => sp_io::crypto::ed25519_verify(&it, message.as_ref(), &key.into()),
        Signature::Sr25519(it) => sp_io::crypto::sr25519_verify(&it, message.as_ref(), &key.into()),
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
