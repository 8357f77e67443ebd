use crate::{context::Timers, Chain, Context, Gateway, Packet, Result, Shards, Transport, View};
use free2shard_machine::ShardMachine;
use std::sync::Arc;

/// One job of a node. Both methods may run many times per block.
pub trait Duty<M: ShardMachine>: Send {
    /// What it does, for the log.
    fn name(&self) -> &'static str;

    /// Takes note of a packet. One that fails its check is ignored.
    fn hear(&mut self, _: &Context<M>, _: &Packet) -> Result<()> {
        Ok(())
    }

    /// Does whatever the best block calls for.
    fn work(&mut self, context: &Context<M>) -> Result<()>;
}

/// Runs a node's duties in turn.
pub struct Workers<M: ShardMachine> {
    chain: Arc<dyn Chain>,
    transport: Arc<dyn Transport>,
    shards: Arc<Shards<M>>,
    duties: Vec<Box<dyn Duty<M>>>,
    view: Option<View>,
    timers: Timers,
}

impl<M: ShardMachine> Workers<M> {
    /// Workers that do `duties`, in this order.
    pub fn new(
        chain: Arc<dyn Chain>,
        transport: Arc<dyn Transport>,
        shards: Shards<M>,
        duties: Vec<Box<dyn Duty<M>>>,
    ) -> Self {
        Self {
            chain,
            transport,
            shards: Arc::new(shards),
            duties,
            view: None,
            timers: Default::default(),
        }
    }

    /// A user's way into the same shards.
    pub fn gateway(&self) -> Gateway<M> {
        Gateway::new(self.chain.clone(), self.transport.clone(), self.shards.clone())
    }

    /// Runs every duty if there is a new best block or a packet, and says whether there was.
    pub fn poll(&mut self) -> bool {
        let (best, packets) = (self.chain.best(), self.transport.receive());
        let last = self.view.take_if(|view| view.block() != best).map(|view| view.block().number);
        if self.view.is_some() && packets.is_empty() {
            return false;
        }
        // After a reorg, what was sent on the old fork is due again.
        let reorg = last.is_some_and(|last| last >= best.number);
        self.timers.get_mut().retain(|_, rest| *rest > best.number && !reorg);

        let view = self.view.get_or_insert_with(|| View::new(self.chain.clone(), best));
        let context = Context {
            view,
            shards: &self.shards,
            transport: &*self.transport,
            timers: &self.timers,
        };
        for duty in &mut self.duties {
            for packet in &packets {
                context.note(duty.name(), duty.hear(&context, packet));
            }
            context.note(duty.name(), duty.work(&context));
        }
        true
    }
}
