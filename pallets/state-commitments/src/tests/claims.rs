use crate::{mock::*, Call};
use frame_support::traits::fungible::Mutate;
use free2shard_lottery::is_under;

fn send(claim: NewClaim) -> Result<(), Refusal> {
    submit(Call::claim { claim })
}

/// Starts a contest in shard 0, and returns the seats from the best rank to the worst.
fn by_rank() -> Vec<SeatId> {
    log(&[0], &NO_OPS);
    let mut seats: Vec<_> = (0..8).collect();
    seats.sort_by_key(|seat| new_claim(*seat, 0, &true_trace()).ticket);
    seats
}

#[test]
fn only_elected_leaders_claim() {
    in_chain(seated(8), Params { leaders_per_shard: 4, ..game_params() }, || {
        let mut refused = 0;
        for seat in by_rank().into_iter().rev() {
            let claim = new_claim(seat, 0, &true_trace());
            let elected = is_under(&claim.ticket, Perbill::from_percent(50));
            assert_eq!(send(claim), if elected { Ok(()) } else { Err(Refusal::Ineligible) });
            refused += u32::from(!elected);
        }
        assert!((1..8).contains(&refused));
    });
}

#[test]
fn the_best_ranked_claims_are_kept_and_an_outranked_one_is_refunded() {
    chain(|| {
        let seats = by_rank();
        let third = claim(seats[2], 0, &trace(2)).unwrap();
        claim(seats[3], 0, &trace(3)).unwrap();
        assert_eq!(claim(seats[4], 0, &trace(4)), Err(Refusal::Outranked));
        let best = claim(seats[0], 0, &trace(0)).unwrap();

        assert_eq!(contest(0).claims.iter().map(|it| it.id).collect::<Vec<_>>(), [best, third]);
        assert_eq!((gain(seats[3]), gain(seats[2])), (0, -(params().claim_bond as i128)));
    });
}

#[test]
fn equal_claims_merge_under_the_best_rank_and_the_first_leader() {
    chain(|| {
        let seats = by_rank();
        let id = claim(seats[5], 0, &true_trace()).unwrap();
        assert_eq!(claim(seats[6], 0, &true_trace()), Err(Refusal::Duplicate));
        assert_eq!(claim(seats[0], 0, &true_trace()), Ok(id));
        assert_eq!(contest(0).claims.len(), 1);
        assert_eq!(contest(0).claims[0].rank, new_claim(seats[0], 0, &true_trace()).ticket);

        run_for(12);
        assert_eq!((gain(seats[5]), gain(seats[0])), (params().leader_reward as i128, 0));
    });
}

#[test]
fn a_leader_has_one_claim() {
    chain(|| {
        log(&[0], &NO_OPS);
        claim(0, 0, &trace(1)).unwrap();
        assert_eq!(claim(0, 0, &trace(2)), Err(Refusal::Duplicate));
    });
}

#[test]
fn a_malformed_forged_or_late_claim_is_refused() {
    chain(|| {
        log(&[0, 1], &NO_OPS);
        let real = new_claim(0, 0, &true_trace());
        let mut short = real.split.clone();
        short.pop();
        for (claim, refusal) in [
            (NewClaim { shard: 2, ..real.clone() }, Refusal::UnknownContest),
            (NewClaim { shard: 1, ..real.clone() }, Refusal::UnknownContest),
            (NewClaim { shard: 1, contest: contest(1).id, ..real.clone() }, Refusal::Forged),
            (NewClaim { split: short, ..real.clone() }, Refusal::BadSplit),
            (NewClaim { split: new_claim(0, 0, &trace(1)).split, ..real.clone() }, Refusal::Forged),
            (NewClaim { ticket: Ticket::zero(), ..real.clone() }, Refusal::Forged),
            (NewClaim { seat: 8, ..real.clone() }, Refusal::NotMember),
        ] {
            assert_eq!(send(claim), Err(refusal));
        }
        claim(1, 0, &trace(1)).unwrap();
        run_to_turn(1);
        assert_eq!(send(real), Err(Refusal::Late));
    });
}

#[test]
fn a_leader_needs_the_bond() {
    chain(|| {
        log(&[0], &NO_OPS);
        Balances::set_balance(&Signer::owner(0), params().claim_bond - 1);
        assert_eq!(claim(0, 0, &true_trace()), Err(Refusal::CannotBond));
    });
}

#[test]
fn better_ranked_copies_with_another_digest_leave_the_reward_to_the_first_leader() {
    // Two copies push the first claim out of its contest.
    for copies in [1, 2] {
        chain(|| {
            let seats = by_rank();
            claim(seats[5], 0, &true_trace()).unwrap();
            let (contest, epoch) = (contest(0), ShardConfig::epoch(0).unwrap());
            for (seat, mark) in seats[..copies].iter().zip(1..) {
                let mut split = true_trace().split(contest.range, contest.arity).unwrap();
                split[0].digest = H256::repeat_byte(mark);
                send(Signer::new(*seat).claim(GENESIS, &epoch, 0, &contest, split)).unwrap();
            }
            run_for(12);
            assert_eq!(final_steps(0), 9);
            let reward = params().leader_reward as i128;
            assert_eq!([seats[5], seats[0], seats[1]].map(gain), [reward, 0, 0]);
        });
    }
}
