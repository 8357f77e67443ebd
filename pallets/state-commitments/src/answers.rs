//! Backing an opened segment. A bad answer is only a refused message: a claim falls by silence.

use crate::*;
use frame_support::{ensure, weights::Weight};
use free2shard_coding::{verify_cell, Shape};
use free2shard_machine::{
    inlined_nodes, most_inlined_nodes, trace, witness_nodes, ShardMachine, Step,
};
use free2shard_types::{
    traits::{Clock, ShardLog},
    *,
};
use sp_runtime::transaction_validity::ValidTransaction;

impl<T: Config> Pallet<T> {
    /// A live claim's unanswered openings are all of its latest turn, so none is past its deadline.
    fn awaiting(answer: &Answer) -> Result<(Found, Claim, Staked), Refusal> {
        let (found, claim) = Self::live_claim(answer.shard, answer.claim, answer.position)?;
        let opened =
            Segments::<T>::get(claim.id, answer.position).ok_or(Refusal::UnknownSegment)?;
        ensure!(opened.defender.is_none(), Refusal::Duplicate);
        Ok((found, claim, opened))
    }

    /// The benchmark's nodes are full branches, which cost more than any inlined node.
    pub(crate) fn nodes(witness: &Witness) -> u32 {
        (witness.len() as u32).saturating_add(inlined_nodes::<T::Machine>(witness))
    }

    pub(crate) fn step_weight(witness: &Witness) -> Weight {
        T::WeightInfo::authorize_step(Self::nodes(witness))
    }

    pub(crate) fn check_answer(answer: &Answer) -> Result<ValidTransaction, Refusal> {
        let (Found { contest, .. }, claim, opened) = Self::awaiting(answer)?;
        let Staked { segment, before, claimed, .. } = opened;
        let mut inlined = 0;
        match &answer.defence {
            Defence::Split(split) => {
                let fits = segment.steps() > 1
                    && trace::last_root(segment, contest.arity, split) == Some(claimed.root)
                    && trace::digest(segment, before, split) == claimed.digest;
                ensure!(fits, Refusal::BadSplit);
            }
            Defence::Step(proof) => {
                // With any digest but zero, a second trace of the same roots could be defended, and
                // a watcher could not tell it from a false one without losing its bond.
                ensure!(segment.steps() == 1 && claimed.digest.is_zero(), Refusal::BadStepProof);
                inlined = inlined_nodes::<T::Machine>(&proof.witness);
                ensure!(inlined <= most_inlined_nodes::<T::Machine>(), Refusal::BadStepProof);
                let after = Self::execute(answer.shard, segment.start, before, proof);
                ensure!(
                    after.ok_or(Refusal::BadStepProof)? == claimed.root,
                    Refusal::WrongStepResult
                );
            }
        }
        let deadline = contest.schedule.answers_end(answer.position.level);
        let valid = admit(answer, ("answer", claim.id, answer.position), T::Clock::now(), deadline);
        // It ranks as if its inlined nodes were entries, so that a liar's heavy answers come last.
        let unpacked = u64::from(inlined) * u64::from(limits::MAX_NODE_BYTES);
        Ok(ValidTransaction { priority: valid.priority.saturating_sub(unpacked), ..valid })
    }

    /// The root after one step of a shard's log.
    fn execute(shard: ShardId, step: u64, before: H256, proof: &StepProof) -> Option<H256> {
        let item = T::Log::item(shard, proof.item).filter(|item| item.steps.contains(step))?;
        let index = step - item.steps.start;
        let cell = match (&item.content, &proof.cell) {
            (Content::Block(block), Some(cell)) => {
                let Pointer { commitment, length, .. } = block.pointer;
                let shape = Shape::new(block.layout, length).ok()?;
                verify_cell(shape, commitment, index, T::Machine::CELL_BYTES, cell).ok()?
            }
            // Ballast would make the answer larger than the reserved space allows for.
            (_, Some(_)) => return None,
            (_, None) if proof.witness.is_empty() && Self::is_void(shard, step) => {
                return Some(before)
            }
            (Content::Block(_), None) => return None,
            (_, None) => &[],
        };
        Self::check_step(shard, (&item.content, index, cell), before, &proof.witness)
    }

    /// The root after the step at a place in a log item, with its cell if it is a block's.
    pub fn check_step(
        shard: ShardId,
        (content, place, cell): (&Content, u64, &[u8]),
        before: H256,
        witness: &Witness,
    ) -> Option<H256> {
        let step = Step::of_item((T::Clock::genesis(), shard), content, place, cell)?;
        step.verify::<T::Machine>(before, witness).ok()
    }

    pub(crate) fn record_answer(answer: Answer) -> Result<(), Refusal> {
        let (found, mut claim, mut opened) = Self::awaiting(&answer)?;
        Self::tally_answer(match &answer.defence {
            Defence::Split(_) => 1,
            Defence::Step(it) => {
                step_units(Self::nodes(&it.witness), witness_nodes::<T::Machine>())
            }
        });
        opened.defender = Some(answer.defender);
        if let Defence::Split(split) = answer.defence {
            opened.split = split;
        }
        Segments::<T>::insert(claim.id, answer.position, opened);
        Self::deposit_event(Event::Answered { claim: claim.id, position: answer.position });
        claim.unanswered = claim.unanswered.saturating_sub(1);
        Self::update_claim(found, claim);
        Ok(())
    }
}
