//! Where the lane that signs entries and the lane that makes their blocks hand over.

use free2shard_types::{BlockNumber, Member, Pointer, Round, SeatId, ShardId};
use parking_lot::Mutex;

/// A seat that has yet to enter the latest round.
#[derive(Clone)]
pub struct Order {
    pub round: Round,
    pub member: Member,
    pub shard: ShardId,
    /// Its block, once that is made and stored.
    pub pointer: Option<Pointer>,
}

impl Order {
    /// The block from which the seat waits no longer: three quarters into the window.
    pub fn give_up_at(&self) -> BlockNumber {
        self.round.end - ((self.round.end - self.round.start) / 4).max(1)
    }
}

#[derive(Default)]
pub struct Desk(pub Mutex<Vec<Order>>);

impl Desk {
    /// The orders that have no block yet.
    pub fn open_orders(&self) -> Vec<Order> {
        self.0.lock().iter().filter(|order| order.pointer.is_none()).cloned().collect()
    }

    /// Does nothing if the seat has entered meanwhile.
    pub fn fill(&self, round: Round, seat: SeatId, pointer: Pointer) {
        for order in
            self.0.lock().iter_mut().filter(|it| (it.round, it.member.seat) == (round, seat))
        {
            order.pointer = Some(pointer);
        }
    }
}
