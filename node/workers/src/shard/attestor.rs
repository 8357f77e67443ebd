//! Giving this node's bonded word on a shard, and holding other seats to theirs.

use super::Place;
use crate::{context::RESEND_BLOCKS, offers::Attested, Context, Ledger, Result, Truth, LOG};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use std::collections::BTreeMap;

struct Caught {
    word: Signed<Word>,
    /// One in which its seat was a member.
    epoch: EpochIndex,
    /// The way to its steps in the true trace of a contest, with that contest's id.
    path: Option<(H256, TracePath)>,
}

#[derive(Default)]
pub(super) struct Attestor {
    /// One false word per seat, until the seat is slashed or the final trace has moved past it.
    caught: BTreeMap<SeatId, Caught>,
    /// Whether it has signed a word.
    pub has_spoken: bool,
}

impl Attestor {
    /// Signs the root after the finalised block's log. The ledger must agree with the best block.
    pub fn attest<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        ledger: &Ledger<M>,
    ) -> Result<()> {
        let (view, Place { shard, seats, .. }) = (context.view, place);
        let Some(counter) = context.shards.counter(shard) else { return Ok(()) };
        counter.prune(view.oldest_open_round()?);
        let Some(member) = seats.any(view)?.filter(|_| view.has_roles()) else {
            *counter.attested.lock() = None;
            return Ok(());
        };
        let finalised = view.finalised();
        let LogHead { steps, digest, .. } = finalised.log_head(shard)?;
        let is_current =
            |it: &Attested| it.word.seat == member.seat && it.word.payload.digest == digest;
        if counter.attested.lock().as_ref().is_some_and(is_current) {
            return Ok(());
        }
        let Some(state) = ledger.state_at(steps)? else { return Ok(()) };
        let word =
            Word { shard, block: finalised.block().number, digest, steps, root: state.root() };
        *counter.attested.lock() = Some(Attested { word: seats.sign(view, &member, word)?, state });
        self.has_spoken = true;
        Ok(())
    }

    /// Compares the words that have come with the ledger. One that is ahead of it waits.
    fn catch<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        ledger: &Ledger<M>,
    ) -> Result<()> {
        let (view, Some(counter)) = (context.view, context.shards.counter(shard)) else {
            return Ok(());
        };
        let head = view.log_head(shard)?;
        let known = view.finalised().log_head(shard)?.steps.min(ledger.head().steps);
        counter.words.lock().retain(|seat, words| {
            for word in
                words.extract_if(.., |it| !(known + 1..=head.steps).contains(&it.payload.steps))
            {
                let Word { steps, root, .. } = word.payload;
                let is_false = ledger.root_after_item(steps).is_some_and(|own| own != root);
                let is_new =
                    is_false && steps > head.final_steps && !self.caught.contains_key(seat);
                if let Some(Ok(Some((epoch, _)))) = is_new.then(|| view.signer_of(&word)) {
                    log::info!(target: LOG, "shard {shard}: seat {seat} has signed a false root");
                    self.caught.insert(*seat, Caught { word, epoch, path: None });
                }
            }
            !words.is_empty()
        });
        Ok(())
    }

    /// Reports each false word once the trace that disproves it is final.
    pub fn judge<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        ledger: Option<&Ledger<M>>,
    ) -> Result<()> {
        let (view, Place { shard, seats, .. }) = (context.view, place);
        ledger.map(|ledger| self.catch(context, shard, ledger)).transpose()?;
        let final_steps = view.log_head(shard)?.final_steps;
        let reporter = if self.caught.is_empty() { None } else { seats.any(view)? };
        self.caught.retain(|seat, Caught { word, epoch, path }| {
            if word.payload.steps > final_steps {
                return true;
            }
            let (Some((_, path)), Some(reporter)) = (path, &reporter) else { return false };
            if context.is_due(("false word", seat), RESEND_BLOCKS) {
                let report = seats.sign(
                    view,
                    reporter,
                    FalseWord { word: word.clone(), epoch: *epoch, path: path.clone() },
                );
                match report.and_then(|it| view.submit_role(&RoleMessage::FalseWord(it.into()))) {
                    // The seat is slashed, or the final trace is another one by now.
                    Err(crate::Error::Refused(_)) => return false,
                    outcome => context.note(outcome),
                }
            }
            true
        });
        Ok(())
    }

    /// Whether the trace of this range would disprove a word.
    pub fn awaits(&self, range: Segment) -> bool {
        self.caught.values().any(|it| range.contains(it.word.payload.steps - 1))
    }

    pub fn take_paths(&mut self, contest: &Contest, truth: &Truth) {
        for Caught { word, path, .. } in self.caught.values_mut() {
            let (steps, is_new) =
                (word.payload.steps, path.as_ref().is_none_or(|(id, _)| *id != contest.id));
            if is_new && contest.range.contains(steps - 1) {
                *path = truth
                    .trace
                    .path(contest.range, contest.arity, steps)
                    .map(|it| (contest.id, it));
            }
        }
    }

    /// Whether it has a report that waits only for a final root.
    pub fn has_proof(&self) -> bool {
        self.caught.values().any(|caught| caught.path.is_some())
    }
}
