//! The lanes side by side, as a node runs them.

use super::{dispatcher::Dispatcher, Lane, Runner, Workers};
use crate::{Gateway, Metrics};
use free2shard_machine::ShardMachine;
use std::{
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        Arc,
    },
    time::Duration,
};

/// The longest that an idle lane waits. A block that comes by syncing is not announced to it.
const REST: Duration = Duration::from_millis(250);

/// What the lanes run on.
pub trait Threads: Send + Sync + 'static {
    /// Runs a lane, until it returns, on a thread of its own.
    fn spawn(&self, lane: Box<dyn FnOnce() + Send>);

    /// Whether the lanes should rest, because every deadline that they could see has passed.
    fn is_far_behind(&self) -> bool {
        false
    }
}

struct Crew<M: ShardMachine> {
    gateway: Arc<Gateway<M>>,
    metrics: Metrics,
    threads: Box<dyn Threads>,
    is_stopped: AtomicBool,
}

impl<M: ShardMachine> Crew<M> {
    fn spawn(self: &Arc<Self>, mut runner: Runner<M>) {
        let crew = self.clone();
        self.threads.spawn(Box::new(move || {
            let mut dispatcher = (runner.lane == Lane::Seats).then(Dispatcher::default);
            while !crew.is_stopped.load(Relaxed) && !runner.has_ended() {
                if !crew.threads.is_far_behind() {
                    dispatcher.as_mut().map(|it| it.poll(&crew.gateway));
                    runner.poll(&crew.gateway, &crew.metrics);
                    crew.gateway.shards.take_started().into_iter().for_each(|it| crew.spawn(it));
                }
                runner.mailbox.wait(REST);
            }
        }));
    }
}

/// Lanes that are running. Once it is dropped, each ends its pass and stops.
pub struct Running<M: ShardMachine>(Arc<Crew<M>>);

impl<M: ShardMachine> Running<M> {
    /// Says that there is a new best block, or that the transport has something.
    pub fn nudge(&self) {
        self.0.gateway.shards.lanes.of(Lane::Seats).iter().for_each(|it| it.nudge());
    }
}

impl<M: ShardMachine> Drop for Running<M> {
    fn drop(&mut self) {
        self.0.is_stopped.store(true, Relaxed);
        self.0.gateway.shards.lanes.each(|_, mailbox| mailbox.nudge());
    }
}

impl<M: ShardMachine> Workers<M> {
    /// Gives each lane, and each shard's task, a thread of its own.
    pub fn run(self, threads: impl Threads) -> Running<M> {
        let Self { gateway, metrics, runners, .. } = self;
        let (threads, is_stopped) = (Box::new(threads), AtomicBool::new(false));
        let crew = Arc::new(Crew { gateway, metrics, threads, is_stopped });
        runners.into_iter().for_each(|runner| crew.spawn(runner));
        Running(crew)
    }
}
