use super::Follow;
use crate::{
    ledger::Standing,
    plan::{self, Facts, Want},
    shard::Task,
    Context, Duty, Lane, Peer, Presence, Result, Seats, LOG,
};
use free2shard_lottery::held_shards;
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Gathers the facts for the [plan](crate::plan), gives each wanted shard a task, and tells the
/// node's peers what it has.
pub struct Planner {
    seats: Seats,
    follow: Follow,
    /// The shards of this node's seats, as of an epoch and a count of those seats.
    assigned: (Option<(Epoch, usize)>, BTreeSet<ShardId>),
    /// A seat that is drawn, by contest and turn. Leaders have turn zero.
    draws: HashMap<(H256, u8), Option<SeatId>>,
}

/// Of several nodes that stand in for a shard's holders, the one with the lowest rank goes on.
fn rank<M: ShardMachine>(context: &Context<M>, peer: Peer, shard: ShardId) -> impl Ord {
    (!context.peers.is_member(peer), tagged_hash("keeper", (peer.0, shard)))
}

fn is_unattended<M: ShardMachine>(context: &Context<M>, shard: ShardId) -> bool {
    let own = context.shards.pool(shard).map(|_| rank(context, context.peers.local(), shard));
    context.peers.member_followers(shard).into_iter().all(|(peer, stands_in)| {
        stands_in && own.as_ref().is_some_and(|own| *own < rank(context, peer, shard))
    })
}

/// Whether the node can serve a final state, from memory or from disk.
fn has_state<M: ShardMachine>(
    context: &Context<M>,
    shard: ShardId,
    last: FinalRoot,
) -> Result<bool> {
    let is_kept = || context.shards.kept.lock().get(&shard) == Some(&last);
    // A state is shown in its new place before it leaves the old one, so one of these three sees it.
    Ok(is_kept()
        || context.shards.ledger(shard).ok().map(|it| it.standing(last)).transpose()?
            == Some(Standing::Agrees)
        || is_kept())
}

impl Planner {
    pub fn new(seats: Seats, follow: Follow) -> Self {
        Self { seats, follow, assigned: Default::default(), draws: HashMap::new() }
    }

    /// Works out every member's shards, once per epoch.
    fn assign<M: ShardMachine>(&mut self, context: &Context<M>, epoch: Epoch) -> Result<()> {
        let (view, own) = (context.view, self.seats.members(context.view, epoch.index)?);
        if self
            .assigned
            .0
            .as_ref()
            .is_some_and(|(last, seats)| *last == epoch && *seats == own.len())
        {
            return Ok(());
        }
        context.shards.fit_pools(&epoch.params);
        let (roles, count) = (view.roles(epoch.index)?, view.member_count(&epoch)?);
        let held = |it: Member| {
            (
                it.key,
                held_shards((epoch.index, &roles), it.seat, count, epoch.params.shard_ids().end),
            )
        };
        let holdings: HashMap<_, _> = view.members(epoch.index)?.into_iter().map(held).collect();
        let shards = own.iter().filter_map(|member| holdings.get(&member.key)).flatten();
        self.assigned = (Some((epoch, own.len())), shards.copied().collect());
        // A key may have come into the keystore.
        self.draws.clear();
        context.peers.set_holdings(holdings);
        Ok(())
    }

    fn is_drawn<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        contest: &RangeContest,
    ) -> Result<bool> {
        let (view, seats) = (context.view, &self.seats);
        // One that only waits for those before it has no more work, and may outlast its epoch.
        let next = view.next_block();
        if next > contest.schedule.claims_end && contest.live_claims(next).next().is_none() {
            return Ok(false);
        }
        for turn in [0].into_iter().chain(plan::audited_turns(contest, view.next_block())) {
            let drawn = match (self.draws.get(&(contest.id, turn)), turn) {
                (Some(known), _) => *known,
                (None, 0) => {
                    seats.leaders_in(view, shard, contest.epoch)?.pop().map(|(_, it)| it.seat)
                }
                (None, _) => seats.auditor(view, contest, turn)?.map(|it| it.seat),
            };
            self.draws.insert((contest.id, turn), drawn);
            if drawn.is_some_and(|seat| {
                !plan::holds_back(&contest.schedule, turn, seat, view.next_block())
            }) {
                return Ok(true);
            }
        }
        // Also after a restart: a seat with a bond here must not miss a turn.
        for Rival { claim, .. } in
            contest.live_claims(view.next_block()).filter(|it| it.claim.openings > 0)
        {
            let (own, segments) = (seats.members(view, contest.epoch)?, view.segments(claim.id)?);
            if segments.iter().any(|(_, staked)| own.iter().any(|it| it.seat == staked.seat)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn facts<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        can_start: bool,
    ) -> Result<Facts> {
        let note = |contest: &RangeContest| {
            // One contest's failure must not cost the others their plan.
            let is_drawn = self.is_drawn(context, shard, contest);
            (contest.id, is_drawn.map_err(|cause| context.note(Err(cause))) == Ok(true))
        };
        let contests = context.view.range_contests(shard)?.iter().map(note).collect();
        Ok(Facts {
            is_assigned: self.assigned.1.contains(&shard),
            is_chosen: self.follow.has(shard) || context.shards.needs.lock().contains_key(&shard),
            is_deserted: can_start && is_unattended(context, shard),
            is_loaded: false,
            contests,
        })
    }
}

impl<M: ShardMachine> Duty<M> for Planner {
    fn name(&self) -> &'static str {
        "planner"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let (Context { view, shards, .. }, epoch) = (context, context.view.current_epoch()?);
        let ids = epoch.params.shard_ids();
        self.assign(context, epoch)?;
        shards.needs.lock().retain(|_, until| *until >= context.now());

        let (mut presence, mut wants) = (Presence::default(), BTreeMap::new());
        let mut parcel_room = None;
        for shard in ids {
            let Some(last) = view.final_root(shard)? else { continue };
            let has_state = has_state(context, shard, last)?;
            let (facts, before) =
                (self.facts(context, shard, has_state || last.steps == 0)?, shards.want(shard));
            let mut want = plan::want(&facts, &before);
            if let Some(pool) = shards.pool(shard).filter(|_| !want.holds) {
                // What the pool has accepted would become parcels.
                let room = parcel_room.get_or_insert_with(|| shards.parcels.lock().room());
                let left = room.checked_sub(pool.lock().accepted_len());
                want = plan::want(&Facts { is_loaded: left.is_none(), ..facts }, &before);
                *room = left.unwrap_or(*room);
            }

            let is_open = want.holds && shards.pool(shard).is_some();
            let Presence { holds, follows, keeps } = &mut presence;
            for (set, is_in) in
                [(holds, has_state), (follows, is_open), (keeps, is_open && want.stands_in)]
            {
                if is_in {
                    set.insert(shard.into());
                }
            }
            wants.extend(want.is_any().then_some((shard, want)));
        }
        context.peers.announce(presence);

        let before = std::mem::replace(&mut *shards.wants.lock(), wants.clone());
        let loaded = shards.loaded().into_iter().map(|(shard, _)| shard);
        for shard in
            loaded.chain(before.keys().chain(wants.keys()).copied()).collect::<BTreeSet<_>>()
        {
            let want: Option<&Want> = wants.get(&shard);
            if want.is_some() || shards.ledger(shard).is_ok() {
                shards.start(shard, || Box::new(Task::new(shard, self.seats.clone())));
            }
            if want != before.get(&shard) {
                log::debug!(target: LOG, "shard {shard}: {want:?}");
                shards.lanes.wake(Lane::Shard(shard));
            }
        }
        Ok(())
    }
}
