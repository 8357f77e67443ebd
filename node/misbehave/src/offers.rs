//! Offers of cells that will do nothing.

use free2shard_machine::ShardMachine;
use free2shard_types::*;
use free2shard_workers::{calls::*, Gateway, Peer, Seats, Server};
use parking_lot::Mutex;
use std::collections::{HashMap, VecDeque};

/// An offer is made again once it is this many rounds old, when its cells have been carried.
const AGE: usize = 3;

/// One of the node's honest offers, with all that it would have served for it.
struct Recorded {
    offer: Offer,
    parts: Vec<Vec<u8>>,
    /// By cell.
    backings: HashMap<H256, Backing>,
}

/// An old offer under a new word.
struct Forged {
    round: RoundIndex,
    offer: Offer,
    old: Option<Recorded>,
}

#[derive(Default)]
struct Shelf {
    recorded: VecDeque<Recorded>,
    forged: VecDeque<Forged>,
}

pub struct Forger {
    seats: Seats,
    shelves: Mutex<HashMap<ShardId, Shelf>>,
}

fn record<M: ShardMachine>(gateway: &Gateway<M>, shard: ShardId, offer: Offer) -> Option<Recorded> {
    let (local, id) = (gateway.peers().local(), offer.id());
    let places = Bounded::truncate_from((0..).zip(&offer.parts).map(|(place, _)| place).collect());
    let Served::Parts(parts) =
        gateway.serve_call(local, Call::Parts(shard, id, places, Form::Cells))
    else {
        return None;
    };
    let back = |cell| {
        let cell = free2shard_machine::transaction_id(cell);
        match gateway
            .serve_call(local, Call::Backing(shard, id, Bounded::truncate_from(vec![cell])))
        {
            Served::Backing(backing) => Some((cell, backing)),
            _ => None,
        }
    };
    let backings =
        parts.iter().flat_map(|it| it.chunks(M::CELL_BYTES as usize)).filter_map(back).collect();
    Some(Recorded { offer, parts: parts.into(), backings })
}

impl Forger {
    pub fn new(seats: Seats) -> Self {
        Self { seats, shelves: Mutex::default() }
    }

    /// With `lies`, the word has the old offer's root. Without, the old backing fails under it.
    fn offer<M: ShardMachine>(
        &self,
        gateway: &Gateway<M>,
        (shard, round): (ShardId, RoundIndex),
        lies: bool,
    ) -> Option<Offer> {
        let mut shelves = self.shelves.lock();
        let shelf = shelves.entry(shard).or_default();
        if let Some(made) = shelf.forged.iter().find(|it| it.round == round) {
            return Some(made.offer.clone());
        }
        let Served::Offer(honest) =
            gateway.serve_call(gateway.peers().local(), Call::Offer(shard, round))
        else {
            return None;
        };
        let old = (shelf.recorded.len() >= AGE).then(|| shelf.recorded.pop_front()).flatten();
        let mut offer = Offer {
            parts: old
                .iter()
                .flat_map(|it| it.offer.parts.clone())
                .collect::<Vec<_>>()
                .try_into()
                .ok()?,
            ..honest.clone()
        };
        if let (Some(word), Some(stale), true) =
            (&mut offer.word, old.as_ref().and_then(|it| it.offer.word.as_ref()), lies)
        {
            let view = gateway.view();
            let lie = Word { root: stale.payload.root, ..word.payload };
            *word = self.seats.sign(&view, &self.seats.any(&view).ok()??, lie).ok()?;
        }
        shelf.recorded.extend(record(gateway, shard, honest));
        shelf.forged.truncate(2 * AGE);
        shelf.forged.push_front(Forged { round, offer: offer.clone(), old });
        Some(offer)
    }

    fn with_old(
        &self,
        shard: ShardId,
        id: H256,
        serve: impl FnOnce(&Recorded) -> Option<Served>,
    ) -> Option<Served> {
        let shelves = self.shelves.lock();
        serve(shelves.get(&shard)?.forged.iter().find(|it| it.offer.id() == id)?.old.as_ref()?)
    }

    pub fn serve<M: ShardMachine>(
        &self,
        gateway: &Gateway<M>,
        from: Peer,
        call: Call,
        lies: bool,
    ) -> Served {
        let served = match call {
            Call::Offer(shard, round) => {
                self.offer(gateway, (shard, round), lies).map(Served::Offer)
            }
            Call::Parts(shard, id, places, Form::Cells | Form::CellsOrReferral) => {
                self.with_old(shard, id, |old| {
                    let parts = places.iter().map(|at| old.parts.get(usize::from(*at)).cloned());
                    Some(Served::Parts(Bounded::truncate_from(parts.collect::<Option<_>>()?)))
                })
            }
            Call::Backing(shard, id, cells) => self.with_old(shard, id, |old| {
                let mut all = Backing::default();
                for cell in cells {
                    let Backing { earlier, nodes } = old.backings.get(&cell)?.clone();
                    all.earlier.try_extend(earlier.into_iter()).ok()?;
                    all.nodes.extend(nodes);
                }
                Some(Served::Backing(all))
            }),
            call => Some(gateway.serve_call(from, call)),
        };
        served.unwrap_or(Served::Lacking)
    }
}
