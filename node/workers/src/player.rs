//! An honest player's moves in the bisection game, as pure functions of what the chain shows.

use crate::Result;
use free2shard_machine::trace::Trace;
use free2shard_types::*;

/// What to open in `block` against a claim with these segments: the parent and the child's number.
///
/// It is a child that starts from the true root and ends in a false one. Whatever answers it has
/// such a child again, and a single step like it cannot be answered. If one is open already, that
/// is enough. A claim of the true root is left alone, whatever its trace: it might be defensible.
pub fn attack(
    contest: &Contest,
    claim: &Claim,
    segments: &[(Position, Staked)],
    trace: &Trace,
    block: BlockNumber,
) -> Option<(Position, u8)> {
    let turn = contest.schedule.opening_turn(block)?;
    let is_true = |steps, root| trace.root_at(steps) == Some(root);
    let goes_wrong = |segment: Segment, before, after| {
        is_true(segment.start, before) && !is_true(segment.end, after)
    };
    let at_level = |level| segments.iter().filter(move |(position, _)| position.level == level);

    let covered = at_level(turn).any(|(_, it)| goes_wrong(it.segment, it.before, it.claimed.root));
    if covered || is_true(contest.range.end, claim.root) {
        return None;
    }
    at_level(turn - 1).find_map(|(position, parent)| {
        let mut children = parent.children(contest.arity);
        let child = children
            .position(|(segment, before, child)| goes_wrong(segment, before, child.root))?;
        Some((*position, child as u8))
    })
}

/// The openings that wait for an answer.
pub fn unanswered(segments: &[(Position, Staked)]) -> impl Iterator<Item = &(Position, Staked)> {
    segments.iter().filter(|(_, staked)| staked.defender.is_none())
}

/// What backs an opened segment of `trace`. `prove` gives the proof of a step from a root.
pub fn defence(
    contest: &Contest,
    opened: &Staked,
    trace: &Trace,
    prove: impl FnOnce(u64, H256) -> Result<StepProof>,
) -> Result<Defence> {
    if opened.segment.steps() == 1 {
        return prove(opened.segment.start, opened.before).map(Defence::Step);
    }
    let split = trace.split(opened.segment, contest.arity);
    split.map(Defence::Split).ok_or(crate::Error::Refused(Refusal::UnknownSegment))
}
