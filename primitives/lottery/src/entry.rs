//! The two ways to vouch for an entry.
//!
//! Where every seat is eligible, a ticket keeps nobody out, and so need not be secret or proved. A
//! *signed* entry has a ticket that anyone can work out, and a signature that the host checks, in a
//! fraction of the time that a VRF takes in Wasm.

use crate::Lot;
use free2shard_types::{
    tagged_hash, Entry, HotKey, Perbill, Pointer, Round, SeatId, Ticket, VrfProof, H256,
};
use sp_core::sr25519::Signature;

/// Stands for a signed entry's pre-output. It is the identity, which no VRF gives.
const NO_PRE_OUTPUT: [u8; 32] = [0; 32];

/// A signed entry's ticket. It depends on the round's randomness, as a VRF ticket does, so that a
/// seat's entry on another fork is no equivocation.
fn public_ticket(genesis: H256, round: &Round, seat: SeatId) -> Ticket {
    tagged_hash("public ticket", (genesis, round.index, round.randomness, seat))
}

fn signing_hash(ticket: Ticket, pointer: Pointer) -> H256 {
    tagged_hash("signed entry", (ticket, pointer))
}

/// Whether a round with this eligibility takes signed entries.
pub fn takes_signed(eligibility: Perbill) -> bool {
    eligibility == Perbill::one()
}

/// A seat's signed entry. `sign` signs a hash with its hot key.
pub fn signed_entry<E>(
    genesis: H256,
    round: &Round,
    seat: SeatId,
    pointer: Pointer,
    sign: impl FnOnce(H256) -> Result<Signature, E>,
) -> Result<Entry, E> {
    let ticket = public_ticket(genesis, round, seat);
    let proof =
        VrfProof { pre_output: NO_PRE_OUTPUT, proof: sign(signing_hash(ticket, pointer))?.0 };
    Ok(Entry { round: round.index, seat, pointer, ticket, proof })
}

/// Whether an entry has a signature in place of a VRF proof.
pub fn is_signed(entry: &Entry) -> bool {
    entry.proof.pre_output == NO_PRE_OUTPUT
}

/// Whether `key` made an entry of either kind for this round. That says nothing of eligibility.
pub fn is_genuine(genesis: H256, round: &Round, key: &HotKey, entry: &Entry) -> bool {
    let Entry { seat, pointer, ticket, proof, .. } = entry;
    if !is_signed(entry) {
        return Lot::entry(genesis, round).verify(key, pointer, ticket, proof);
    }
    let hash = signing_hash(*ticket, *pointer);
    *ticket == public_ticket(genesis, round, *seat)
        && sp_io::crypto::sr25519_verify(&proof.proof.into(), hash.as_bytes(), key)
}
