use crate::{mock::*, Error, Pending};
use frame_support::{assert_noop, assert_ok};
use sp_runtime::DispatchError;

#[test]
fn changes_add_up_while_pending_and_take_effect_at_the_next_epoch() {
    chain(|| {
        assert_ok!(change(&[Change::RoundBlocks(5)]));
        assert_ok!(change(&[Change::WinnersPerRound(1)]));
        let expected = Params { round_blocks: 5, winners_per_round: 1, ..params() };
        run_to(11);
        assert_eq!(Pending::<Test>::get(), Some(expected.clone()));
        assert_eq!(ShardConfig::current_epoch().unwrap().params, params());

        run_to(12);
        assert_eq!(Pending::<Test>::get(), None);
        assert_eq!(ShardConfig::current_epoch().unwrap().params, expected);
        assert_eq!(ShardConfig::epoch(0).unwrap().params, params());
        assert_eq!(ShardConfig::round().end, 17);
    });
}

#[test]
fn only_the_admin_changes_parameters() {
    chain(|| {
        let stranger = RuntimeOrigin::signed([1; 32].into());
        let result = ShardConfig::change_parameters(stranger, Bounded::new());
        assert_eq!(result, Err(DispatchError::BadOrigin));
    });
}

#[test]
fn each_inconsistency_has_its_own_error() {
    use Change::*;
    type E = Error<Test>;
    let (zero, one) = (Perbill::zero(), Perbill::one());
    let unfocused = free2shard_types::Policy::Deficit { retention: one, focus: 0, floor: zero };
    chain(|| {
        for (changes, error) in [
            (vec![Target(4, one)], E::UnknownShard),
            (vec![RetireShard(1), RetireShard(1)], E::UnknownShard),
            ((0..4).map(RetireShard).collect(), E::NoActiveShard),
            (vec![VoteBlocks(1)], E::WindowTooShort),
            (vec![SeedBlocks(0)], E::WindowTooShort),
            (vec![EpochRounds(u16::MAX)], E::WindowTooLong),
            (vec![VoteBlocks(21_600)], E::WindowTooLong),
            (vec![SeedBlocks(21_600)], E::WindowTooLong),
            (vec![AnswerBlocks(5_000)], E::WindowTooLong),
            (vec![EpochRounds(0)], E::EmptyEpoch),
            (vec![MaxMembers(1025)], E::MembersOutOfRange),
            (vec![OpeningBond(0)], E::ZeroBond),
            (vec![Eligibility(zero)], E::NobodyEligible),
            (vec![WinnersPerRound(0)], E::WinnersOutOfRange),
            (vec![MaxBlockBytes(191)], E::BlockSizeOutOfRange),
            (vec![StripeBytes(1024)], E::BadStripeSize),
            (vec![StripeBytes(0)], E::BadStripeSize),
            (vec![Quorum(Ratio::new(1, 0))], E::NotAFraction),
            (vec![Quorum(Ratio::new(1, 4))], E::QuorumTooLow),
            (vec![Quorum(Ratio::new(3, 4))], E::QuorumTooHigh),
            (vec![MachineVersion(Machine::get().version + 1)], E::UnknownMachineVersion),
            (vec![LeadersPerShard(0)], E::NoLeaders),
            (vec![ClaimsPerShard(5)], E::ClaimsOutOfRange),
            (vec![Arity(1)], E::ArityOutOfRange),
            (vec![Levels(0)], E::LevelsOutOfRange),
            (vec![Levels(3)], E::ClaimsCannotKeepUp),
            (vec![Bounty(Perbill::from_percent(51))], E::BountyTooHigh),
            (vec![Followers(zero)], E::NoFollowers),
            (vec![StayRounds(0)], E::ZeroStay),
            (vec![Policy(unfocused)], E::ZeroFocus),
        ] {
            assert_noop!(change(&changes), error);
        }
    });
}

#[test]
fn shards_can_be_added_up_to_the_limit() {
    chain(|| {
        let add = |count| change(&vec![Change::AddShard(Perbill::zero()); count]);
        (0..10).for_each(|_| add(102).unwrap());
        assert_noop!(add(1), Error::<Test>::TooManyShards);
    });
}

#[test]
fn a_load_that_blocks_cannot_carry_is_refused() {
    chain(|| {
        for (cause, error) in [
            (ParamError::ReservedWeightExceeded, Error::<Test>::ReservedWeightExceeded),
            (ParamError::ReservedBytesExceeded, Error::<Test>::ReservedBytesExceeded),
            (ParamError::HooksTooHeavy, Error::<Test>::HooksTooHeavy),
        ] {
            OverCapacity::set(Some(cause));
            assert_noop!(change(&[]), error);
        }
        OverCapacity::set(None);
    });
}

#[test]
#[should_panic(expected = "inconsistent: QuorumTooLow")]
fn genesis_passes_the_same_check() {
    in_chain(Default::default(), Params { quorum: Ratio::new(1, 4), ..params() }, || ());
}
