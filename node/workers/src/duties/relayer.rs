use crate::{Context, Duty, Result, Seats};
use free2shard_machine::{outbox, outbox::Bridged, prove_read, State};
use free2shard_types::{limits::MAX_RELAYED, Bounded, Message, Relay, ShardId};

/// Brings the exports under each loaded shard's final root to the root chain.
pub struct Relayer(pub Seats);

impl Relayer {
    fn relay<M: Bridged>(&self, context: &Context<M>, shard: ShardId) -> Result<()> {
        let (view, Ok(ledger)) = (context.view, context.shards.ledger(shard)) else {
            return Ok(());
        };
        let Some(member) = self.0.any(view)? else { return Ok(()) };
        let root = view.final_root(shard)?.map(|last| last.root);
        let Some(state) = ledger.states().find(|it| Some(it.root()) == root) else { return Ok(()) };

        let first = view.relayed(shard)?.length;
        let posted = |number| state.read(|it| outbox::posted(it, number)).ok().flatten();
        let exports = (first..).map_while(posted).take(MAX_RELAYED as usize).map(|it| it.export);
        let exports = Bounded::truncate_from(exports.collect());
        let Some(last) = (exports.len() as u64).checked_sub(1) else { return Ok(()) };
        context.send(("relay", shard, root, first), || {
            let (root, relayer) = (state.root(), member.owner);
            let read = |state: &mut State| outbox::posted(state, first + last);
            let proof = prove_read(&state.nodes(), root, read)?;
            Ok(Message::Relay(Relay { shard, root, first, exports, proof, relayer }))
        });
        Ok(())
    }
}

impl<M: Bridged> Duty<M> for Relayer {
    fn name(&self) -> &'static str {
        "relayer"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for (shard, _) in context.shards.loaded() {
            context.note(self.relay(context, shard));
        }
        Ok(())
    }
}
