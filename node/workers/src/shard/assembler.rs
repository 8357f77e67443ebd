//! Rebuilding a shard's winners from their recipes, as soon as they are drawn. Holders then have each
//! block without its producer, and can give the voters their chunks if it falls silent.

use super::fetcher::take_body;
use crate::{
    calls::*, net::Pending, offers::body_of, BlockId, Context, Peer, Request, Response, Result,
    Voting,
};
use free2shard_machine::{transaction_id, ShardMachine};
use free2shard_types::*;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Assembler(HashMap<BlockId, Assembly>);

struct Assembly {
    recipe: Recipe,
    began: BlockNumber,
    /// By source and place.
    parts: HashMap<(u8, u8), Vec<u8>>,
    /// The source, its parts, and how they were asked for.
    asked: Vec<(u8, Places, Form, Pending<Served>)>,
    /// Once the recipe has failed, the producer is asked for the whole body.
    body: Option<Pending<Response>>,
}

/// The cells with these ids, from the pool or from this node's own offers.
fn at_hand<M: ShardMachine>(
    context: &Context<M>,
    shard: ShardId,
    parts: &[Vec<u8>],
) -> Vec<Option<Vec<u8>>> {
    let ids = |part: &'_ Vec<u8>| part.as_chunks().0.iter().map(H256::from).collect::<Vec<_>>();
    let mut cells: HashMap<_, _> = parts.iter().flat_map(ids).map(|id| (id, None)).collect();
    let mut offer = |id, cell: &[u8]| {
        cells
            .entry(id)
            .and_modify(|it: &mut Option<_>| _ = it.get_or_insert_with(|| cell.to_vec()));
    };
    if let Some(pool) = context.shards.pool(shard) {
        pool.lock().cells().for_each(|(id, cell)| offer(id, cell));
    }
    for stock in context.shards.counter(shard).map(|it| it.stocks()).unwrap_or_default() {
        let offered = stock.parts.iter().flat_map(|part| part.chunks(M::CELL_BYTES as usize));
        offered.for_each(|cell| offer(transaction_id(cell), cell));
    }
    let join = |part| {
        let known = ids(part).into_iter().map(|id| cells[&id].as_deref());
        Some(known.collect::<Option<Vec<_>>>()?.concat())
    };
    let is_short = |part: &&Vec<u8>| {
        part.len() / 32 <= (limits::MAX_BLOCK_BYTES / 8 / M::CELL_BYTES) as usize + 1
    };
    parts.iter().map(|part| Some(part).filter(is_short).and_then(join)).collect()
}

impl Assembly {
    fn new<M: ShardMachine>(context: &Context<M>, recipe: Recipe) -> Self {
        let (parts, asked, shard) = (HashMap::new(), Vec::new(), recipe.block.pointer.shard);
        let mut new = Self { recipe, began: context.now(), parts, asked, body: None };
        for (source, (peer, offer)) in (0..).zip(new.recipe.sources.clone()) {
            let own = new.recipe.picks.iter().filter(|(of, _)| *of == source);
            let places: Vec<_> = own.map(|(_, place)| *place).collect();
            if Peer(peer) != context.peers.local() {
                new.ask(context, source, places, Form::Ids);
            } else if let Some(stock) =
                context.shards.counter(shard).and_then(|it| it.stock_named(offer))
            {
                let part = |at: u8| Some(((source, at), stock.parts.get(usize::from(at))?.clone()));
                new.parts.extend(places.into_iter().filter_map(part));
            }
        }
        new
    }

    fn ask<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        source: u8,
        places: Vec<u8>,
        form: Form,
    ) {
        if !places.is_empty() {
            let ((peer, offer), places) =
                (self.recipe.sources[usize::from(source)], Places::truncate_from(places));
            let call = Call::Parts(self.recipe.block.pointer.shard, offer, places.clone(), form);
            self.asked.push((source, places, form, context.call(Peer(peer), &call)));
        }
    }

    fn collect<M: ShardMachine>(&mut self, context: &Context<M>) {
        for (source, places, form, pending) in std::mem::take(&mut self.asked) {
            let parts = match pending.take() {
                Some(Served::Parts(parts)) if form == Form::Ids => {
                    at_hand(context, self.recipe.block.pointer.shard, &parts)
                }
                Some(Served::Parts(parts)) => parts.into_iter().map(Some).collect(),
                Some(_) => continue,
                None => {
                    self.asked.push((source, places, form, pending));
                    continue;
                }
            };
            let mut lacking = Vec::new();
            for (place, cells) in places.into_iter().zip(parts) {
                lacking.extend(cells.is_none().then_some(place));
                self.parts.extend(cells.map(|cells| ((source, place), cells)));
            }
            self.ask(context, source, lacking, Form::Cells);
        }
    }

    /// Stores the body, if the parts have come and make it. This node's own seats get their chunks at
    /// once, since they ask only other nodes.
    fn build<M: ShardMachine>(&mut self, context: &Context<M>, voting: &Voting) -> Result<bool> {
        let (block, parts) = (self.recipe.block, std::mem::take(&mut self.parts));
        let picked = self.recipe.picks.iter().filter_map(|pick| Some(&parts.get(pick)?[..]));
        let body = body_of::<M>(picked, block.pointer.length as usize);
        let coded = (body.len() == block.pointer.length as usize).then(|| block.code(&body));
        let Some(Ok(coded)) = coded else { return Ok(false) };
        context.shards.store().put_body(block, &body)?;
        context.count("bodies", 1);
        let (mut own, peers) = (context.view.members(voting.ballot.epoch)?, context.peers);
        let has_chunk = |it: &Member| context.shards.store().chunks.has(block, voting.chunk_of(it));
        own.retain(|member| peers.runs(peers.local(), &member.key) && !has_chunk(member));
        context.spread(voting, block, &coded, &own).map(|()| true)
    }

    fn advance<M: ShardMachine>(&mut self, context: &Context<M>, voting: &Voting) -> Result<()> {
        let block = self.recipe.block;
        self.collect(context);
        if self.asked.is_empty() && !self.parts.is_empty() && self.build(context, voting)? {
            return Ok(());
        }
        if let Some(pending) = &self.body {
            let Some(Response::Body(body)) = pending.take() else { return Ok(()) };
            return take_body(context, pending.peer, block, &body);
        }
        if self.asked.is_empty() || self.began != context.now() {
            let members = context.view.members(voting.ballot.epoch)?;
            let key = members.into_iter().find(|it| it.seat == self.recipe.seat).map(|it| it.key);
            let node = key.and_then(|key| context.peers.by_key().remove(&key)?.pop());
            self.body = node.map(|node| context.request(node, &Request::Body(block)));
        }
        Ok(())
    }
}

impl Assembler {
    pub fn work<M: ShardMachine>(&mut self, context: &Context<M>, shard: ShardId) -> Result<()> {
        let (mut before, Some(counter)) =
            (std::mem::take(&mut self.0), context.shards.counter(shard))
        else {
            return Ok(());
        };
        for voting in context.view.votings()? {
            for (seat, block) in voting.winners.iter().filter(|(_, it)| it.pointer.shard == shard) {
                let recipe = counter.recipes.lock().get(&(block.round, *seat)).cloned();
                let Some(recipe) = recipe.filter(|it| it.block == *block) else { continue };
                if !self.0.contains_key(block) && !context.shards.store().has_body(*block)? {
                    let mut assembly =
                        before.remove(block).unwrap_or_else(|| Assembly::new(context, recipe));
                    context.note(assembly.advance(context, voting));
                    self.0.insert(*block, assembly);
                }
            }
        }
        Ok(())
    }
}
