//! An offer as its holder keeps it.

use super::{
    backing, part_cells,
    ranking::{self, Waiting},
    window::{self, Span},
    Attested,
};
use crate::{calls::*, BlockId, Peer, Result, Shards, View};
use free2shard_machine::{transaction_id, Expired, Scope, ShardMachine};
use free2shard_state::Tree;
use free2shard_types::{limits::MAX_BLOCK_BYTES, *};
use parking_lot::Mutex;
use rand::seq::SliceRandom;
use std::collections::{HashMap, HashSet};

/// So many peers get parts from the holder itself. Each later one is referred to an earlier one,
const SERVED_DIRECTLY: usize = 4;
/// and each of those has so many referred to it.
const FAN_OUT: usize = 2;

type Cell = Vec<u8>;

pub(crate) struct Stock {
    pub offer: Offer,
    pub id: H256,
    /// Each part's cells, end to end.
    pub parts: Vec<Vec<u8>>,
    /// Of the parts after the front.
    spans: Vec<Span>,
    /// The scope and the clock that its cells were tried under.
    at: (Scope, RoundIndex),
    /// The state under the offer's word.
    state: Tree,
    /// For each sender, its cells that apply in turn to that state.
    runs: Vec<Vec<Cell>>,
    /// The run that has each backed cell, and its place there.
    places: HashMap<H256, (usize, usize)>,
    /// The peers that have asked for parts, with the first that each was to get.
    takers: Mutex<Vec<(Peer, Places)>>,
}

/// The pooled cells that winners carry already. Holders can spread those winners whatever their
/// producers do, so leaving them out gives nobody a way to censor.
fn on_the_way<M: ShardMachine>(
    shards: &Shards<M>,
    view: &View,
    shard: ShardId,
    executed: u64,
) -> Result<HashSet<H256>> {
    let voted = view.votings()?.iter().flat_map(|it| &it.winners).map(|(_, block)| *block);
    let logged = view.log(shard)?.into_iter().filter(|(_, item)| item.steps.end > executed);
    let blocks = voted.chain(logged.filter_map(|(_, item)| BlockId::of_item(&item)));
    let mut ids = HashSet::new();
    for block in blocks.filter(|block| block.pointer.shard == shard) {
        let body = shards.store().body(block)?.unwrap_or_default();
        ids.extend(body.chunks(M::CELL_BYTES as usize).map(transaction_id));
    }
    Ok(ids)
}

/// A cell that the state under an offer's word lacks.
struct Candidate<'a> {
    cell: &'a Cell,
    fee: Balance,
    has_expired: bool,
}

/// A part in the making.
struct Packed<'a> {
    span: Span,
    continues: bool,
    cells: Vec<&'a Cell>,
}

/// Packs each sender's cells into parts of at most `size`, and splits only what fits no part.
fn pack<'a>(senders: &[Vec<&'a Cell>], is_backed: bool, size: usize) -> Vec<Packed<'a>> {
    let mut parts: Vec<Packed> = Vec::new();
    for (sender, cells) in senders.iter().enumerate().filter(|(_, cells)| !cells.is_empty()) {
        match parts.last_mut().filter(|last| last.cells.len() + cells.len() <= size) {
            Some(last) => {
                last.cells.extend(cells);
                last.span.senders = *last.span.senders.start()..=sender;
            }
            None => parts.extend(cells.chunks(size).enumerate().map(|(at, cells)| Packed {
                span: Span { is_backed, senders: sender..=sender },
                continues: at > 0,
                cells: cells.to_vec(),
            })),
        }
    }
    parts
}

impl Stock {
    /// From the pool of an open shard. Senders of equal rank come whole, and in a random order.
    pub fn new<M: ShardMachine>(
        shards: &Shards<M>,
        view: &View,
        (shard, round): (ShardId, RoundIndex),
        attested: Option<Attested>,
    ) -> Result<Self> {
        let (params, ledger) = (view.current_epoch()?.params, shards.ledger(shard)?);
        let scope = ledger.scope(params.machine_version);
        let (word, state) = attested.map(|it| (it.word, it.state)).unzip();
        let since = word.as_ref().map(|it| ledger.applied_since(it.payload.steps)).transpose()?;
        let (since, state) = (since.unwrap_or_default(), state.unwrap_or_default());
        let mut carried = on_the_way(shards, view, shard, ledger.head().steps)?;
        let applied: HashSet<_> = since.iter().map(|cell| transaction_id(cell)).collect();
        let pooled: Vec<_> = shards.pool(shard).map_or(Vec::new(), |pool| {
            let pool = pool.lock();
            let new = pool.priced().filter(|(id, ..)| !applied.contains(id));
            new.map(|(_, cell, fee)| (cell.clone(), fee)).collect()
        });
        carried.extend(applied);

        let mut senders = HashMap::<_, Vec<_>>::new();
        let pooled = pooled.iter().map(|(cell, fee)| (cell, *fee));
        for (cell, fee) in since.iter().map(|cell| (cell, 0)).chain(pooled) {
            if let Ok(transaction) = M::decode(&scope, cell) {
                let has_expired = Expired::check::<M>(&scope, &transaction, round).is_err();
                let candidate = Candidate { cell, fee, has_expired };
                senders.entry(M::sender(&transaction)).or_default().push(candidate);
            }
        }
        let mut senders: Vec<_> = senders.into_values().collect();
        senders.shuffle(&mut rand::thread_rng());

        let (mut runs, mut places, mut waiting) = (vec![], HashMap::new(), vec![]);
        let most = if word.is_some() { MAX_RUN as usize } else { 0 };
        for cells in senders {
            let run = cells.iter().take(most).map(|it| M::decode(&scope, it.cell).ok());
            let length = backing::applying::<M>((scope, round), run, |path| {
                Ok(state.get(path).map(Into::into))
            });
            let (mut backed, mut rest, mut rank) = (Vec::new(), Vec::new(), Balance::MAX);
            for (place, &Candidate { cell, fee, has_expired }) in cells.iter().enumerate() {
                let id = transaction_id(cell);
                if carried.contains(&id) {
                    continue;
                }
                // Its sender's later cells would find their nonces too high.
                if has_expired {
                    break;
                }
                // What does not apply alone may spend funds that never come, so its fee is only
                // a promise.
                rank = if (length..most).contains(&place) { 0 } else { rank.min(fee) };
                if place < length {
                    places.insert(id, (runs.len(), place));
                    backed.push((cell, rank));
                } else {
                    rest.push((cell, rank));
                }
            }
            if !backed.is_empty() {
                runs.push(cells[..length].iter().map(|it| it.cell.clone()).collect());
            }
            waiting.push(Waiting { backed, rest });
        }

        let size = part_cells((params.max_block_bytes / M::CELL_BYTES) as usize);
        let chosen = ranking::choose(waiting, size);
        let mut front = pack(&[chosen.front], true, size);
        front.iter_mut().for_each(|part| part.continues = true);
        let mut packed = pack(&chosen.backed, true, size);
        packed.extend(pack(&chosen.rest, false, size));
        packed.truncate(MAX_PARTS as usize - front.len());
        let spans = packed.iter().map(|part| part.span.clone()).collect();
        let describe = |Packed { span: Span { is_backed, .. }, continues, cells }| {
            let bytes: Vec<u8> = cells.iter().flat_map(|cell| cell.iter().copied()).collect();
            (
                Part { hash: Part::hash(&bytes), cells: cells.len() as u32, is_backed, continues },
                bytes,
            )
        };
        let (listed, parts): (Vec<_>, _) = front.into_iter().chain(packed).map(describe).unzip();
        let offer = Offer { version: scope.version, word, parts: Bounded::truncate_from(listed) };
        Ok(Self {
            id: offer.id(),
            offer,
            parts,
            spans,
            at: (scope, round),
            state,
            runs,
            places,
            takers: Mutex::default(),
        })
    }

    /// The places of its parts, in the order in which one of this node's seats takes them.
    pub fn own_order(&self) -> Vec<u8> {
        let start = self.spans.choose(&mut rand::thread_rng()).map(|it| *it.senders.start());
        let (front, others) = (
            u8::from(self.offer.has_front()),
            window::from_sender(&self.spans, start.unwrap_or(0)),
        );
        (0..front).chain(others.into_iter().map(|place| front + place)).collect()
    }

    /// Whom a peer should ask instead, so that a crowd does not cost the holder a block each.
    fn referral(&self, from: Peer, places: &Places) -> Option<Served> {
        let mut takers = self.takers.lock();
        let place = takers.iter().position(|(peer, _)| *peer == from).unwrap_or(takers.len());
        let earlier = place.checked_sub(SERVED_DIRECTLY).map(|at| takers[at / FAN_OUT].clone());
        if place == takers.len() {
            takers.push((from, earlier.as_ref().map_or(places, |(_, theirs)| theirs).clone()));
        }
        earlier.map(|(peer, places)| Served::Referral(peer.0, places))
    }

    pub fn serve_parts<M: ShardMachine>(
        &self,
        from: Peer,
        places: &Places,
        form: Form,
    ) -> Option<Served> {
        let parts: Vec<_> =
            places.iter().map(|at| self.parts.get(usize::from(*at))).collect::<Option<_>>()?;
        let ids = |part: &Vec<u8>| {
            part.chunks(M::CELL_BYTES as usize).flat_map(|cell| transaction_id(cell).0).collect()
        };
        let fits =
            parts.iter().map(|it| it.len()).sum::<usize>() <= MAX_BLOCK_BYTES as usize * 5 / 4;
        let cells =
            || Served::Parts(Bounded::truncate_from(parts.iter().copied().cloned().collect()));
        fits.then(|| match form {
            Form::Ids => {
                Served::Parts(Bounded::truncate_from(parts.iter().copied().map(ids).collect()))
            }
            Form::Cells => cells(),
            Form::CellsOrReferral => self.referral(from, places).unwrap_or_else(cells),
        })
    }

    pub fn back<M: ShardMachine>(&self, ids: &[H256]) -> Option<Backing> {
        let run = |id| self.places.get(id).map(|(run, place)| &self.runs[*run][..=*place]);
        let runs: Vec<_> = ids.iter().map(run).collect::<Option<_>>()?;
        Some(backing::back::<M>(&self.at, &self.state, &runs))
    }
}
