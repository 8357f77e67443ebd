use crate::{ledger::Standing, Context, Duty, Peer, Presence, Result, LOG};
use free2shard_machine::ShardMachine;
use free2shard_types::{tagged_hash, ShardId};
use std::{collections::BTreeSet, str::FromStr};

/// The shards that a node follows whatever its seats do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Follow {
    /// Every shard, also one that is added later.
    All,
    /// These.
    Only(BTreeSet<ShardId>),
}

impl Default for Follow {
    fn default() -> Self {
        Self::Only(BTreeSet::new())
    }
}

impl FromStr for Follow {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        if text.trim() == "all" {
            return Ok(Self::All);
        }
        let shards = text.split(',').map(|shard| shard.trim().parse().ok()).collect::<Option<_>>();
        shards.map(Self::Only).ok_or("give `all`, or shard numbers with commas, such as 0,2")
    }
}

/// Decides which shards the node follows and which it drops, and tells its peers.
///
/// It follows those that its operator or a duty needs. It also *keeps* one that it can execute and
/// no member follows, so that the shard's pool and state outlast everyone's leaving. A copy that it
/// stops following stays until a later final root makes it useless, whatever peers say they hold.
/// It leaves no shard while it has no room to answer for that shard's pool.
pub struct Rotation(pub Follow);

/// Of several keepers, the one with the lowest rank goes on.
fn rank<M: ShardMachine>(context: &Context<M>, peer: Peer, shard: ShardId) -> impl Ord {
    (!context.peers.is_member(peer), tagged_hash("keeper", (peer.0, shard)))
}

fn is_unattended<M: ShardMachine>(context: &Context<M>, shard: ShardId) -> bool {
    let own = context.shards.pool(shard).map(|_| rank(context, context.peers.local(), shard));
    context.peers.member_followers(shard).into_iter().all(|(peer, only_keeps)| {
        only_keeps && own.as_ref().is_some_and(|own| *own < rank(context, peer, shard))
    })
}

impl Rotation {
    fn is_chosen<M: ShardMachine>(&self, context: &Context<M>, shard: ShardId) -> bool {
        context.board.needs.borrow().contains_key(&shard)
            || !matches!(&self.0, Follow::Only(shards) if !shards.contains(&shard))
    }

    /// Whether the node holds a shard's latest final state.
    fn holds<M: ShardMachine>(context: &Context<M>, shard: ShardId) -> Result<bool> {
        let Ok(ledger) = context.shards.ledger(shard) else { return Ok(false) };
        let Some(last) = context.view.final_root(shard)? else { return Ok(false) };
        Ok(ledger.standing(last)? == Standing::Agrees)
    }

    /// Judged in a finalised block, so that no reorg makes a dropped copy the latest again.
    fn drop_if_useless<M: ShardMachine>(context: &Context<M>, shard: ShardId) -> Result<()> {
        let Ok(ledger) = context.shards.ledger(shard) else { return Ok(()) };
        let Some(last) = context.view.finalised().final_root(shard)? else { return Ok(()) };
        if ledger.standing(last)? == Standing::Behind && !context.peers.holders(shard).is_empty() {
            context.shards.erase(shard)?;
            context.count("copies_dropped", 1);
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Rotation {
    fn name(&self) -> &'static str {
        "rotation"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let (view, mut presence, mut followed) =
            (context.view, Presence::default(), BTreeSet::new());
        for shard in view.current_epoch()?.params.shard_ids() {
            let (holds, chosen) = (Self::holds(context, shard)?, self.is_chosen(context, shard));
            let keeps = !chosen
                && is_unattended(context, shard)
                && (holds || view.final_root(shard)?.is_some_and(|last| last.steps == 0));
            if chosen || keeps || !context.shards.can_close_pool(shard) {
                followed.insert(shard);
            } else {
                context.shards.close_pool(view, shard);
                context.note(Self::drop_if_useless(context, shard));
            }
            let is_open = context.shards.pool(shard).is_some();
            let Presence { holds: held, follows, keeps: kept } = &mut presence;
            for (set, is_in) in [(held, holds), (follows, is_open), (kept, is_open && keeps)] {
                if is_in {
                    set.insert(shard.into());
                }
            }
        }
        context.peers.announce(presence);
        if context.board.followed.replace(followed.clone()) != followed {
            log::debug!(target: LOG, "following the shards {followed:?}");
            context.wake();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_to_follow_are_all_or_a_list() {
        assert_eq!("all".parse(), Ok(Follow::All));
        assert_eq!("2, 0".parse(), Ok(Follow::Only([0, 2].into())));
        assert!(["", "0,", "-1", "every", "70000"].iter().all(|it| it.parse::<Follow>().is_err()));
    }
}
