//! Which of a node's seats are free to open a claim. All of its tasks share them.

use crate::{Context, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use std::collections::{BTreeSet, HashMap};

/// How many blocks a seat is kept for a game on the strength of an opening that is only pooled.
const PENDING_BLOCKS: BlockNumber = 2;
/// The seats whose quotas are enough to look up. A later one is needed only if the owners of these
/// cannot pay the bond.
const TRIED: usize = 32;

/// The claims that a seat is kept for, with their shards.
type Games = BTreeSet<(ShardId, H256)>;

/// The openings that have been sent lately, by seat and claim, and when.
#[derive(Default)]
pub(crate) struct Openers(HashMap<(SeatId, H256), (Opening, BlockNumber)>);

/// A seat that may open a claim.
pub(super) struct Opener {
    pub member: Member,
    /// Whether that takes no more of its quota than it has set aside.
    pub is_in_game: bool,
}

/// The shards in which this node knows of a lie that nobody has opened in the running turn.
fn unopened<M: ShardMachine>(context: &Context<M>, shards: &[ShardId]) -> Result<Vec<ShardId>> {
    let (next, mut found) = (context.view.next_block(), Vec::new());
    for shard in shards {
        for contest in context.view.range_contests(*shard)? {
            let Some((own, truth)) = context.shards.truths.lock().get(*shard, &contest) else {
                continue;
            };
            let (id, turn) = (own.claim_id(&truth.split), own.schedule.opening_turn(next));
            found.extend(
                own.live_claims(next)
                    .any(|it| it.id != id && Some(it.turn) < turn)
                    .then_some(shard),
            );
        }
    }
    Ok(found)
}

impl Openers {
    pub(super) fn note(&mut self, seat: SeatId, opening: Opening, now: BlockNumber) {
        self.0.insert((seat, opening.claim), (opening, now));
    }

    /// A seat with a bond on a live claim must keep room for it, or it could miss a turn and lose
    /// the bond. One whose opening was not needed is free again, or a single decoy would tie up every
    /// watcher.
    fn games<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shards: &[ShardId],
    ) -> Result<HashMap<SeatId, Games>> {
        let (view, mut games) = (context.view, HashMap::<_, Games>::new());
        self.0.retain(|_, (opening, sent)| {
            let segments = view.segments(opening.claim).unwrap_or_default();
            let is_made = segments.iter().any(|(at, _)| at.level > opening.parent.level);
            let age = context.now().abs_diff(*sent);
            age == 0 || age < PENDING_BLOCKS && !is_made
        });
        for ((seat, claim), (opening, _)) in &self.0 {
            games.entry(*seat).or_default().insert((opening.shard, *claim));
        }
        for shard in shards {
            for contest in view.range_contests(*shard)? {
                for Rival { claim, .. } in
                    contest.live_claims(view.next_block()).filter(|it| it.claim.openings > 0)
                {
                    for (_, opened) in view.segments(claim.id)?.iter().skip(1) {
                        games.entry(opened.seat).or_default().insert((*shard, claim.id));
                    }
                }
            }
        }
        Ok(games)
    }

    /// Those of `members` that have room for a game: first the ones that are in it, and then the
    /// least busy.
    pub(super) fn free<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        mut members: Vec<Member>,
        (shard, claim): (ShardId, H256),
        (epoch, is_drawn): (EpochIndex, bool),
    ) -> Result<Vec<Opener>> {
        let (view, overlap) = (context.view, context.view.overlap(epoch)?);
        // The plan wants every shard in which a seat has a bond.
        let wanted: Vec<_> = context.shards.wants.lock().keys().copied().collect();
        let (games, none) = (self.games(context, &wanted)?, Games::new());
        let of = |member: &Member| games.get(&member.seat).unwrap_or(&none);
        let is_in_game = |it: &Member| match overlap {
            Some(_) => of(it).contains(&(shard, claim)),
            None => !of(it).is_empty(),
        };
        members.sort_by_key(|it| (!is_in_game(it), of(it).len()));
        if let Some((Epoch { params, .. }, overlap)) = view.epoch(epoch)?.zip(overlap) {
            let affords = |it: &Member| {
                // A third of a seat's games are kept for the contests that its node is drawn for.
                let kept = if is_drawn { 0 } else { overlap.games_per_seat / 3 };
                let games = of(it).len().try_into().unwrap_or(u8::MAX).saturating_add(kept);
                let quota = view.quota(it.seat);
                quota.is_ok_and(|it| {
                    it.affords_another((&params, &overlap), view.next_block(), games)
                })
            };
            members = members
                .into_iter()
                .filter(|it| is_in_game(it) || affords(it))
                .take(TRIED)
                .collect();
        } else {
            // A seat plays in one shard. If every node's chose the same, lies in several shards
            // would be opened only one per block.
            let rivals = unopened(context, &wanted)?;
            members.retain(|it| {
                let rank = |shard: &ShardId| tagged_hash("opener", (it.seat, context.now(), shard));
                match of(it).first() {
                    Some((post, _)) => *post == shard,
                    None => rivals.iter().all(|other| rank(&shard) <= rank(other)),
                }
            });
        }
        Ok(members
            .into_iter()
            .map(|member| Opener { is_in_game: is_in_game(&member), member })
            .collect())
    }
}
