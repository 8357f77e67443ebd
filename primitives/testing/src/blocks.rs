use crate::Signer;
use alloc::vec::Vec;
use free2shard_coding::{rebuild, CodedBlock, Rebuilt, Shape};
use free2shard_types::{BadCodingProof, Layout, LoggedBlock, SeatId, ShardId};

/// `body`, correctly coded.
pub fn coded(layout: Layout, body: &[u8]) -> CodedBlock {
    let shape = Shape::new(layout, body.len() as u32).expect("a sound layout");
    CodedBlock::encode(shape, body).expect("the shape is the body's")
}

/// `body`, with one wrong bit in its last stripe of parity.
pub fn badly_coded(layout: Layout, body: &[u8]) -> CodedBlock {
    let block = coded(layout, body);
    let shape = block.shape();
    let mut columns = block.into_columns();
    *columns.last_mut().and_then(|column| column.last_mut()).expect("not empty") ^= 1;
    CodedBlock::commit(shape, columns).expect("the sizes are unchanged")
}

/// The proof against a badly coded block, from its first chunks.
pub fn bad_coding_proof(block: &CodedBlock) -> BadCodingProof {
    let indices = 0..block.shape().data_stripes() as u16;
    let chunks: Vec<_> = indices.map(|index| block.chunk(index).expect("k <= N")).collect();
    match rebuild(block.shape(), block.commitment(), &chunks) {
        Ok(Rebuilt::BadCoding(proof)) => proof,
        _ => panic!("the block is correctly coded"),
    }
}

/// A block as the log would hold it.
pub fn logged(shard: ShardId, seat: SeatId, block: &CodedBlock) -> LoggedBlock {
    LoggedBlock {
        round: 0,
        pointer: block.pointer(shard),
        layout: block.shape().layout(),
        machine_version: 1,
        seat,
        producer: Signer::owner(seat),
    }
}
