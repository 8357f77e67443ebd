use super::*;
use crate::merkle::Tree;
use free2shard_types::{BadCodingProof, Bounded, Layout, H256};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};
use reed_solomon_simd::engine::ShardsRefMut;

fn shape(chunks: u16, data_stripes: u16, length: u32) -> Shape {
    Shape::new(Layout { chunks, data_stripes, stripe_bytes: 128 }, length).unwrap()
}

/// A correct block whose padding is as random as its body.
fn random_block(rng: &mut StdRng, least_parity: u16) -> (CodedBlock, Vec<u8>) {
    let data_stripes = rng.gen_range(1..=9);
    let chunks = data_stripes + rng.gen_range(least_parity..=12);
    let shape = shape(chunks, data_stripes, 64 * rng.gen_range(1..=50));
    let body: Vec<u8> = (0..shape.columns() * shape.column_bytes()).map(|_| rng.gen()).collect();
    (CodedBlock::encode(shape, &body).unwrap(), body)
}

fn all_chunks(block: &CodedBlock) -> Vec<Chunk> {
    (0..block.shape().chunks() as u16).map(|index| block.chunk(index).unwrap()).collect()
}

fn any_k<'a>(rng: &mut StdRng, shape: Shape, chunks: &'a [Chunk]) -> Vec<&'a Chunk> {
    chunks.choose_multiple(rng, shape.data_stripes()).collect()
}

fn proof_from(shape: Shape, commitment: H256, chunks: Vec<&Chunk>) -> BadCodingProof {
    match rebuild(shape, commitment, chunks) {
        Ok(Rebuilt::BadCoding(proof)) => proof,
        other => panic!("expected a proof, got {other:?}"),
    }
}

fn corrupt(rng: &mut StdRng, block: CodedBlock) -> CodedBlock {
    let shape = block.shape();
    let mut columns = block.into_columns();
    let column = columns.choose_mut(rng).unwrap();
    let mut stripes: Vec<_> = column.chunks_mut(shape.stripe_bytes()).collect();
    // Changing at most N - k stripes cannot give another codeword.
    let count = rng.gen_range(1..=shape.chunks() - shape.data_stripes());
    for stripe in stripes.partial_shuffle(rng, count).0 {
        *stripe.choose_mut(rng).unwrap() ^= rng.gen_range(1..=255);
    }
    CodedBlock::commit(shape, columns).unwrap()
}

#[test]
fn any_k_chunks_give_the_same_body_even_if_its_padding_is_not_zero() {
    let rng = &mut StdRng::seed_from_u64(1);
    for _ in 0..200 {
        let (block, body) = random_block(rng, 0);
        let chunks = all_chunks(&block);
        let rebuilt =
            rebuild(block.shape(), block.commitment(), any_k(rng, block.shape(), &chunks));
        assert_eq!(rebuilt, Ok(Rebuilt::Body(body)));
    }
}

#[test]
fn any_k_chunks_of_corrupt_data_or_parity_give_a_proof_that_verifies() {
    let rng = &mut StdRng::seed_from_u64(2);
    for _ in 0..200 {
        let block = random_block(rng, 1).0;
        let block = corrupt(rng, block);
        let (shape, commitment, chunks) = (block.shape(), block.commitment(), all_chunks(&block));
        let proof = proof_from(shape, commitment, any_k(rng, shape, &chunks));
        assert_eq!(verify_bad_coding(shape, commitment, &proof), Ok(()));
    }
}

#[test]
fn a_block_that_takes_several_runs_of_the_decoder_is_rebuilt_or_its_bad_column_proved() {
    let (rng, shape) = (&mut StdRng::seed_from_u64(9), shape(40, 16, 600 << 10));
    let body: Vec<u8> = (0..shape.length()).map(|_| rng.gen()).collect();
    let block = CodedBlock::encode(shape, &body).unwrap();
    let rebuilt = rebuild(shape, block.commitment(), &all_chunks(&block)[24..]);
    assert!(rebuilt == Ok(Rebuilt::Body(body)));

    let mut columns = block.into_columns();
    columns[290][0] ^= 1;
    let block = CodedBlock::commit(shape, columns).unwrap();
    let proof = proof_from(shape, block.commitment(), any_k(rng, shape, &all_chunks(&block)));
    assert_eq!(proof.column, 290);
    assert_eq!(verify_bad_coding(shape, block.commitment(), &proof), Ok(()));
}

#[test]
fn garbage_in_a_tree_is_proved_although_the_chunks_under_it_are_withheld() {
    let rng = &mut StdRng::seed_from_u64(3);
    for _ in 0..100 {
        let shape = shape(rng.gen_range(4..=20), 3, 384);
        let body: Vec<u8> = (0..384).map(|_| rng.gen()).collect();
        let mut chunks = all_chunks(&CodedBlock::encode(shape, &body).unwrap());
        let withheld = rng.gen_range(0..chunks.len());
        let mut leaves: Vec<_> = chunks.iter().map(|c| merkle::leaf(&c.stripes[0].0)).collect();
        leaves[withheld] = H256(rng.gen());
        let tree = Tree::new(leaves.into_iter());
        let commitment = shape.commitment(merkle::leaf(&tree.root().0));
        chunks.remove(withheld);
        for chunk in &mut chunks {
            chunk.stripes[0].1 = Bounded::truncate_from(tree.path(chunk.index.into()));
        }

        let proof = proof_from(shape, commitment, any_k(rng, shape, &chunks));
        assert_eq!(verify_bad_coding(shape, commitment, &proof), Ok(()));
    }
}

#[test]
fn no_proof_verifies_against_a_correct_block() {
    let rng = &mut StdRng::seed_from_u64(4);
    for _ in 0..200 {
        let (block, body) = random_block(rng, 0);
        let (shape, commitment, chunks) = (block.shape(), block.commitment(), all_chunks(&block));
        let (roots, over_columns) = chunks[0].column_roots(shape, commitment).unwrap();
        let column = rng.gen_range(0..shape.columns());
        let mut opened = any_k(rng, shape, &chunks);
        opened.sort_by_key(|chunk| chunk.index);
        let positions = opened.iter().map(|chunk| (chunk.index, chunk.stripes[column].1.clone()));
        let data = body.chunks(shape.column_bytes()).nth(column).unwrap();
        let truthful = BadCodingProof {
            column: column as u32,
            root: roots[column],
            column_path: Bounded::truncate_from(over_columns.path(column)),
            data: Bounded::truncate_from(data.to_vec()),
            positions: Bounded::truncate_from(positions.collect()),
        };
        let verdict = |edit: &dyn Fn(&mut BadCodingProof)| {
            let mut proof = truthful.clone();
            edit(&mut proof);
            verify_bad_coding(shape, commitment, &proof).unwrap_err()
        };
        let byte = rng.gen_range(0..data.len());

        assert_eq!(verdict(&|_| ()), Error::CorrectlyCoded);
        assert_eq!(verdict(&|proof| proof.data[byte] ^= 1), Error::NotCommitted);
        assert_eq!(verdict(&|proof| proof.root.0[0] ^= 1), Error::NotCommitted);
        assert_eq!(verdict(&|proof| proof.column = u32::MAX), Error::NotCommitted);
        assert_eq!(verdict(&|proof| proof.data.truncate(byte)), Error::WrongSize);
        assert_eq!(verdict(&|proof| drop(proof.positions.pop())), Error::BadPositions);
        let last = shape.data_stripes() - 1;
        assert_eq!(verdict(&|proof| proof.positions[last].0 = u16::MAX), Error::OutOfRange);
        if last > 0 {
            // With a position repeated, fewer than k stripes would have to agree.
            let repeat =
                |proof: &mut BadCodingProof| proof.positions[1] = proof.positions[0].clone();
            assert_eq!(verdict(&repeat), Error::BadPositions);
        }
    }
}

#[test]
fn a_bad_or_repeated_chunk_is_dropped_and_the_next_is_used() {
    let block = CodedBlock::encode(shape(7, 3, 384), &[9; 384]).unwrap();
    let good = all_chunks(&block);
    let mut bad = good[0].clone();
    bad.stripes[0].0[5] ^= 1;
    let from = |chunks: &[&Chunk]| rebuild(block.shape(), block.commitment(), chunks.to_vec());

    let few = [&bad, &good[4], &good[4], &good[6]];
    assert_eq!(from(&few), Err(Error::TooFewChunks { have: 2, need: 3 }));
    assert_eq!(from(&[&few[..], &[&good[0]]].concat()), Ok(Rebuilt::Body(vec![9; 384])));
}

#[test]
fn the_chunk_check_covers_the_index_the_sizes_and_every_column() {
    let body: Vec<u8> = (0..1024).map(|n| (n / 5) as u8).collect();
    let block = CodedBlock::encode(shape(7, 3, 1024), &body).unwrap();
    let verdict = |edit: fn(&mut Chunk)| {
        let mut chunk = block.chunk(2).unwrap();
        edit(&mut chunk);
        chunk.check(block.shape(), block.commitment())
    };

    assert_eq!(verdict(|_| ()), Ok(()));
    assert_eq!(verdict(|chunk| chunk.index = 7), Err(Error::OutOfRange));
    assert_eq!(verdict(|chunk| chunk.index = 3), Err(Error::NotCommitted));
    assert_eq!(verdict(|chunk| chunk.stripes[2].0[127] ^= 1), Err(Error::NotCommitted));
    assert_eq!(verdict(|chunk| chunk.stripes[1].1.truncate(2)), Err(Error::NotCommitted));
    assert_eq!(verdict(|chunk| chunk.stripes[1].0.truncate(64)), Err(Error::WrongSize));
    assert_eq!(verdict(|chunk| chunk.stripes.truncate(2)), Err(Error::WrongSize));
    assert_eq!(block.chunk(7), Err(Error::OutOfRange));
}

#[test]
fn the_commitment_binds_the_length_and_the_layout() {
    let block = CodedBlock::encode(shape(7, 3, 256), &[1; 256]).unwrap();
    let chunk = block.chunk(0).unwrap();
    for other in [shape(7, 3, 192), shape(7, 4, 256), shape(8, 3, 256)] {
        assert_eq!(chunk.check(other, block.commitment()), Err(Error::NotCommitted));
    }
}

#[test]
fn a_shape_outside_the_limits_is_refused() {
    for (chunks, data_stripes, stripe_bytes, length) in [
        (4, 0, 64, 64),
        (4, 5, 64, 64),
        (1025, 2, 64, 64),
        (4, 2, 0, 64),
        (4, 2, 100, 64),
        (4, 2, 1088, 64),
        (4, 2, 64, u32::MAX),
    ] {
        let layout = Layout { chunks, data_stripes, stripe_bytes };
        assert_eq!(Shape::new(layout, length), Err(Error::BadShape));
    }
}

#[test]
fn an_empty_block_has_no_columns() {
    assert!(CodedBlock::encode(shape(4, 2, 0), &[]).unwrap().into_columns().is_empty());
    assert_eq!(CodedBlock::encode(shape(4, 2, 0), &[1]).err(), Some(Error::WrongSize));
}

#[test]
fn each_cell_is_proved_against_the_commitment_and_no_cell_past_the_length() {
    let rng = &mut StdRng::seed_from_u64(5);
    for _ in 0..20 {
        let (block, body) = random_block(rng, 0);
        let (shape, commitment) = (block.shape(), block.commitment());
        let cells = shape.length() as u64 / 64;
        for (cell, bytes) in (0..cells).zip(body.chunks(64)) {
            let mut proof = block.cell_proof(cell, 64).unwrap();
            assert_eq!(verify_cell(shape, commitment, cell, 64, &proof), Ok(bytes));
            assert_eq!(verify_cell(shape, commitment, cells, 64, &proof), Err(Error::OutOfRange));
            proof.stripe[0] ^= 1;
            assert_eq!(verify_cell(shape, commitment, cell, 64, &proof), Err(Error::NotCommitted));
        }
    }
}

/// Codes nothing, and counts the butterflies that the runtime's engine would do.
struct Counting<'a>(&'a core::cell::Cell<usize>);

impl reed_solomon_simd::engine::Engine for Counting<'_> {
    fn fft(&self, _: &mut ShardsRefMut, _: usize, size: usize, used: usize, _: usize) {
        let distances = (0..size.ilog2()).map(|level| 1usize << level);
        let butterflies: usize = distances.map(|it| it * used.div_ceil(2 * it)).sum();
        self.0.set(self.0.get() + butterflies);
    }

    fn ifft(&self, data: &mut ShardsRefMut, at: usize, size: usize, used: usize, skew: usize) {
        self.fft(data, at, size, used, skew);
    }

    fn mul(&self, _: &mut [[u8; 64]], _: u16) {}
}

#[test]
fn no_layout_gives_the_encoder_more_work_than_the_one_that_is_weighed() {
    let work = |chunks, data_stripes| {
        let (shape, count) = (shape(chunks, data_stripes, 0), Default::default());
        shape.extend(&vec![0; shape.column_bytes()], Counting(&count)).unwrap();
        count.get()
    };
    let weighed = work(1024, SLOWEST_DATA_STRIPES as u16);
    for chunks in [513, 769, 1000, 1024] {
        assert!((1..=chunks).all(|data_stripes| work(chunks, data_stripes) <= weighed));
    }
    assert!(work(1024, SLOWEST_DATA_STRIPES as u16 - 1) < weighed);
}
