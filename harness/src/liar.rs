//! The moves of an adversary that has the keys and the state of the seats it has corrupted.

use crate::{
    chain::{TestChain, GENESIS},
    cluster::{Cluster, Seat},
    node::seats,
};
use free2shard_machine::trace::Trace;
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{player, Error, View};

/// The seats that are elected to lead a contest.
pub fn leaders(view: &View, shard: ShardId, contest: &Contest, among: &[SeatId]) -> Vec<SeatId> {
    let leads =
        |seat: &SeatId| !seats(*seat..*seat + 1).leaders(view, shard, contest).unwrap().is_empty();
    among.iter().copied().filter(leads).collect()
}

/// The root after each step of a contest's range, if some holder has executed it.
pub fn truth(cluster: &Cluster, shard: ShardId, contest: &Contest) -> Option<Vec<H256>> {
    cluster.seats.values().find_map(|seat| {
        let ledger = seat.gateway.ledger(shard).ok()?;
        let mut tracing = ledger.begin_trace(contest.range.start).ok()?;
        ledger.trace(&mut tracing, contest.range.end, u64::MAX).ok()?;
        Some(tracing.roots).filter(|roots| roots.len() as u64 == contest.range.steps())
    })
}

/// A shard's newest contest from its true start, if that has no claim yet, there is time for one,
/// and some holder has executed up to it.
pub fn unclaimed(cluster: &Cluster, shard: ShardId) -> Option<Contest> {
    let view = cluster.chain.view();
    let is_new =
        |it: &RangeContest| it.claims.is_empty() && view.next_block() < it.schedule.claims_end;
    let contest = view.range_contests(shard).unwrap().pop().filter(is_new)?;
    let own = |it: &Seat| it.gateway.ledger(shard).ok()?.root_at(contest.range.start).ok()?;
    Some(contest.starting_at(contest.from.or_else(|| cluster.seats.values().find_map(own))?))
}

/// A false trace of one contest.
pub struct Lie {
    /// The shard.
    pub shard: ShardId,
    /// As it began.
    pub contest: Contest,
    /// The id of its claim.
    pub claim: H256,
    trace: Trace,
    split: Split,
    seat: SeatId,
}

impl Lie {
    /// A leader's trace that is the true one but for the roots at these places.
    pub fn new(
        (shard, contest): (ShardId, Contest),
        seat: SeatId,
        mut roots: Vec<H256>,
        false_at: std::ops::Range<usize>,
    ) -> Self {
        roots[false_at].fill(tagged_hash("lie", (contest.id, seat)));
        let trace = Trace::new(contest.range.start, contest.from, roots);
        let split = trace.split(contest.range, contest.arity).unwrap();
        Self { shard, claim: contest.claim_id(&split), contest, trace, split, seat }
    }

    /// Claims, and answers every split. It says whether the contest is still running.
    pub fn play(&self, view: &View) -> bool {
        let Self { shard, contest, claim, .. } = self;
        let running = view.range_contests(*shard).unwrap();
        let Some(whole) = running.iter().find(|it| it.id_from(contest.from) == contest.id) else {
            return false;
        };
        // The chain refuses what is late, outranked or made already.
        let (segments, signer) = (view.segments(*claim).unwrap(), Signer::new(self.seat));
        if segments.is_empty() && view.next_block() <= contest.schedule.claims_end {
            let epoch = view.epoch(contest.epoch).unwrap().unwrap();
            let claim = signer.claim(GENESIS, &epoch, *shard, contest, self.split.clone());
            _ = view.submit_claim(whole, contest.from, claim);
        }
        for (position, opened) in player::unanswered(&segments) {
            let no_proof = |_, _| Err(Error::NoState(*shard));
            if let Ok(defence) = player::defence(contest, opened, &self.trace, no_proof) {
                let (position, defender) = (*position, Signer::owner(self.seat));
                _ = view.submit(&Message::Answer(Answer {
                    shard: *shard,
                    claim: *claim,
                    position,
                    defence,
                    defender,
                }));
            }
        }
        true
    }

    /// The seats that have opened it.
    pub fn openers(&self, view: &View) -> Vec<SeatId> {
        view.segments(self.claim).unwrap().into_iter().skip(1).map(|(_, it)| it.seat).collect()
    }

    /// Whether it gave the shard its latest final root.
    pub fn is_final(&self, chain: &TestChain) -> bool {
        let trace = || {
            pallet_state_commitments::FinalTraces::<free2shard_runtime::Runtime>::get(self.shard)
        };
        chain.with(trace).is_some_and(|it| it.claim == self.claim)
    }
}

/// Has a seat open the last child of a claim's deepest segment, if it is that segment's turn.
pub fn challenge(view: &View, seat: SeatId, shard: ShardId, contest: &RangeContest, claim: &Claim) {
    if contest.schedule.opening_turn(view.next_block()) != Some(claim.turn + 1) {
        return;
    }
    let Some((parent, staked)) = view.segments(claim.id).unwrap().pop() else { return };
    if let Some(child) = staked.split.len().checked_sub(1) {
        let opening = Opening { shard, claim: claim.id, parent, child: child as u8 };
        _ = view.submit(&Message::Opening(Signer::new(seat).sign(GENESIS, opening)));
    }
}
