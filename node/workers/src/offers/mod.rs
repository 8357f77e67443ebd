//! How a producer without state gets cells that will apply.
//!
//! A holder cuts its pool into an *offer* of parts, under its bonded word on the state. A producer
//! takes parts from several holders, has each back a sample of its cells, and tells all holders its
//! *recipe*, from which they can rebuild the block without it.

mod backing;
mod counter;
mod gathering;
mod ranking;
mod source;
mod stock;
mod window;

pub(crate) use counter::{Attested, Counter, Relays};
pub(crate) use gathering::{Draft, Gathering};

use free2shard_machine::{transaction_id, ShardMachine};
use free2shard_types::{BlockNumber, Params, Round};
use std::collections::HashSet;

/// A full block has about this many parts.
const PARTS_PER_BLOCK: usize = 16;

/// The most cells in a part, where a block has room for `block` of them.
pub(crate) fn part_cells(block: usize) -> usize {
    block.div_ceil(PARTS_PER_BLOCK).max(1)
}

/// The first block in which a round's offers are made. If a third of the window allows it, that is
/// the block after the last round's draw, so that they can leave out what its winners carry.
pub(crate) fn opening_block(params: &Params, round: &Round) -> BlockNumber {
    let wait = u32::from(params.seed_blocks) + 2;
    round.start + if wait <= u32::from(params.round_blocks) / 3 { wait } else { 0 }
}

/// The cells of some parts in order, without repeats, up to `bytes` of them.
pub(crate) fn body_of<'a, M: ShardMachine>(
    parts: impl Iterator<Item = &'a [u8]>,
    bytes: usize,
) -> Vec<u8> {
    let (size, mut seen) = (M::CELL_BYTES as usize, HashSet::new());
    let cells = parts.flat_map(|part| part.chunks(size));
    let cells = cells.filter(|cell| seen.insert(transaction_id(cell)));
    cells.take(bytes / size).collect::<Vec<_>>().concat()
}
