//! What a node returns to its peers' [calls](crate::calls).

use super::Gateway;
use crate::{calls::*, store::Key, Lane, Peer};
use free2shard_machine::{prove_read, trie::Path, ShardMachine};
use free2shard_types::*;

impl<M: ShardMachine> Gateway<M> {
    /// Only from the seat's own node, and one per round that is not done.
    fn take_recipe(&self, from: Peer, recipe: Recipe) -> Option<Served> {
        let (view, round, shard) = (self.view(), recipe.block.round, recipe.block.pointer.shard);
        let latest = view.current_round().ok()?;
        let is_own = |it: &Member| it.seat == recipe.seat && self.peers.runs(from, &it.key);
        let is_open = (view.oldest_open_round().ok()?..=latest.index + 1).contains(&round);
        (is_open && view.members(latest.epoch).ok()?.iter().any(is_own)).then_some(())?;
        // The first one stays, or a producer that is corrupted once it has entered could erase it.
        let counter = self.shards.counter(shard)?;
        let is_kept =
            *counter.recipes.lock().entry((round, recipe.seat)).or_insert(recipe.clone()) == recipe;
        is_kept.then_some(Served::Noted)
    }

    fn take_words(&self, words: impl IntoIterator<Item = Signed<Word>>) -> Option<Served> {
        let view = self.view();
        for word in words {
            let (shard, counter) = (word.payload.shard, self.shards.counter(word.payload.shard)?);
            let own = self.shards.ledger(shard).ok()?.root_after_item(word.payload.steps);
            // Nearly all are true, and those need no signature check.
            let ends_an_item = || {
                Some(view.log(shard).ok()?.iter().any(|(_, it)| it.steps.end == word.payload.steps))
            };
            if own != Some(word.payload.root)
                && ends_an_item()?
                && view.is_bonded(&word).ok()?
                && counter.note_word(word)
            {
                self.shards.lanes.wake(Lane::Shard(shard));
            }
        }
        Some(Served::Noted)
    }

    pub(super) fn own_word(&self, shard: ShardId, path: Path) -> Option<(Signed<Word>, Witness)> {
        let attested = self.shards.counter(shard)?.attested.lock().clone()?;
        let (nodes, root) = (attested.state.nodes(), attested.state.root());
        Some((attested.word, prove_read(&nodes, root, |state| state.bytes_at(path)).ok()?))
    }

    pub(super) fn answer_call(&self, from: Peer, call: Call) -> Option<Served> {
        let shards = &self.shards;
        match call {
            Call::Read(shard, path) => {
                self.own_word(shard, path).map(|(word, proof)| Served::Read(word, proof))
            }
            Call::Confirmed(shard, id) => Some(Served::Confirmed(self.confirmed_step(shard, &id))),
            Call::Events(shard, from) => self.own_events(shard, from).map(Served::Events),
            Call::Fees(shard) => self.own_fees(&self.view(), shard).map(Served::Fees),
            Call::MorePooled(shard, last) => self.pooled(shard, Some(last)).map(Served::Pooled),
            Call::Words(words) => self.take_words(words),
            Call::Kept(shard) => shards.store().get(Key::Base(shard)).ok()?.map(Served::Kept),
            Call::Parts(shard, offer, places, form) => {
                // A guest can be a holder, but a crowd of guests must not use up the direct places.
                (form != Form::CellsOrReferral || self.peers.is_member(from)).then_some(())?;
                match shards.counter(shard).and_then(|it| it.stock_named(offer)) {
                    Some(stock) => stock.serve_parts::<M>(from, &places, form),
                    None => shards.relays.serve(offer, &places).filter(|_| form == Form::Cells),
                }
            }
            // The rest is for seats, and costs too much to do for anyone.
            _ if !self.peers.is_member(from) => None,
            Call::Offer(shard, round) => {
                let stock =
                    shards.counter(shard)?.stock(shards, &self.view(), (shard, round)).ok()??;
                Some(Served::Offer(stock.offer.clone()))
            }
            Call::Backing(shard, offer, ids) => {
                shards.counter(shard)?.stock_named(offer)?.back::<M>(&ids).map(Served::Backing)
            }
            Call::Recipe(recipe) => self.take_recipe(from, recipe),
            Call::Chunk(block, index) => {
                self.view().voting_on(&block)?;
                let coded = shards.counter(block.pointer.shard)?.coded(shards, block).ok()??;
                coded.chunk(index).ok().map(Served::Chunk)
            }
        }
    }
}
