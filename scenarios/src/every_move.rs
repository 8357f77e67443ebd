//! Small games, searched in full: every place of the lie, and every move of a hostile seat.

use crate::game::*;
use free2shard_machine::trace::Trace;
use free2shard_types::*;

const HOSTILE: SeatId = 1;

struct Search<'a> {
    game: &'a Game,
    /// The claim that the hostile seat opens.
    claim: H256,
    /// Its trace, if it is false and so the hostile seat's to defend.
    lie: Option<Trace>,
}

impl Search<'_> {
    /// Plays out every line from the start of `turn`, and counts them.
    fn explore(&self, turn: u8) -> u32 {
        let (moves, schedule) = (&self.game.moves, self.game.moves.contest.schedule);
        moves.chain.skip_to(schedule.answers_end(turn - 1) + 1);
        if moves.is_over() || turn > schedule.turns {
            return self.finish();
        }
        // The hostile seat opens nothing, or any child: before the honest player, or at the last
        // moment.
        let openings = moves
            .openable(self.claim, turn)
            .into_iter()
            .flat_map(|it| [Some((it, false)), Some((it, true))]);
        let line = |opening: Option<_>| {
            if let Some((target, false)) = opening {
                let _refused_if_decided = moves.open(HOSTILE, self.claim, target);
            }
            moves.attack(self.claim, &self.game.truth);
            moves.chain.skip_to(schedule.openings_end(turn));
            if let Some((target, true)) = opening {
                let _refused_if_open = moves.open(HOSTILE, self.claim, target);
            }
            self.answer(turn)
        };
        openings.chain([None]).map(|opening| moves.chain.fork(|| line(opening))).sum()
    }

    /// A liar answers all that it can at the last moment, or leaves something unanswered.
    fn answer(&self, turn: u8) -> u32 {
        let moves = &self.game.moves;
        let prove = |step, before| self.game.prove(step, before);
        let Some(lie) = &self.lie else {
            assert!(moves.defend(HONEST, self.claim, &self.game.truth, prove));
            return self.go_on(turn);
        };
        moves.chain.fork(|| self.finish()) + {
            moves.chain.skip_to(moves.contest.schedule.answers_end(turn));
            if moves.defend(HOSTILE, self.claim, lie, prove) {
                self.go_on(turn)
            } else {
                self.finish()
            }
        }
    }

    fn go_on(&self, turn: u8) -> u32 {
        let opened =
            self.game.moves.segments(self.claim).iter().any(|(position, _)| position.level == turn);
        if opened && turn < self.game.moves.contest.schedule.turns {
            self.explore(turn + 1)
        } else {
            self.finish()
        }
    }

    fn finish(&self) -> u32 {
        let moves = &self.game.moves;
        while !moves.is_over() && moves.chain.now() <= moves.contest.schedule.end() {
            moves.chain.begin_block();
        }
        self.game.assert_sound_end(self.lie.as_ref().map(|_| self.claim).as_slice(), 0);
        1
    }
}

fn search(arity: u8) {
    let mut lines = 0;
    for steps in 1..=9 {
        let game = Game::new(4, arity, steps);
        for lie in (0..steps).map(|at| Some(game.lie(at))).chain([None]) {
            lines += game.moves.chain.fork(|| {
                // Without a lie the true claim is a hostile leader's, which never defends it.
                let true_claim =
                    game.moves.claim(if lie.is_some() { HONEST } else { 2 }, &game.truth);
                let claim = lie.as_ref().map_or(true_claim, |lie| game.moves.claim(HOSTILE, lie));
                Search { game: &game, claim, lie }.explore(1)
            });
        }
    }
    println!("{lines} lines of play");
    assert!(lines > 1000);
}

#[test]
fn the_honest_player_wins_every_binary_game_of_up_to_nine_steps() {
    search(2);
}

#[test]
fn the_honest_player_wins_every_ternary_game_of_up_to_nine_steps() {
    search(3);
}
