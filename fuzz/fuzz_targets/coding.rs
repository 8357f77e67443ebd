//! The chunk check, rebuilding, the bad-coding proof and the cell proof. Random bytes would never
//! pass a Merkle check, so this corrupts real blocks and real proofs.

#![no_main]

use codec::{Decode, Encode};
use free2shard_coding::{
    rebuild, verify_bad_coding, verify_cell, Chunk, CodedBlock, Rebuilt, Shape,
};
use free2shard_types::Layout;

type Edits = Vec<(u16, u8)>;

fn edit(bytes: &mut [u8], edits: &Edits) {
    for (at, flip) in edits {
        bytes[usize::from(*at) % bytes.len()] ^= flip;
    }
}

/// `value` with its encoding edited, if that still decodes.
fn edited<T: Encode + Decode>(value: &T, edits: &Edits) -> Option<T> {
    let mut bytes = value.encode();
    edit(&mut bytes, edits);
    T::decode(&mut &bytes[..]).ok()
}

fn check(
    (sizes, order, in_block, in_proof, mut body): ([u8; 5], u8, Edits, Edits, Vec<u8>),
) -> Option<()> {
    let [chunks, data_stripes, width, cells, cell] = sizes.map(u16::from);
    let layout = Layout {
        chunks: chunks % 20,
        data_stripes: data_stripes % 20,
        stripe_bytes: width % 3 * 64,
    };
    let shape = Shape::new(layout, u32::from(cells % 24 + 1) * 64).ok()?;
    body.resize(shape.columns() * shape.column_bytes(), 0);
    let correct = CodedBlock::encode(shape, &body).expect("the body fits");

    let mut stripes = correct.clone().into_columns().concat();
    edit(&mut stripes, &in_block);
    let columns = stripes.chunks(shape.chunks() * shape.stripe_bytes()).map(<[u8]>::to_vec);
    let block = CodedBlock::commit(shape, columns.collect()).expect("the sizes are unchanged");
    let commitment = block.commitment();

    let mut chunks: Vec<Chunk> =
        (0..layout.chunks).map(|at| block.chunk(at).expect("in range")).collect();
    chunks.rotate_left(usize::from(order) % shape.chunks());
    let spoilt = edited(&chunks[0], &in_proof);
    let rebuilt =
        rebuild(shape, commitment, spoilt.iter().chain(&chunks)).expect("N chunks are valid");
    let from_the_others =
        rebuild(shape, commitment, chunks.iter().rev()).expect("N chunks are valid");
    match rebuilt {
        Rebuilt::Body(ref body) => {
            assert_eq!(rebuilt, from_the_others);
            assert_eq!(
                CodedBlock::encode(shape, body).expect("the body fits").commitment(),
                commitment
            );
        }
        Rebuilt::BadCoding(proof) => {
            assert!(matches!(from_the_others, Rebuilt::BadCoding(_)));
            assert_eq!(verify_bad_coding(shape, commitment, &proof), Ok(()));
            if let Some(proof) = edited(&proof, &in_proof) {
                let _ = verify_bad_coding(shape, commitment, &proof);
                assert!(verify_bad_coding(shape, correct.commitment(), &proof).is_err());
            }
        }
    }

    let proof = edited(&correct.cell_proof(cell.into(), 64).ok()?, &in_proof)?;
    let shown = verify_cell(shape, correct.commitment(), cell.into(), 64, &proof).ok()?;
    assert_eq!(Some(shown), body.chunks(64).nth(cell.into()));
    Some(())
}

libfuzzer_sys::fuzz_target!(|input: ([u8; 5], u8, Edits, Edits, Vec<u8>)| {
    check(input);
});
