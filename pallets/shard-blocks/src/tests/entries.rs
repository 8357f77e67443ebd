use super::send;
use crate::mock::*;
use free2shard_lottery::is_under;

#[test]
fn every_member_can_enter_the_same_shard() {
    chain(|| {
        (0..8).for_each(|seat| enter(seat, pointer(2, seat)).unwrap());
        assert_eq!(ShardBlocks::entry_counts(0), Some(vec![0, 0, 8, 0]));
    });
}

#[test]
fn a_replay_or_a_second_pointer_is_refused() {
    chain(|| {
        let first = entry(0, pointer(0, 1));
        assert_eq!(send(first.clone()), Ok(()));
        assert_eq!(send(first.clone()), Err(Refusal::Duplicate));
        assert_eq!(enter(0, pointer(1, 1)), Err(Refusal::Duplicate));
        run_to(3);
        assert_eq!(send(Entry { round: 1, ..first }), Err(Refusal::Forged));
    });
}

#[test]
fn a_forged_entry_is_refused() {
    chain(|| {
        let real = entry(0, pointer(0, 1));
        let other_chain = Signer::new(0).entry(H256::zero(), &ShardConfig::round(), real.pointer);
        let garbage = VrfProof { pre_output: [0xff; 32], proof: [0xff; 64] };
        for forged in [
            Entry { seat: 1, ..real.clone() },
            Entry { pointer: pointer(1, 1), ..real.clone() },
            Entry { ticket: Ticket::zero(), ..real.clone() },
            Entry { proof: garbage, ..real },
            other_chain,
        ] {
            assert_eq!(send(forged), Err(Refusal::Forged));
        }
        assert_eq!(enter(8, pointer(0, 1)), Err(Refusal::NotMember));
    });
}

#[test]
fn an_entry_counts_in_its_window_only() {
    chain(|| {
        let [on_time, late] = [0, 1].map(|seat| entry(seat, pointer(0, 1)));
        assert_eq!(send(Entry { round: 1, ..late.clone() }), Err(Refusal::Early));
        run_to(3);
        assert_eq!(send(on_time), Ok(()));
        run_to(4);
        assert_eq!(send(late), Err(Refusal::Late));
    });
}

#[test]
fn only_tickets_under_the_threshold_enter() {
    let eligibility = Perbill::from_percent(50);
    in_chain(seated(16), Params { eligibility, ..params() }, || {
        for entry in (0..16).map(|seat| entry(seat, pointer(0, 1))) {
            let eligible = is_under(&entry.ticket, eligibility);
            assert_eq!(send(entry), if eligible { Ok(()) } else { Err(Refusal::Ineligible) });
        }
        assert!((1..16).contains(&ShardBlocks::entry_counts(0).unwrap()[0]));
    });
}

#[test]
fn a_pointer_needs_an_active_shard_and_a_sound_length() {
    let mut params = params();
    params.apply(Change::RetireShard(1)).unwrap();
    let most = params.max_block_bytes / 192;
    in_chain(seated(1), params, || {
        assert_eq!(enter(0, pointer(4, 1)), Err(Refusal::UnknownShard));
        assert_eq!(enter(0, pointer(1, 1)), Err(Refusal::UnknownShard));
        assert_eq!(enter(0, Pointer { length: 191, ..pointer(0, 1) }), Err(Refusal::BadLength));
        assert_eq!(enter(0, pointer(0, most + 1)), Err(Refusal::BadLength));
        assert_eq!(enter(0, pointer(0, most)), Ok(()));
    });
}
