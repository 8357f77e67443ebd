//! A reply on its way to whoever asked.

use super::Peer;
use crate::lanes::Mailbox;
use free2shard_types::BlockNumber;
use parking_lot::Mutex;
use std::sync::Arc;

/// Dropping it drops the reply.
pub(crate) struct Pending<T> {
    pub peer: Peer,
    /// The best block when the peer was asked.
    pub since: BlockNumber,
    slot: Arc<Mutex<Option<T>>>,
}

impl<T: Send + 'static> Pending<T> {
    /// With what fills it, and then wakes the lane of `mailbox`.
    pub fn new(
        peer: Peer,
        since: BlockNumber,
        mailbox: Arc<Mailbox>,
    ) -> (Self, impl FnOnce(T) + Send + 'static) {
        let slot = Arc::new(Mutex::new(None));
        let weak = Arc::downgrade(&slot);
        let fill = move |reply| {
            if let Some(slot) = weak.upgrade() {
                *slot.lock() = Some(reply);
                mailbox.wake();
            }
        };
        (Self { peer, since, slot }, fill)
    }

    /// The reply, once.
    pub fn take(&self) -> Option<T> {
        self.slot.lock().take()
    }

    /// The blocks since the peer was asked.
    pub fn age(&self, now: BlockNumber) -> BlockNumber {
        now.abs_diff(self.since)
    }
}
