use crate::{
    server::failure,
    watch::{watch, Then},
    Events, MachineApiServer, Metadata, Read, StepEvents,
};
use free2shard_machine::{trie::path, verify_read, ShardMachine};
use free2shard_types::{Bounded, ShardId};
use free2shard_workers::{Error, Gateway};
use jsonrpsee::{
    core::{async_trait, RpcResult, SubscriptionResult},
    PendingSubscriptionSink,
};
use sp_core::Bytes;
use std::sync::Arc;

/// Serves state and events, for any machine.
pub struct MachineRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

impl Read {
    /// Whether its proof shows its final value for this key under its final root.
    pub fn is_proof_of(&self, key: &[u8]) -> bool {
        let nodes = self.proof.iter().map(|node| Bounded::truncate_from(node.0.clone()));
        let proof = Bounded::truncate_from(nodes.collect());
        verify_read(self.final_root, &proof, |state| state.bytes_at(path(key)))
            .is_ok_and(|value| value.map(Bytes) == self.final_value)
    }
}

fn page<M: ShardMachine>(gateway: &Gateway<M>, shard: ShardId, from: u64) -> Result<Events, Error> {
    let (page, proved) = gateway.events(shard, from)?;
    let steps = page.steps.into_iter().map(|it| StepEvents {
        step: it.step,
        transaction: it.transaction,
        events: it.events.into_iter().map(Bytes).collect(),
    });
    Ok(Events {
        from_step: page.range.start,
        to_step: page.range.end,
        steps: steps.collect(),
        proved,
    })
}

#[async_trait]
impl<M: ShardMachine> MachineApiServer for MachineRpc<M> {
    fn read(&self, shard: ShardId, key: Bytes) -> RpcResult<Read> {
        let read = self.0.read_proved(shard, &key).map_err(failure)?;
        Ok(Read {
            value: read.executed.map(Bytes),
            pending_value: read.pending.map(Bytes),
            final_value: read.value.map(Bytes),
            final_root: read.root.root,
            final_steps: read.root.steps,
            proof: read.proof.into_iter().map(|node| node.into_inner().into()).collect(),
        })
    }

    fn events(&self, shard: ShardId, from_step: u64) -> RpcResult<Events> {
        page(&self.0, shard, from_step).map_err(failure)
    }

    async fn subscribe_events(
        &self,
        pending: PendingSubscriptionSink,
        shard: ShardId,
        from_step: Option<u64>,
    ) -> SubscriptionResult {
        let gateway = self.0.clone();
        // The step to ask from, and the one after the last that was sent.
        let mut cursor = from_step.map(|step| (step, step));
        let look = move || {
            let (from, sent) = match cursor {
                Some(cursor) => cursor,
                None => {
                    gateway.scope(shard)?;
                    let steps = gateway.view().finalised().log_head(shard)?.steps;
                    *cursor.insert((steps, steps))
                }
            };
            let mut page = page(&gateway, shard, from)?;
            // A gap is news too.
            let is_news = !page.steps.is_empty() || page.from_step > from;
            // It takes in the empty pages before it, so that only a gap looks like one.
            if page.from_step == from {
                page.from_step = sent;
            }
            cursor = Some((page.to_step, if is_news { page.to_step } else { sent }));
            Ok(is_news.then_some(page))
        };
        watch(pending, look, |_| Then::LookAgain).await
    }

    fn metadata(&self, shard: ShardId) -> RpcResult<Metadata> {
        let scope = self.0.scope(shard).map_err(failure)?;
        let described = M::describe(&scope).map(|it| (it.metadata.into(), it.signing_domain));
        let (metadata, signing_domain) = described.unzip();
        Ok(Metadata {
            machine_version: scope.version,
            cell_bytes: M::CELL_BYTES,
            max_keys: M::MAX_KEYS,
            witness_nodes: M::WITNESS_NODES,
            metadata,
            signing_domain,
        })
    }
}
