use super::*;
use free2shard_types::{Perbill, Round, ShardId, Ticket, H256};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};
use sp_core::{crypto::VrfSecret, sr25519::Pair, Pair as _};

fn lot(genesis: u8, index: u32, randomness: u8) -> Lot {
    let round = Round { index, randomness: H256::repeat_byte(randomness), ..Default::default() };
    Lot::entry(H256::repeat_byte(genesis), &round)
}

#[test]
fn a_statement_is_signed_but_cannot_change_the_ticket() {
    let (pair, lot) = (Pair::from_seed(&[1; 32]), lot(1, 1, 1));
    let [first, second] = [7u8, 8].map(|statement| pair.vrf_sign(&lot.sign_data(&statement)));
    let ticket = lot.ticket(&pair.public(), &first.pre_output).unwrap();

    assert!(lot.verify(&pair.public(), &7u8, &ticket, &Lot::proof(&first)));
    assert!(lot.verify(&pair.public(), &8u8, &ticket, &Lot::proof(&second)));
    assert!(!lot.verify(&pair.public(), &8u8, &ticket, &Lot::proof(&first)));
}

#[test]
fn a_proof_holds_for_one_key_chain_round_and_ticket() {
    let (pair, own) = (Pair::from_seed(&[1; 32]), lot(1, 1, 1));
    let signature = pair.vrf_sign(&own.sign_data(&()));
    let (key, proof) = (pair.public(), Lot::proof(&signature));
    let stranger = Pair::from_seed(&[2; 32]).public();

    for (lot, key) in
        [(lot(2, 1, 1), key), (lot(1, 2, 1), key), (lot(1, 1, 2), key), (own.clone(), stranger)]
    {
        let ticket = lot.ticket(&key, &signature.pre_output).unwrap();
        assert!(!lot.verify(&key, &(), &ticket, &proof));
    }
    assert!(!own.verify(&key, &(), &Ticket::zero(), &proof));
}

#[test]
fn thresholds_admit_their_part_of_the_tickets() {
    let half = Perbill::from_percent(50);
    let mut middle = Ticket::zero();
    middle.0[0] = 0x80;
    assert!(is_under(&Ticket::repeat_byte(0x7f), half) && !is_under(&middle, half));
    assert!(is_under(&Ticket::repeat_byte(0xff), Perbill::one()));
    assert!(!is_under(&Ticket::zero(), Perbill::zero()));
    assert_eq!(leader_threshold(4, 8), half);
    assert_eq!(leader_threshold(4, 3), Perbill::one());
}

#[test]
fn the_draw_takes_the_smallest_ranks_of_each_shard_in_any_order_of_entry() {
    let mut rng = StdRng::seed_from_u64(1);
    for _ in 0..100 {
        let (seed, room) = (H256(rng.gen()), rng.gen_range(1..5));
        let mut entries: Vec<(ShardId, Ticket, u32)> =
            (0..rng.gen_range(0..40)).map(|n| (rng.gen_range(0..6), H256(rng.gen()), n)).collect();
        entries.sort_by_key(|(shard, ticket, _)| (*shard, rank(&seed, ticket)));
        let expected: Vec<_> = entries
            .chunk_by(|a, b| a.0 == b.0)
            .flat_map(|shard| shard.iter().take(room.into()).map(|(shard, _, n)| (*shard, *n)))
            .collect();

        entries.shuffle(&mut rng);
        assert_eq!(draw(&seed, room, entries), expected);
    }
}

#[test]
fn the_smallest_ticket_wins_no_more_often_than_the_largest() {
    let mut wins = [0; 4];
    for round in 0..8000 {
        let entries = [0, 1, 0x80, 0xff].into_iter().zip(0..4);
        let entries = entries.map(|(byte, n)| (0, Ticket::repeat_byte(byte), n));
        wins[draw::<usize>(&seed(round, H256::zero()), 1, entries)[0].1] += 1;
    }
    // Four standard deviations.
    assert!(wins.iter().all(|wins| (1845..=2155).contains(wins)), "{wins:?}");
}

#[test]
fn every_member_gets_a_chunk_of_its_own() {
    let [mut first, second] = [1, 2].map(|seed| chunk_assignment(&H256::repeat_byte(seed), 100));
    assert_ne!(first, second);
    first.sort();
    assert_eq!(first, (0..100).collect::<Vec<_>>());
}
