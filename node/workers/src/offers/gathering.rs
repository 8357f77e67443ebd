//! One seat's block, from the offers of several holders.

use super::{
    body_of,
    source::{Lapse, Source},
    stock::Stock,
};
use crate::{calls::*, net::Pending, Context, Peer, Result};
use free2shard_machine::{Scope, ShardMachine};
use free2shard_types::*;

/// The holders that are asked at first, so that slow ones seldom cost a block,
const FIRST_ASKED: usize = 6;
/// and at most. If so many have nothing, the shard is idle.
const MOST_ASKED: usize = 12;

/// A body, and the lists of its [`Recipe`].
#[derive(Default)]
pub(crate) struct Draft {
    pub body: Vec<u8>,
    pub sources: Vec<(H256, H256)>,
    pub picks: Vec<(u8, u8)>,
}

impl Draft {
    /// From the node's own offer, which needs no check.
    pub fn of_own<M: ShardMachine>(local: Peer, stock: &Stock, bytes: usize) -> Self {
        let mut taken = 0;
        let mut places = stock.own_order();
        places.retain(|place| {
            let has_room = taken < bytes;
            taken += stock.parts[usize::from(*place)].len();
            has_room
        });
        let body = body_of::<M>(places.iter().map(|at| &stock.parts[usize::from(*at)][..]), bytes);
        Self {
            body,
            sources: vec![(local.0, stock.id)],
            picks: places.iter().map(|at| (0, *at)).collect(),
        }
    }
}

/// Backed cells come first, in equal shares from each source, so that one honest holder among them
/// defeats censorship. Cells that are only validly signed fill what room is left.
#[derive(Default)]
pub(crate) struct Gathering {
    asked: Vec<Peer>,
    offers: Vec<Pending<Served>>,
    /// Offers that have come, and are not in use.
    spare: Vec<Source>,
    sources: Vec<Source>,
    /// Whether a holder has kept it waiting. There is then no time to try many more.
    has_waited: bool,
    /// Whether any holder has answered with an offer, even an empty one.
    has_heard: bool,
    /// The block in which every holder had failed to.
    failed: Option<BlockNumber>,
}

impl Gathering {
    fn take_offers<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        params: &Params,
        shard: ShardId,
    ) -> Result<()> {
        let mut words = Vec::new();
        for pending in std::mem::take(&mut self.offers) {
            let offer = match pending.take() {
                Some(Served::Offer(offer)) => offer,
                Some(_) => continue,
                None if pending.age(context.now()) < patience(params) => {
                    self.offers.push(pending);
                    continue;
                }
                None => {
                    context.peers.distrust(pending.peer);
                    self.has_waited = true;
                    continue;
                }
            };
            self.has_heard = true;
            let most = (params.max_block_bytes / M::CELL_BYTES).div_ceil(8);
            let is_usable = offer.version == params.machine_version
                && !offer.parts.is_empty()
                && offer.parts.iter().all(|part| (1..=most).contains(&part.cells));
            if is_usable {
                let word = offer.word.as_ref();
                let is_sound = word.map(|it| context.view.can_rely_on(shard, it)).transpose()?;
                let word = word.filter(|_| is_sound == Some(true)).cloned();
                self.spare.push(Source::new(
                    pending.peer,
                    offer,
                    word.as_ref().map(|it| it.payload.root),
                ));
                words.extend(word);
            }
        }
        context.peers.pass_on(shard, words);
        Ok(())
    }

    fn advance_sources<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        params: &Params,
        (shard, round): (ShardId, RoundIndex),
    ) {
        let scope =
            Scope { genesis: context.view.genesis(), shard, version: params.machine_version };
        self.sources.retain_mut(|source| {
            let Err(lapse) = source.advance(context, &(scope, round), patience(params)) else {
                return true;
            };
            context.count("dropped_offers", 1);
            self.has_waited |= matches!(lapse, Lapse::Slow);
            match lapse {
                Lapse::Junk => context.peers.report(source.peer, "a junk offer"),
                Lapse::Slow | Lapse::Lacking => context.peers.distrust(source.peer),
            }
            false
        });
    }

    /// Puts spare offers to use, and asks for more if there are too few.
    fn add_sources<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        (shard, round): (ShardId, RoundIndex),
        cells: usize,
    ) {
        let most = MAX_SOURCES as usize;
        if self.has_waited && self.sources.iter().any(|it| !it.taken.is_empty()) {
            return;
        }
        self.spare.sort_by_key(|it| it.next_is_backed() != Some(true));
        while self.sources.len() < most && !self.spare.is_empty() {
            let is_backed = self.spare[0].next_is_backed() == Some(true);
            // A backed offer may yet come.
            if !is_backed && !self.offers.is_empty() {
                break;
            }
            let mut source = self.spare.remove(0);
            if is_backed {
                source.fetch(context, shard, cells.div_ceil(most), MAX_PICKS as usize / most / 2);
            }
            self.sources.push(source);
        }
        let count = match self.asked.len() {
            0 => FIRST_ASKED,
            asked => most
                .saturating_sub(self.sources.len() + self.offers.len() + self.spare.len())
                .min(MOST_ASKED - asked),
        };
        let mut holders = if count > 0 { context.peers.followers(shard) } else { Vec::new() };
        holders.retain(|holder| !self.asked.contains(holder));
        for holder in holders.into_iter().take(count) {
            self.asked.push(holder);
            self.offers.push(context.call(holder, &Call::Offer(shard, round)));
        }
    }

    /// Or holders that answer first with next to nothing would keep the block nearly empty. A size is
    /// only a claim, so the source that chance had it ask first stays, whatever the others claim.
    fn swap_smallest_source(&mut self) -> bool {
        let sizes =
            |of: &[Source]| of.iter().map(Source::size).zip(0..).collect::<Vec<(_, usize)>>();
        let first = self.asked.iter().find(|peer| self.sources.iter().any(|it| it.peer == **peer));
        let others = sizes(&self.sources)
            .into_iter()
            .filter(|(_, at)| Some(&self.sources[*at].peer) != first);
        let pair = others.min().zip(sizes(&self.spare).into_iter().max());
        let Some(((_, old), (_, new))) = pair.filter(|((small, _), (large, _))| *large > 2 * small)
        else {
            return false;
        };
        self.sources[old] = self.spare.remove(new);
        true
    }

    fn draft<M: ShardMachine>(&self, bytes: usize) -> Draft {
        let mut picks: Vec<_> = (0..)
            .zip(&self.sources)
            .flat_map(|(at, source)| {
                source.taken.iter().enumerate().map(move |(turn, part)| (at, (source, turn), part))
            })
            .collect();
        // By turns, so that the end of the block cuts every source alike.
        picks.sort_by_key(|(_, (source, turn), (place, _))| (!source.is_backed(*place), *turn));
        picks.truncate(MAX_PICKS as usize);
        Draft {
            body: body_of::<M>(picks.iter().map(|(.., (_, cells))| &cells[..]), bytes),
            sources: self.sources.iter().map(|it| (it.peer.0, it.id)).collect(),
            picks: picks.iter().map(|(at, _, (place, _))| (*at, *place)).collect(),
        }
    }

    /// Goes on with what has come, and gives the block once there is nothing left to wait for.
    ///
    /// Halfway to the block `deadline` it turns to the sources that are prompt, and in that block it
    /// makes do with what it has.
    pub fn advance<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        params: &Params,
        (shard, round): (ShardId, Round),
        deadline: BlockNumber,
    ) -> Result<Option<Draft>> {
        let (size, bytes, now) =
            (M::CELL_BYTES as usize, params.max_block_bytes as usize, context.now());
        if self.failed.is_some_and(|then| then != now) {
            *self = Self::default();
        }
        self.take_offers(context, params, shard)?;
        self.advance_sources(context, params, (shard, round.index));
        self.add_sources(context, (shard, round.index), bytes / size);
        if now >= deadline && self.sources.iter().any(|it| !it.taken.is_empty()) {
            return Ok(Some(self.draft::<M>(bytes)));
        }
        let is_hurried = now > super::opening_block(params, &round).midpoint(deadline);
        let awaits_offers = !self.offers.is_empty() && self.sources.len() < MAX_SOURCES as usize;
        let holds_up = |it: &Source| it.is_busy() && !(is_hurried && it.is_late(now));
        if awaits_offers && (!is_hurried || self.sources.is_empty())
            || self.sources.iter().any(holds_up)
        {
            return Ok(None);
        }
        // The holders may be behind, or not yet connected.
        if !self.has_heard {
            self.failed = Some(now);
            return Ok(None);
        }

        let draft = self.draft::<M>(bytes);
        let (cells, parts) =
            ((bytes - draft.body.len()) / size, MAX_PICKS as usize - draft.picks.len());
        let kind =
            self.sources.iter().filter(|it| !it.is_busy()).filter_map(Source::next_is_backed).max();
        let is_open = |it: &Source| kind.is_some() && !it.is_busy() && it.next_is_backed() == kind;
        let count = self.sources.iter().filter(|it| is_open(it)).count();
        if kind != Some(true) && cells > 0 && self.swap_smallest_source() {
            return self.advance(context, params, (shard, round), deadline);
        }
        if count == 0 || cells == 0 || parts < count {
            let is_waiting = draft.body.is_empty() && self.sources.iter().any(Source::is_busy);
            return Ok((!is_waiting).then_some(draft));
        }
        for source in self.sources.iter_mut().filter(|it| is_open(it)) {
            source.fetch(context, shard, cells.div_ceil(count), parts / count);
        }
        Ok(None)
    }
}

/// The blocks for which a holder is waited for.
fn patience(params: &Params) -> BlockNumber {
    (u32::from(params.round_blocks) / 6).max(1)
}
