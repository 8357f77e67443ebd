//! Which kind of entry the workers send, and a seat that sends one of each.

use crate::{chain::*, node::*};
use free2shard_lottery::{is_signed, is_under};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::Packet;
use std::collections::BTreeMap;

/// What eight seats enter in the first ten rounds, in which a transfer must become final.
fn entries(eligibility: Perbill) -> Vec<Entry> {
    let mut network = Network::new(8, Params { eligibility, ..params(1) }, vec![honest(0..8)]);
    let (id, mut entries) = (network.nodes[0].pay(0, 0, 5, 0).unwrap(), BTreeMap::new());
    while network.chain.view().current_round().unwrap().index < 10 {
        let pooled = network.chain.pooled_entries().into_iter();
        entries.extend(pooled.map(|it| ((it.round, it.seat), it)));
        network.step();
    }
    network.run_until_final(0, id);
    entries.into_values().collect()
}

#[test]
fn where_every_seat_is_eligible_the_workers_sign_their_entries() {
    let entries = entries(Perbill::one());
    assert!(entries.len() == 80 && entries.iter().all(is_signed), "{}", entries.len());
}

#[test]
fn below_that_only_the_eligible_enter_and_each_proves_its_ticket() {
    let eligibility = Perbill::from_percent(50);
    let entries = entries(eligibility);
    assert!((20..60).contains(&entries.len()), "{}", entries.len());
    assert!(entries.iter().all(|it| !is_signed(it) && is_under(&it.ticket, eligibility)));
}

#[test]
fn two_pointers_are_reported_whichever_kinds_of_entry_carry_them() {
    let [signed, proved] = [Signer::signed_entry, Signer::entry];
    for kinds in [[signed, signed], [signed, proved], [proved, signed]] {
        let mut network = Network::new(9, params(1), vec![honest(0..8)]);
        let (peer, round) = (network.pose_as(8), network.chain.view().current_round().unwrap());
        for (mark, kind) in (0..).zip(kinds) {
            let pointer = Pointer { shard: 0, commitment: H256::repeat_byte(mark), length: 0 };
            let entry = kind(&Signer::new(8), GENESIS, &round, pointer);
            peer.send(&network.names(), &Packet::Entry(entry));
        }
        network.run_until(|it| it.chain.view().totals().unwrap().seats_slashed == 1);
    }
}
