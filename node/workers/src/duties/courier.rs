use crate::{
    net::Pending, shard::admit, Context, Duty, Peer, Progress, Request, Response, Result, MAX_CELLS,
};
use free2shard_machine::ShardMachine;
use free2shard_types::{BlockNumber, Bounded, ShardId, H256};
use rand::seq::SliceRandom;
use std::collections::HashMap;

/// A parcel is given up when nobody has known it for this many epochs.
const LOST_EPOCHS: u32 = 4;
/// Another peer is asked once one has said `Pooled` this often, in case it only says so.
const TRUSTED_TIMES: u32 = 6;
/// The blocks for which a peer's response is waited for.
const WAIT_BLOCKS: BlockNumber = 16;
/// The blocks for which a parcel that has ended is remembered.
const MEMORY_BLOCKS: BlockNumber = 128;

/// Sees a transaction through to its end when the node is not, or no longer, in its shard.
///
/// It asks the shard's holders about each parcel, and sends it again to one that lacks it.
#[derive(Default)]
pub struct Courier(Vec<(ShardId, Vec<H256>, Pending<Response>)>);

/// Notes what `from` says of some parcels, and sends it those that it does not know.
fn take_words<M: ShardMachine>(
    context: &Context<M>,
    (from, shard): (Peer, ShardId),
    ids: &[H256],
    words: &[Progress],
) -> Result<()> {
    let (view, peers) = (context.view, context.peers);
    let (now, round) = (view.block().number, u32::from(view.current_epoch()?.params.round_blocks));
    let is_sole = from == peers.local() || peers.followers(shard).iter().all(|it| *it == from);
    let (mut parcels, mut unknown) = (context.shards.parcels.lock(), Vec::new());
    for (at, id) in ids.iter().enumerate() {
        let Some(parcel) = parcels.all.get_mut(id).filter(|it| !it.has_ended()) else { continue };
        match view.credible(shard, words.get(at).cloned().unwrap_or(Progress::Unknown))? {
            Progress::Rejected(_)
                if !is_sole && *parcel.rejected_by.get_or_insert(from) == from =>
            {
                (parcel.informant, parcel.due) = (None, now + 1);
            }
            Progress::Unknown => {
                (parcel.informant, parcel.due) = (None, now + round.div_ceil(4));
                parcel.lost_since.get_or_insert(now);
                unknown.push(parcel.cell.clone());
            }
            word => {
                parcel.asked = if word == parcel.progress { parcel.asked + 1 } else { 1 };
                let is_stuck =
                    word == Progress::Pooled && parcel.asked.is_multiple_of(TRUSTED_TIMES);
                (parcel.progress, parcel.lost_since) = (word, None);
                parcel.informant = (!is_stuck).then_some(from);
                parcel.due = now + if parcel.has_ended() { MEMORY_BLOCKS } else { round };
            }
        }
    }
    drop(parcels);
    context.count("resent", unknown.len() as u64);
    if from == peers.local() {
        peers.send_cells(&peers.followers(shard), shard, &admit(context, from, shard, &unknown)?);
    } else if peers.followers(shard).contains(&from) {
        peers.send_cells(&[from], shard, &unknown);
    }
    Ok(())
}

/// Whom to ask about a parcel that nobody has vouched for: mostly a holder, who can pool it, and
/// by turns any node, which may have executed it and left.
fn someone<M: ShardMachine>(context: &Context<M>, shard: ShardId) -> Option<Peer> {
    let peers = context.peers;
    let mut followers = peers.followers(shard);
    // The better half, by the one order in which peers are asked.
    followers.truncate(followers.len().div_ceil(2));
    followers.extend(context.shards.pool(shard).map(|_| peers.local()));
    let follower = followers.choose(&mut rand::thread_rng()).copied();
    let anyone =
        || [peers.members(), vec![peers.local()]].concat().choose(&mut rand::thread_rng()).copied();
    follower.filter(|_| rand::random::<u8>() < 192).or_else(anyone)
}

impl<M: ShardMachine> Duty<M> for Courier {
    fn name(&self) -> &'static str {
        "courier"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        self.0.retain(|(shard, ids, pending)| {
            let Some(response) = pending.take() else {
                return pending.age(context.now()) < WAIT_BLOCKS;
            };
            let words = if let Response::Progress(words) = &response { &words[..] } else { &[] };
            context.note(take_words(context, (pending.peer, *shard), ids, words));
            false
        });
        let (view, now) = (context.view, context.view.block().number);
        let patience = LOST_EPOCHS * view.current_epoch()?.params.epoch_blocks();
        let mut parcels = context.shards.parcels.lock();
        parcels.all.retain(|_, it| match it.lost_since {
            Some(since) => now.saturating_sub(since) < patience,
            None => !it.has_ended() || it.due > now,
        });

        let (finalised, mut due) = (view.finalised(), HashMap::<_, Vec<_>>::new());
        let mut final_steps = HashMap::new();
        for (id, parcel) in parcels.all.iter_mut().filter(|(_, it)| !it.has_ended()) {
            let covered = *final_steps.entry(parcel.shard).or_insert_with(|| {
                finalised.final_root(parcel.shard).ok().flatten().map_or(0, |last| last.steps)
            });
            // An executed one has no news until a final root covers it, or a reorg undoes it.
            let wait = match parcel.progress {
                Progress::Executed(step) if step >= covered && parcel.lost_since.is_none() => 16,
                _ => 0,
            };
            if parcel.due + wait <= now {
                parcel.due = now + 2;
                due.entry((parcel.shard, parcel.informant)).or_default().push((parcel.order, *id));
            }
        }
        drop(parcels);

        for ((shard, informant), mut ids) in due {
            let Some(peer) = informant.or_else(|| someone(context, shard)) else { continue };
            ids.sort();
            for ids in ids.chunks(MAX_CELLS as usize) {
                let ids: Vec<_> = ids.iter().map(|(_, id)| *id).collect();
                if peer == context.peers.local() {
                    take_words(
                        context,
                        (peer, shard),
                        &ids,
                        &context.shards.progress(view, shard, &ids)?,
                    )?;
                } else {
                    let request = Request::Progress(shard, Bounded::truncate_from(ids.clone()));
                    self.0.push((shard, ids, context.request(peer, &request)));
                }
            }
        }
        Ok(())
    }
}
