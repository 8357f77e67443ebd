use free2shard_types::{limits::*, traits::Clock, Params, Perbill, Shard};

/// Begins an epoch whose parameters are at every limit, and then as `edit` makes them.
pub fn force_largest_epoch<C: Clock>(edit: impl FnOnce(&mut Params)) -> Params {
    let mut params = C::current_epoch().expect("genesis began one").params;
    params.shards.bounded_resize(MAX_SHARDS as usize, Shard::active(Perbill::one()));
    params.max_members = MAX_MEMBERS as u16;
    params.max_block_bytes = MAX_BLOCK_BYTES;
    params.eligibility = Perbill::one();
    params.winners_per_round = MAX_WINNERS as u8;
    params.leaders_per_shard = MAX_MEMBERS as u16;
    params.claims_per_shard = MAX_CLAIMS as u8;
    params.arity = MAX_ARITY as u8;
    params.levels = MAX_LEVELS as u8;
    edit(&mut params);
    C::force_epoch(params.clone());
    params
}
