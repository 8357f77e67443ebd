//! What runs the duties. Each lane has a mailbox, and works when a block, a packet or a reply to
//! one of its own requests has come.

mod dispatcher;
mod mailbox;
mod runner;
mod threads;

pub use mailbox::Lane;
pub(crate) use mailbox::{Mailbox, Switchboard};
pub(crate) use runner::Runner;
pub use threads::{Running, Threads};

use crate::{
    Chain, Context, Gateway, Metrics, Packet, Peer, Peers, Request, Response, Result, Server,
    Shards, Transport,
};
use dispatcher::Dispatcher;
use free2shard_machine::ShardMachine;
use std::sync::Arc;

/// One job of a node.
pub trait Duty<M: ShardMachine>: Send {
    /// Its name in the log and the metrics.
    fn name(&self) -> &'static str;

    /// Where it runs. A duty that names a shard's lane gets the general one.
    fn lane(&self) -> Lane {
        Lane::General
    }

    /// Takes note of a packet that its lane hears.
    fn hear(&mut self, _: &Context<M>, _: Peer, _: &Packet) -> Result<()> {
        Ok(())
    }

    /// On the general lane, takes note of a response to any [`Peers::ask`].
    fn answered(&mut self, _: &Context<M>, _: Peer, _: &Request, _: &Response) -> Result<()> {
        Ok(())
    }

    /// Does whatever the best block calls for. It runs once per block, and after
    /// [`Context::wake`].
    fn work(&mut self, context: &Context<M>) -> Result<()>;

    /// Whether it has ended, and is to be dropped.
    fn is_done(&self) -> bool {
        false
    }
}

/// A node's duties and shard tasks. [`Workers::run`] runs them side by side, and
/// [`Workers::poll`] in turn.
pub struct Workers<M: ShardMachine> {
    gateway: Arc<Gateway<M>>,
    metrics: Metrics,
    dispatcher: Dispatcher,
    /// In the order of their lanes.
    runners: Vec<Runner<M>>,
}

impl<M: ShardMachine> Workers<M> {
    /// Workers that do `duties`. Those of one lane run in this order.
    pub fn new(
        chain: Arc<dyn Chain>,
        transport: Arc<dyn Transport>,
        shards: Shards<M>,
        mut duties: Vec<Box<dyn Duty<M>>>,
        metrics: Metrics,
    ) -> Self {
        let runners = [Lane::Seats, Lane::Blocks, Lane::General].map(|lane| {
            let own = duties.extract_if(.., |duty| lane == Lane::General || duty.lane() == lane);
            Runner::new(lane, shards.lanes.open(lane), own.collect())
        });
        let peers = Peers::new(transport.clone(), chain.genesis(), shards.lanes.open(Lane::Seats));
        let gateway = Arc::new(Gateway::new(chain, peers, shards));
        transport.serve(Arc::downgrade(&(gateway.clone() as Arc<dyn Server>)));
        let runners = runners.into_iter().rev().collect();
        Self { gateway, metrics, dispatcher: Dispatcher::default(), runners }
    }

    /// A user's way into the same shards.
    pub fn gateway(&self) -> Arc<Gateway<M>> {
        self.gateway.clone()
    }

    /// Gives each lane one pass if there is a new best block, a message or work left, and says
    /// whether there was.
    pub fn poll(&mut self) -> bool {
        let (mut is_busy, mut next) = (self.dispatcher.poll(&self.gateway), 0);
        while let Some(runner) = self.runners.get_mut(next) {
            is_busy |= runner.poll(&self.gateway, &self.metrics);
            next += 1;
            self.runners.splice(next..next, self.gateway.shards.take_started());
        }
        self.runners.retain(|runner| !runner.has_ended());
        is_busy
    }
}
