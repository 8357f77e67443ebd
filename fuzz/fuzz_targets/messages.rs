//! Decoding protocol messages and parameter changes, the VRF check, and the parameter check.

#![no_main]

use codec::{Decode, Encode};
use free2shard_lottery::{is_genuine, Lot};
use free2shard_machine::{payments::Payments, trace, ShardMachine};
use free2shard_types::*;

fn message(message: &Message, bytes: &[u8]) {
    assert!(bytes.starts_with(&message.encode()), "a message has one encoding");
    let key = free2shard_testing::Signer::new(0).key();
    match message {
        Message::Entry(entry) => {
            assert!(!is_genuine(H256::zero(), &Round::default(), &key, entry));
            let lot = Lot::entry(H256::zero(), &Round::default());
            let ticket = Decode::decode(&mut &entry.proof.pre_output[..])
                .ok()
                .and_then(|it| lot.ticket(&key, &it));
            assert!(!lot.verify(
                &key,
                &entry.pointer,
                &ticket.unwrap_or(entry.ticket),
                &entry.proof
            ));
        }
        Message::Vote(vote) => {
            assert!(!vote.is_signed_by(H256::zero(), &key));
            assert!(vote.payload.held.iter().all(|place| place < limits::MAX_MEMBERS as usize));
        }
        Message::Claim(claim) => {
            let segment =
                Segment { start: claim.ticket.to_low_u64_be(), end: claim.contest.to_low_u64_be() };
            trace::last_root(segment, claim.shard as u8, &claim.split);
            segment.levels(claim.shard as u8);
        }
        _ => (),
    }
}

/// Whatever passes the check must give a layout that can be coded, for any number of members.
fn changes(mut bytes: &[u8]) {
    let mut params = Params::development();
    while let Ok(change) = Change::decode(&mut bytes) {
        let _ = params.apply(change);
    }
    if params.check(Payments::LIMITS).is_ok() {
        for members in [1, params.max_members.div_ceil(2), params.max_members] {
            assert!(params.quorum_of(members) <= members);
            assert!(free2shard_coding::Shape::new(params.layout(members), params.max_block_bytes)
                .is_ok());
        }
        assert!(params.lifetime() > params.contest_blocks());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(decoded) = Message::decode(&mut &bytes[..]) {
        message(&decoded, bytes);
    }
    changes(bytes);
});
