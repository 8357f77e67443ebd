use alloc::vec::Vec;
use free2shard_types::{tagged_hash, RoundIndex, ShardId, Ticket, H256};

/// A round's seed, from a beacon that was read after its entry window and its seed blocks.
pub fn seed(round: RoundIndex, beacon: H256) -> H256 {
    tagged_hash("seed", (round, beacon))
}

/// An entry's rank. Smaller is better.
pub fn rank(seed: &H256, ticket: &Ticket) -> H256 {
    sp_io::hashing::sha2_256([seed.0, ticket.0].as_flattened()).into()
}

/// The best `winners_per_round` entries of each shard, by shard and then by rank.
///
/// The order of `entries` makes no difference, and `E` is whatever the caller wants back.
pub fn draw<E>(
    seed: &H256,
    winners_per_round: u8,
    entries: impl IntoIterator<Item = (ShardId, Ticket, E)>,
) -> Vec<(ShardId, E)> {
    let room = usize::from(winners_per_round);
    let mut shards: Vec<Vec<(H256, E)>> = Vec::new();
    for (shard, ticket, entry) in entries {
        let shard = usize::from(shard);
        if shards.len() <= shard {
            shards.resize_with(shard + 1, Vec::new);
        }
        let Some(best) = shards.get_mut(shard) else { continue };
        let rank = rank(seed, &ticket);
        let place = best.partition_point(|(other, _)| *other < rank);
        if place < room {
            best.truncate(room - 1);
            best.insert(place, (rank, entry));
        }
    }
    let by_shard = shards.into_iter().zip(0..=ShardId::MAX);
    by_shard.flat_map(|(best, shard)| best.into_iter().map(move |(_, e)| (shard, e))).collect()
}

/// The chunk of each member in a round, by its place in the set: a permutation, so that no two
/// voters hold the same chunk.
pub fn chunk_assignment(seed: &H256, members: u16) -> Vec<u16> {
    let mut chunks: Vec<u16> = (0..members).collect();
    chunks.sort_by_cached_key(|chunk| tagged_hash("chunk", (seed, chunk)));
    chunks
}
