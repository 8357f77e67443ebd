//! Which shards a node wants, and what for. It is a pure function of what the chain and the peers
//! show, so a node that restarts wants the same.

use free2shard_types::{BlockNumber, RangeContest, Schedule, SeatId, H256};

/// What a node is to do in one shard.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Want {
    /// To keep up with the log, keep the pool, and serve offers and reads.
    pub holds: bool,
    /// Whether it holds only because no other member does.
    pub stands_in: bool,
    /// The contests whose ranges it is to trace, as a leader or an auditor.
    pub checks: Vec<H256>,
    /// The contests that were running when the shard was last one of its seats' own.
    pub owes: Vec<H256>,
}

impl Want {
    pub fn is_any(&self) -> bool {
        self.holds || !self.checks.is_empty()
    }
}

/// What the plan for one shard depends on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// A seat of the node is one of its holders.
    pub is_assigned: bool,
    /// The operator, or a duty, has asked for it.
    pub is_chosen: bool,
    /// No other member follows it, and this node has its latest final state.
    pub is_deserted: bool,
    /// Its pool has more than the node has room to answer for elsewhere.
    pub is_loaded: bool,
    /// Its running contests, oldest first. With each, whether a seat of the node leads it, audits a
    /// turn of it that is due, or has a bond in it.
    pub contests: Vec<(H256, bool)>,
}

/// The oracle has no part in this: where seats enter says nothing of what they hold or audit.
pub(crate) fn want(facts: &Facts, before: &Want) -> Want {
    // A holder leaves only when the contests that it has seen begin have ended.
    let running = facts.contests.iter().map(|(id, _)| *id);
    let owes: Vec<_> = running.filter(|id| facts.is_assigned || before.owes.contains(id)).collect();
    let is_own = facts.is_assigned || facts.is_chosen || !owes.is_empty();
    let stands_in = !is_own && facts.is_deserted;
    // An auditor finishes what it began.
    let checked =
        facts.contests.iter().filter(|(id, is_drawn)| *is_drawn || before.checks.contains(id));
    let checks = checked.map(|(id, _)| *id).collect();
    Want { holds: is_own || stands_in || facts.is_loaded, stands_in, checks, owes }
}

/// The turns of a contest whose auditors should be at work, for a message that enters block `next`.
///
/// Fetching shows an auditor to the peers that it asks, so none begins until the claims are in. A
/// later turn's auditors begin once the turn before it has had its openings.
pub(crate) fn audited_turns(contest: &RangeContest, next: BlockNumber) -> impl Iterator<Item = u8> {
    let (schedule, opened) =
        (contest.schedule, contest.claims.iter().map(|it| it.claim.turn).max());
    let is_due = move |turn: &u8| match turn {
        1 => opened.is_some() && next > schedule.claims_end,
        _ => opened >= Some(turn - 1) && next > schedule.openings_end(turn - 1),
    };
    (1..=schedule.turns).take_while(is_due)
}

/// Whether an auditor of a turn that is due still holds back.
///
/// In a later turn, half of them begin at once, to have the time to rebuild a withheld state. The
/// others wait until they could open, or they would all be in sight for a whole window of answers.
pub(crate) fn holds_back(schedule: &Schedule, turn: u8, seat: SeatId, next: BlockNumber) -> bool {
    turn > 1 && seat % 2 == 1 && next <= schedule.answers_end(turn - 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_types::{Bounded, Claim, Contest, Params, Segment};

    /// The contests with these numbers, in none of which it is drawn.
    fn running(numbers: &[u8]) -> Facts {
        let contests = numbers.iter().map(|it| (H256::repeat_byte(*it), false)).collect();
        Facts { contests, ..Facts::default() }
    }

    #[test]
    fn a_holder_that_is_moved_stays_for_the_running_contests_and_not_for_the_next() {
        let assigned = Facts { is_assigned: true, ..running(&[1, 2]) };
        let stages = [assigned, running(&[1, 2, 3]), running(&[1, 4]), running(&[4])];
        let wants = stages.into_iter().scan(Want::default(), |last, facts| {
            *last = want(&facts, last);
            Some(last.holds)
        });
        assert_eq!(wants.collect::<Vec<_>>(), [true, true, true, false]);
    }

    #[test]
    fn an_auditor_keeps_no_pool_and_stays_until_its_contest_ends() {
        let mut facts = running(&[1, 2]);
        facts.contests[1].1 = true;
        let drawn = want(&facts, &Want::default());
        assert_eq!((drawn.holds, &drawn.checks[..]), (false, &[H256::repeat_byte(2)][..]));
        assert_eq!(want(&running(&[2, 3]), &drawn), drawn);
        assert!(!want(&running(&[3]), &drawn).is_any());
    }

    #[test]
    fn nobody_audits_before_the_claims_are_in_and_later_turns_only_under_dispute() {
        let (params, range, id) =
            (Params::development(), Segment { start: 0, end: 300 }, H256::zero());
        let (schedule, stakes) = (params.schedule(0, range), params.stakes());
        let turns = |opened: Option<u8>, next| {
            let claim = |turn| Claim { id, rank: id, root: id, turn, openings: 0, unanswered: 0 };
            let claims = Bounded::truncate_from(opened.map(claim).into_iter().collect());
            let contest =
                Contest { id, epoch: 0, range, from: id, arity: 16, schedule, stakes, claims };
            audited_turns(&RangeContest::alone(contest, 0), next).count()
        };
        let (claimed, opened) = (schedule.claims_end, schedule.openings_end(1));
        assert_eq!([turns(Some(0), claimed), turns(None, claimed + 1)], [0, 0]);
        assert_eq!([turns(Some(0), claimed + 1), turns(Some(0), opened + 1)], [1, 1]);
        assert_eq!([turns(Some(1), opened), turns(Some(1), opened + 1)], [1, 2]);
        assert_eq!(turns(Some(3), schedule.end()), 3);

        let waits = |turn, next| [0, 1].map(|seat| holds_back(&schedule, turn, seat, next));
        assert_eq!([waits(1, claimed + 1), waits(2, opened + 1)], [[false, false], [false, true]]);
        assert_eq!(waits(2, schedule.answers_end(1) + 1), [false, false]);
    }
}
