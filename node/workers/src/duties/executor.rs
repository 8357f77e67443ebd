use crate::{Context, Duty, Error, Packet, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::ShardId;

/// Keeps every shard's state at the end of its log, and its pool on top of that.
pub struct Executor;

fn follow<M: ShardMachine>(context: &Context<M>, shard: ShardId) -> Result<()> {
    let (view, ledger) = (context.view, context.shards.ledger(shard));
    ledger.ensure_genesis(view)?;
    context.shards.rewind(view, shard)?;
    let next = ledger.head()?.items;
    if next < view.log_head(shard)?.first {
        return Err(Error::NoState(shard));
    }
    for (_, item) in view.log(shard)?.into_iter().filter(|(index, _)| *index >= next) {
        if !ledger.execute(item)? {
            break;
        }
    }
    Ok(())
}

impl<M: ShardMachine> Duty<M> for Executor {
    fn name(&self) -> &'static str {
        "executing"
    }

    fn hear(&mut self, context: &Context<M>, packet: &Packet) -> Result<()> {
        if let Packet::Transaction(shard, cell) = packet {
            // A refusal is for the sender to learn from the node that it asked.
            let _ = context.shards.admit(context.view, *shard, cell);
        }
        Ok(())
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for shard in context.view.current_epoch()?.params.shard_ids() {
            context.note("executing", follow(context, shard));
        }
        Ok(())
    }
}
