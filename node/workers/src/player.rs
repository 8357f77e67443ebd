//! An honest player's moves in the bisection game, as pure functions of what the chain shows.

use crate::Result;
use free2shard_machine::trace::{digest, Trace};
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
    let is_true = |steps, root| trace.root_at(steps) == Some(root);
    let goes_wrong = |segment: Segment, before, child: Child| {
        is_true(segment.start, before) && !is_true(segment.end, child.root)
    };
    target(contest, segments, block, goes_wrong).filter(|_| !is_true(contest.range.end, claim.root))
}

/// Like [`attack`], but against any claim that is not exactly `trace`, even one of the true root.
///
/// Holders are slashed by the final trace, so a false one must not stand. Only a runtime with roles
/// is sure to let such a claim fall.
pub fn attack_trace(
    contest: &Contest,
    segments: &[(Position, Staked)],
    trace: &Trace,
    block: BlockNumber,
) -> Option<(Position, u8)> {
    let goes_wrong = |segment: Segment, before, child: Child| {
        let digest = || match segment.steps() {
            1 => Some(H256::zero()),
            _ => Some(digest(segment, before, &trace.split(segment, contest.arity)?)),
        };
        trace.root_at(segment.start) == Some(before)
            && (trace.root_at(segment.end) != Some(child.root) || digest() != Some(child.digest))
    };
    target(contest, segments, block, goes_wrong)
}

fn target(
    contest: &Contest,
    segments: &[(Position, Staked)],
    block: BlockNumber,
    goes_wrong: impl Fn(Segment, H256, Child) -> bool,
) -> Option<(Position, u8)> {
    let turn = contest.schedule.opening_turn(block)?;
    let at_level = |level| segments.iter().filter(move |(position, _)| position.level == level);
    if at_level(turn).any(|(_, it)| goes_wrong(it.segment, it.before, it.claimed)) {
        return None;
    }
    at_level(turn - 1).find_map(|(position, parent)| {
        let mut children = parent.children(contest.arity);
        let child =
            children.position(|(segment, before, child)| goes_wrong(segment, before, child))?;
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
