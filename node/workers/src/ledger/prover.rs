//! Proving executed steps to the runtime.

use super::{Executed, Ledger};
use crate::{BlockId, Error, Result};
use free2shard_coding::CodedBlock;
use free2shard_machine::{ShardMachine, Step};
use free2shard_state::Tree;
use free2shard_types::*;

/// Goes on from the last step that it proved. So any number of steps in rising order cost one pass
/// over their range, and one coding of each block.
#[derive(Default)]
pub(crate) struct Prover {
    /// The last step, and the state before it.
    last: Option<(u64, Tree)>,
    coded: Option<(BlockId, Vec<u8>, CodedBlock)>,
    /// The steps that it has gone over again.
    pub replayed: u64,
}

impl Prover {
    /// The step from which it is cheapest to go on.
    pub fn place(&self) -> Option<u64> {
        self.last.as_ref().map(|(step, _)| *step)
    }

    fn state_before<M: ShardMachine>(&mut self, ledger: &Ledger<M>, step: u64) -> Result<Tree> {
        let (kept, state) =
            ledger.states.range(..=step).last().ok_or(Error::NoState(ledger.shard))?;
        let own = self.last.take().filter(|(last, _)| (*kept..=step).contains(last));
        let start = own.unwrap_or_else(|| (*kept, state.clone()));
        self.replayed += step - start.0;
        let state = ledger.walk(start, step)?;
        self.last = Some((step, state.clone()));
        Ok(state)
    }

    /// The ledger's items must not have changed since the last step that it proved.
    pub fn prove<M: ShardMachine>(
        &mut self,
        ledger: &Ledger<M>,
        step: u64,
        before: H256,
    ) -> Result<StepProof> {
        let lost = || Error::NoState(ledger.shard);
        let found = ledger.overlapping(Segment { start: step, end: step.saturating_add(1) }).next();
        let Executed { index, item, panicked, .. } = &**found.ok_or_else(lost)?.0;
        let (nodes, place) = (self.state_before(ledger, step)?.nodes(), step - item.steps.start);
        let mut proof = StepProof { item: *index, cell: None, witness: Witness::new() };
        // That is the answer once governance has voided the step.
        if panicked.contains(&step) {
            return Ok(proof);
        }
        let mut cell = &[][..];
        if let Some(block) = BlockId::of_item(item) {
            let (_, body, coded) = match self.coded.take().filter(|(id, ..)| *id == block) {
                Some(same) => self.coded.insert(same),
                None => {
                    let body = ledger.store.body(block)?.ok_or_else(lost)?;
                    let coded = block.code(&body)?;
                    self.coded.insert((block, body, coded))
                }
            };
            cell = body.chunks(M::CELL_BYTES as usize).nth(place as usize).ok_or_else(lost)?;
            proof.cell = Some(coded.cell_proof(place, M::CELL_BYTES)?);
        }
        let step = Step::of_item((ledger.genesis, ledger.shard), &item.content, place, cell);
        proof.witness = step.ok_or_else(lost)?.prove::<M>(&nodes, before)?;
        Ok(proof)
    }
}
