//! How lanes reach each other.

use crate::net::Heard;
use free2shard_types::ShardId;
use parking_lot::{Condvar, Mutex};
use std::{collections::BTreeMap, sync::Arc, time::Duration};

/// The bytes of packets that wait for one lane. Later ones are dropped, and their senders repeat them.
const MAILBOX_BYTES: usize = 64 << 20;

/// Where a [`Duty`](super::Duty) runs. In a node, each lane is a thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Lane {
    /// Whatever has no lane of its own. It hears every packet.
    General,
    /// One shard's task. It hears that shard's transactions and bodies.
    Shard(ShardId),
    /// Gathering, coding and spreading the seats' blocks. It hears no packet.
    Blocks,
    /// Signing entries and votes. It hears chunks, and uses neither the database nor the shared
    /// threads, so that nothing heavy can delay it.
    Seats,
}

#[derive(Default)]
struct Waiting {
    heard: Vec<Arc<Heard>>,
    bytes: usize,
    is_woken: bool,
    has_news: bool,
}

/// What waits for one lane.
#[derive(Default)]
pub(crate) struct Mailbox {
    waiting: Mutex<Waiting>,
    bell: Condvar,
}

impl Mailbox {
    fn ring(&self, change: impl FnOnce(&mut Waiting)) {
        let mut waiting = self.waiting.lock();
        change(&mut waiting);
        waiting.has_news = true;
        self.bell.notify_one();
    }

    /// Has the lane look for a new block.
    pub fn nudge(&self) {
        self.ring(|_| ());
    }

    /// Has the lane's duties work again.
    pub fn wake(&self) {
        self.ring(|it| it.is_woken = true);
    }

    pub fn post(&self, heard: &Arc<Heard>, bytes: usize) {
        self.ring(|it| {
            if it.bytes < MAILBOX_BYTES {
                it.bytes += bytes;
                it.heard.push(heard.clone());
            }
        });
    }

    pub fn take_heard(&self) -> Vec<Arc<Heard>> {
        let mut waiting = self.waiting.lock();
        waiting.bytes = 0;
        std::mem::take(&mut waiting.heard)
    }

    pub fn take_woken(&self) -> bool {
        std::mem::take(&mut self.waiting.lock().is_woken)
    }

    /// Returns once there has been news since it last did, or after `longest`.
    pub fn wait(&self, longest: Duration) {
        let mut waiting = self.waiting.lock();
        self.bell.wait_while_for(&mut waiting, |it| !it.has_news, longest);
        waiting.has_news = false;
    }
}

/// The mailbox of each running lane.
#[derive(Default)]
pub(crate) struct Switchboard(Mutex<BTreeMap<Lane, Arc<Mailbox>>>);

impl Switchboard {
    pub fn open(&self, lane: Lane) -> Arc<Mailbox> {
        self.0.lock().entry(lane).or_default().clone()
    }

    pub fn close(&self, lane: Lane) {
        self.0.lock().remove(&lane);
    }

    pub fn of(&self, lane: Lane) -> Option<Arc<Mailbox>> {
        self.0.lock().get(&lane).cloned()
    }

    pub fn wake(&self, lane: Lane) {
        self.of(lane).iter().for_each(|it| it.wake());
    }

    pub fn each(&self, visit: impl Fn(Lane, &Mailbox)) {
        self.0.lock().iter().for_each(|(lane, mailbox)| visit(*lane, mailbox));
    }
}
