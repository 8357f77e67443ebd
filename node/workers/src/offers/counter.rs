//! What a node has ready for producers, and what they have left with it.

use super::stock::Stock;
use crate::{calls::*, BlockId, Result, Shards, View};
use free2shard_coding::CodedBlock;
use free2shard_machine::ShardMachine;
use free2shard_state::Tree;
use free2shard_types::*;
use parking_lot::Mutex;
use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    sync::Arc,
};

/// The words of one seat that wait to be judged.
const WORDS_PER_SEAT: usize = 8;
/// The winners of one shard that stay coded for voters who ask.
const CODED: usize = 4;

/// A word of this node's, with the state that it names.
#[derive(Clone)]
pub(crate) struct Attested {
    pub word: Signed<Word>,
    pub state: Tree,
}

/// Where an open shard's task meets the calls of its peers.
#[derive(Default)]
pub(crate) struct Counter {
    pub attested: Mutex<Option<Attested>>,
    /// One offer per round that is not done.
    stocks: Mutex<BTreeMap<RoundIndex, Arc<Stock>>>,
    /// One per seat and such round.
    pub recipes: Mutex<BTreeMap<(RoundIndex, SeatId), Recipe>>,
    pub words: Mutex<HashMap<SeatId, Vec<Signed<Word>>>>,
    coded: Mutex<VecDeque<(BlockId, Arc<CodedBlock>)>>,
}

impl Counter {
    /// This node's offer for a round, which is made when it is first asked for.
    pub fn stock<M: ShardMachine>(
        &self,
        shards: &Shards<M>,
        view: &View,
        (shard, round): (ShardId, RoundIndex),
    ) -> Result<Option<Arc<Stock>>> {
        let (latest, mut stocks) = (view.current_round()?, self.stocks.lock());
        let opens = super::opening_block(&view.current_epoch()?.params, &latest);
        // The caller may be a block ahead. Any sooner, it could make the offer stale for everyone.
        let is_due = match round.checked_sub(latest.index) {
            Some(0) => view.next_block() >= opens,
            Some(1) => opens == latest.start && view.next_block() >= latest.end,
            _ => false,
        };
        let is_filled = shards.pool(shard).is_some_and(|pool| pool.lock().is_filled);
        if is_due && is_filled && !stocks.contains_key(&round) {
            let attested = self.attested.lock().clone();
            stocks.insert(round, Arc::new(Stock::new(shards, view, (shard, round), attested)?));
        }
        Ok(stocks.get(&round).cloned())
    }

    pub fn stocks(&self) -> Vec<Arc<Stock>> {
        self.stocks.lock().values().cloned().collect()
    }

    pub fn stock_named(&self, id: H256) -> Option<Arc<Stock>> {
        self.stocks.lock().values().find(|stock| stock.id == id).cloned()
    }

    /// Queues a word that is known to be its seat's, and says whether it is news.
    pub fn note_word(&self, word: Signed<Word>) -> bool {
        let mut words = self.words.lock();
        let own = words.entry(word.seat).or_default();
        let is_new = own.len() < WORDS_PER_SEAT && own.iter().all(|it| it.payload != word.payload);
        own.extend(is_new.then_some(word));
        is_new
    }

    /// A winner whose body is at hand.
    pub fn coded<M: ShardMachine>(
        &self,
        shards: &Shards<M>,
        block: BlockId,
    ) -> Result<Option<Arc<CodedBlock>>> {
        let mut coded = self.coded.lock();
        if let Some((_, known)) = coded.iter().find(|(id, _)| *id == block) {
            return Ok(Some(known.clone()));
        }
        let Some(body) = shards.store().body(block)? else { return Ok(None) };
        let new = Arc::new(block.code(&body)?);
        coded.truncate(CODED - 1);
        coded.push_front((block, new.clone()));
        Ok(Some(new))
    }

    /// Drops what belongs to rounds that are done.
    pub fn prune(&self, oldest_open: RoundIndex) {
        self.stocks.lock().retain(|round, _| *round >= oldest_open);
        self.recipes.lock().retain(|(round, _), _| *round >= oldest_open);
        self.coded.lock().retain(|(block, _)| block.round >= oldest_open);
    }
}

/// The parts that this node's seats have fetched in the latest round, by offer and place, for the
/// producers that are referred to it.
#[derive(Default)]
pub(crate) struct Relays(Mutex<HashMap<(H256, u8), Vec<u8>>>);

impl Relays {
    pub fn add(&self, offer: H256, place: u8, cells: &[u8]) {
        self.0.lock().insert((offer, place), cells.into());
    }

    pub fn serve(&self, offer: H256, places: &Places) -> Option<Served> {
        let parts = self.0.lock();
        let is_repeat = (1..places.len()).any(|at| places[..at].contains(&places[at]));
        let cells =
            places.iter().map(|at| parts.get(&(offer, *at)).filter(|_| !is_repeat).cloned());
        Some(Served::Parts(Bounded::truncate_from(cells.collect::<Option<_>>()?)))
    }

    pub fn clear(&self) {
        self.0.lock().clear();
    }
}
