//! One honest player's real workers against a table of adversaries, who author every block.

use crate::{chain::*, game::*};
use free2shard_runtime::configs::system::FEE_PAYING_BYTES;
use free2shard_testing::Signer;
use free2shard_types::*;
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};
use sp_runtime::transaction_validity::InvalidTransaction;

const MEMBERS: u16 = 16;
const STEPS: u64 = 25;

#[derive(Default)]
struct Adversary {
    /// The step at which each false claim goes wrong.
    lies: Vec<u64>,
    /// It makes the true claim first, and never defends it.
    throws: bool,
    /// Seats that open random children of every claim in every turn.
    sybils: u32,
    /// The liar opens its own claim.
    challenges_itself: bool,
    /// Its moves come in the last block of their window.
    last_moment: bool,
    /// It fills every block with fee-paying transactions before anything else.
    floods: bool,
}

/// Fills what fee payers may have of a block: first its bytes or its weight, by turns.
fn flood(chain: &TestChain) {
    let mut size = if chain.now().is_multiple_of(2) { FEE_PAYING_BYTES as usize / 8 } else { 0 };
    loop {
        let remark = frame_system::Call::remark_with_event { remark: vec![0; size] };
        match chain.apply(chain.signed(&user(2), remark)) {
            Ok(()) => (),
            Err(error) if size == 0 => {
                return assert_eq!(error, InvalidTransaction::ExhaustsResources.into())
            }
            Err(_) => size /= 2,
        }
    }
}

impl Adversary {
    fn loses(&self) {
        let mut game = Game::new(MEMBERS, 3, STEPS);
        let (chain, schedule) = (game.network.chain.clone(), game.moves.contest.schedule);
        let rng = &mut StdRng::seed_from_u64(1);
        let lies: Vec<_> = (1..).zip(&self.lies).map(|(seat, at)| (seat, game.lie(*at))).collect();
        let false_claims: Vec<_> =
            lies.iter().map(|(seat, lie)| game.moves.claim(*seat, lie)).collect();
        let true_split = game.truth.split(game.moves.contest.range, 3).unwrap();
        let all_claims = [&false_claims[..], &[game.moves.contest.claim_id(&true_split)]].concat();
        if self.throws {
            game.moves.claim(3, &game.truth);
        }

        while !game.moves.is_over() {
            chain.author(|| {
                let (now, moves) = (chain.now(), &game.moves);
                if self.floods {
                    flood(&chain);
                }
                let moment = |first: BlockNumber, last| {
                    now == if self.last_moment { last } else { first + 1 }
                };
                for turn in 1..=schedule.turns {
                    if moment(schedule.answers_end(turn - 1), schedule.openings_end(turn)) {
                        let openers =
                            (4..4 + self.sybils).chain(self.challenges_itself.then_some(1));
                        for (seat, claim) in
                            openers.flat_map(|seat| all_claims.iter().map(move |it| (seat, *it)))
                        {
                            // A repeat, or an opening of a claim that has fallen, is refused.
                            let _ = moves
                                .openable(claim, turn)
                                .choose(rng)
                                .map(|it| moves.open(seat, claim, *it));
                        }
                    }
                    if moment(schedule.openings_end(turn), schedule.answers_end(turn)) {
                        for ((seat, lie), claim) in lies.iter().zip(&false_claims) {
                            moves.defend(*seat, *claim, lie, |step, before| {
                                game.prove(step, before)
                            });
                        }
                    }
                }
            });
            game.network.work();
        }

        let ended = chain.view().ended_disputes().unwrap();
        assert!(
            ended.iter().any(|it| it.claim.turn == schedule.turns),
            "the game went down to a step"
        );
        game.assert_sound_end(&false_claims, FUNDS - chain.free_balance(&user(2).account()));
        for (seat, _) in lies {
            assert!(
                chain.free_balance(&Signer::owner(seat)) < FUNDS - params(1).seat_bond,
                "a liar did not lose"
            );
        }
    }
}

#[test]
fn a_lie_at_the_first_the_last_or_a_random_step() {
    for at in [0, STEPS - 1, StdRng::seed_from_u64(2).gen_range(1..STEPS - 1)] {
        Adversary { lies: vec![at], ..Default::default() }.loses();
    }
}

#[test]
fn a_throw_by_the_leader() {
    Adversary { throws: true, sybils: 1, ..Default::default() }.loses();
}

#[test]
fn last_moment_moves() {
    Adversary { lies: vec![13], sybils: 2, last_moment: true, ..Default::default() }.loses();
}

#[test]
fn many_sybils() {
    Adversary { lies: vec![7], sybils: 12, ..Default::default() }.loses();
}

#[test]
fn two_false_claims_at_once() {
    Adversary { lies: vec![3, 20], ..Default::default() }.loses();
}

#[test]
fn a_self_challenge() {
    Adversary { lies: vec![11], challenges_itself: true, ..Default::default() }.loses();
}

#[test]
fn blocks_filled_with_fee_paying_traffic() {
    Adversary { lies: vec![5], sybils: 4, last_moment: true, floods: true, ..Default::default() }
        .loses();
}
