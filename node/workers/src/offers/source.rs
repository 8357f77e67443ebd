//! Taking parts from one holder's offer.

use super::backing::{self, is_backed};
use crate::{calls::*, net::Pending, pool::Checked, Context, Peer};
use free2shard_machine::{transaction_id, Scope, ShardMachine};
use free2shard_types::*;
use rand::seq::SliceRandom;
use std::collections::{HashSet, VecDeque};

/// How often in a block a peer that was named in a referral is asked. It may still be fetching the
/// parts itself.
const TRIES_PER_BLOCK: u32 = 4;

/// A part's place in its offer, and its cells.
pub(super) type Fetched = (u8, Vec<u8>);

enum Stage {
    Idle,
    Fetching {
        places: Places,
        tries: u32,
        pending: Pending<Served>,
    },
    /// Until the block after `since`, when it asks the peer of a referral again.
    Resting {
        places: Places,
        tries: u32,
        peer: Peer,
        since: BlockNumber,
    },
    /// The sample has all the cells in `parts` of a few senders.
    Checking {
        parts: Vec<Fetched>,
        sample: Vec<Vec<Vec<u8>>>,
        pending: Pending<Served>,
    },
}

/// Why a source is given up, with all that it has given.
pub(super) enum Lapse {
    Slow,
    Lacking,
    Junk,
}

pub(super) struct Source {
    pub peer: Peer,
    pub id: H256,
    offer: Offer,
    /// The root that its backed parts are checked under, if its word can be relied on.
    root: Option<H256>,
    /// The parts that are not yet asked for, in the order in which they will be.
    left: VecDeque<u8>,
    stage: Stage,
    /// The parts that have passed.
    pub taken: Vec<Fetched>,
}

/// The places of an offer's parts in a random order, in which the front comes first, then the backed
/// ones, and each part stays after the one that it continues.
fn shuffled(offer: &Offer) -> VecDeque<u8> {
    let parts: Vec<_> = (0..).zip(&offer.parts).collect();
    let mut chains: Vec<_> =
        parts.chunk_by(|(_, a), (_, b)| b.continues && a.is_backed == b.is_backed).collect();
    chains.shuffle(&mut rand::thread_rng());
    chains.sort_by_key(|chain| (!(offer.has_front() && chain[0].0 == 0), !chain[0].1.is_backed));
    chains.into_iter().flatten().map(|(place, _)| *place).collect()
}

impl Source {
    pub fn new(peer: Peer, offer: Offer, root: Option<H256>) -> Self {
        let (id, left) = (offer.id(), shuffled(&offer));
        Self { peer, id, offer, root, left, stage: Stage::Idle, taken: Vec::new() }
    }

    pub fn is_backed(&self, place: u8) -> bool {
        self.root.is_some() && self.offer.parts[usize::from(place)].is_backed
    }

    /// Whether the next part to ask for is a backed one, if there is any.
    pub fn next_is_backed(&self) -> Option<bool> {
        self.left.front().map(|place| self.is_backed(*place))
    }

    /// The backed cells in its whole offer.
    pub fn size(&self) -> u64 {
        let backed = self.offer.parts.iter().filter(|part| part.is_backed && self.root.is_some());
        backed.map(|part| u64::from(part.cells)).sum()
    }

    pub fn is_busy(&self) -> bool {
        !matches!(self.stage, Stage::Idle)
    }

    /// Whether it has been waiting since an earlier block.
    pub fn is_late(&self, now: BlockNumber) -> bool {
        match &self.stage {
            Stage::Idle => false,
            Stage::Resting { .. } => true,
            Stage::Fetching { pending, .. } | Stage::Checking { pending, .. } => {
                pending.age(now) > 0
            }
        }
    }

    fn ask<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        (peer, shard): (Peer, ShardId),
        places: Places,
        form: Form,
        tries: u32,
    ) {
        let pending = context.call(peer, &Call::Parts(shard, self.id, places.clone(), form));
        self.stage = Stage::Fetching { places, tries, pending };
    }

    /// Asks for about `cells` more, in at most `parts` parts, all backed or none.
    pub fn fetch<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        cells: usize,
        parts: usize,
    ) {
        let (kind, mut places, mut count) = (self.next_is_backed(), Vec::new(), 0);
        while count < cells && places.len() < parts && self.next_is_backed() == kind {
            let Some(place) = self.left.pop_front() else { break };
            count += self.offer.parts[usize::from(place)].cells as usize;
            places.push(place);
        }
        self.ask(
            context,
            (self.peer, shard),
            Bounded::truncate_from(places),
            Form::CellsOrReferral,
            0,
        );
    }

    fn matches<M: ShardMachine>(&self, places: &[u8], parts: &[Vec<u8>]) -> bool {
        places.len() == parts.len()
            && places.iter().zip(parts).all(|(place, cells)| {
                let part = &self.offer.parts[usize::from(*place)];
                cells.len() as u64 == u64::from(part.cells) * u64::from(M::CELL_BYTES)
                    && Part::hash(cells) == part.hash
            })
    }

    /// Checks the signatures of the cells that nothing backs, and samples the others. The sample is
    /// drawn only now, so the holder could not know it when it made the offer.
    fn check<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        scope: &Scope,
        parts: Vec<Fetched>,
    ) -> Result<(), Lapse> {
        let (mut seen, all) = (HashSet::new(), self.taken.iter().chain(&parts));
        if !all.flat_map(|(_, it)| it.chunks(M::CELL_BYTES as usize)).all(|cell| seen.insert(cell))
        {
            return Err(Lapse::Junk);
        }
        let cells = |backed| {
            let mut own: Vec<_> =
                parts.iter().filter(|(place, _)| self.is_backed(*place) == backed).collect();
            own.sort_by_key(|(place, _)| *place);
            own.into_iter()
                .flat_map(|(_, cells)| cells.chunks(M::CELL_BYTES as usize))
                .collect::<Vec<_>>()
        };
        let unbacked: Vec<_> = cells(false).into_iter().map(<[u8]>::to_vec).collect();
        if Checked::<M>::all(scope, &unbacked, |ids| vec![false; ids.len()])
            .iter()
            .any(Result::is_err)
        {
            return Err(Lapse::Junk);
        }
        let sample = backing::sample::<M>(scope, &cells(true)).ok_or(Lapse::Junk)?;
        if sample.is_empty() {
            self.taken.extend(parts);
        } else {
            let ids = Bounded::truncate_from(
                sample.iter().filter_map(|it| Some(transaction_id(it.last()?))).collect(),
            );
            let pending = context.call(self.peer, &Call::Backing(scope.shard, self.id, ids));
            self.stage = Stage::Checking { parts, sample, pending };
        }
        Ok(())
    }

    /// Takes the reply that it waits for, if that has come. `patience` is in blocks.
    pub fn advance<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        at @ (scope, _): &(Scope, RoundIndex),
        patience: BlockNumber,
    ) -> Result<(), Lapse> {
        if let Stage::Resting { places, tries, peer, since } = &self.stage {
            if *since != context.now() {
                self.ask(context, (*peer, scope.shard), places.clone(), Form::Cells, *tries);
            }
            return Ok(());
        }
        let (Stage::Fetching { pending, .. } | Stage::Checking { pending, .. }) = &self.stage
        else {
            return Ok(());
        };
        let (from, reply, shard) = (pending.peer, pending.take(), scope.shard);
        if reply.is_none() && pending.age(context.now()) < patience {
            return Ok(());
        }
        match (std::mem::replace(&mut self.stage, Stage::Idle), reply) {
            (Stage::Fetching { places, .. }, Some(Served::Parts(parts)))
                if self.matches::<M>(&places, &parts) =>
            {
                let parts: Vec<_> = places.into_iter().zip(parts).collect();
                parts.iter().for_each(|(at, cells)| context.shards.relays.add(self.id, *at, cells));
                return self.check(context, scope, parts);
            }
            (Stage::Fetching { places, tries, .. }, Some(Served::Lacking))
                if from != self.peer && tries < TRIES_PER_BLOCK * (patience + 1) =>
            {
                if tries.is_multiple_of(TRIES_PER_BLOCK) {
                    self.stage = Stage::Resting {
                        places,
                        tries: tries + 1,
                        peer: from,
                        since: context.now(),
                    };
                } else {
                    self.ask(context, (from, shard), places, Form::Cells, tries + 1)
                }
            }
            // The peer of the referral has failed, which is no fault of the holder's.
            (Stage::Fetching { places, .. }, _) if from != self.peer => {
                self.ask(context, (self.peer, shard), places, Form::Cells, 1)
            }
            (
                Stage::Fetching { places: own, tries: 0, .. },
                Some(Served::Referral(peer, places)),
            ) => {
                // The earlier producer chose those parts, and may be hostile.
                let cells = |places: &[u8]| {
                    let part =
                        |at: &u8| Some(u64::from(self.offer.parts.get(usize::from(*at))?.cells));
                    places.iter().map(part).sum::<Option<u64>>().unwrap_or(0)
                };
                let is_alike = (cells(&own) / 2 + 1..=cells(&own) * 2).contains(&cells(&places))
                    && places.iter().all(|at| self.is_backed(*at) == self.is_backed(own[0]))
                    && (!self.offer.has_front() || places.first() == Some(&0))
                    && places.iter().collect::<HashSet<_>>().len() == places.len();
                if is_alike && self.taken.is_empty() && context.peers.is_member(Peer(peer)) {
                    context.count("referred", 1);
                    self.left.clear();
                    self.ask(context, (Peer(peer), shard), places, Form::Cells, 1);
                } else {
                    self.ask(context, (self.peer, shard), own, Form::Cells, 1);
                }
            }
            (Stage::Checking { parts, sample, .. }, Some(Served::Backing(backing)))
                if self.root.is_some_and(|root| is_backed::<M>(at, root, &sample, &backing)) =>
            {
                self.taken.extend(parts)
            }
            (_, None) => return Err(Lapse::Slow),
            (_, Some(Served::Lacking)) => return Err(Lapse::Lacking),
            _ => return Err(Lapse::Junk),
        }
        Ok(())
    }
}
