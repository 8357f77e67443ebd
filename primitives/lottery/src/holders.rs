//! Which shards a seat holds. Anyone can work it out, so nobody can pose as the holder of all.

use alloc::vec::Vec;
use free2shard_types::{tagged_hash, EpochIndex, EpochRoles, SeatId, ShardId};

/// The shards that `seat` holds in `epoch`, of a chain with this many members and shards.
///
/// The seat ranks all shards under its term's seed and takes the first H. So a new shard, or another
/// H, moves few seats. The rank depends on the seat's number and not on its key, which could be
/// ground.
pub fn held_shards(
    (epoch, roles): (EpochIndex, &EpochRoles),
    seat: SeatId,
    members: u32,
    shards: ShardId,
) -> Vec<ShardId> {
    let moves_after = seat % u32::from(roles.roles.hold_epochs.max(1));
    let has_moved = epoch.saturating_sub(roles.term_start) >= moves_after;
    let seed = if has_moved { roles.seed } else { roles.last_seed };
    let mut held: Vec<_> = (0..shards).collect();
    let count = roles.roles.held_per_seat(members, shards.into());
    if count < shards.into() {
        held.sort_by_cached_key(|shard| tagged_hash("holder", (seed, seat, shard)));
        held.truncate(count as usize);
    }
    held
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_types::{Roles, H256};

    #[test]
    fn four_seats_hold_everything_and_a_thousand_hold_two_shards_each_all_over() {
        let roles = EpochRoles::first(Roles::default(), 0);
        assert_eq!(held_shards((0, &roles), 3, 4, 4), [0, 1, 2, 3]);

        let mut holders = [0; 100];
        for seat in 0..1000 {
            let held = held_shards((0, &roles), seat, 1000, 100);
            assert!(held.len() == 2 && held[0] != held[1]);
            held.into_iter().for_each(|shard| holders[usize::from(shard)] += 1);
        }
        assert!(holders.iter().all(|count| (8..=36).contains(count)), "{holders:?}");
    }

    #[test]
    fn seats_move_a_few_in_each_epoch_and_each_once_in_a_term() {
        let sizes = Roles { hold_epochs: 4, ..Roles::default() };
        let mut roles = EpochRoles::first(sizes, 0);
        let all = |epoch, roles: &EpochRoles| -> Vec<_> {
            (0..400).map(|seat| held_shards((epoch, roles), seat, 400, 40)).collect()
        };
        let mut before = all(0, &roles);
        for epoch in 1..12 {
            roles = roles.next(sizes, epoch, H256::from_low_u64_be(epoch.into()));
            let now = all(epoch, &roles);
            let moved = before.iter().zip(&now).filter(|(before, now)| before != now).count();
            assert!(if epoch < 4 { moved == 0 } else { (95..=100).contains(&moved) }, "{moved}");
            before = now;
        }
    }
}
