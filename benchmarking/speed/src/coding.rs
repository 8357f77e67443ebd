//! Our coding beside Polkadot's coder, which hashes each chunk and commits to the hashes.

use crate::{case, medians, Cases};
use free2shard_coding::{CodedBlock, Gathered, Rebuilt, Shape};
use free2shard_types::Params;
use rand::{rngs::StdRng, RngCore, SeedableRng};
use rayon::prelude::*;
use reed_solomon_novelpoly::{CodeParams, WrappedShard};
use sp_io::hashing::blake2_256;

pub const BYTES: usize = 4 << 20;
const RUNS: usize = 7;

/// That coder has no threads of its own, so each core gets an equal part of the block.
struct Polkadot {
    code: CodeParams,
    part: usize,
}

type Chunks = Vec<(WrappedShard, [u8; 32])>;

impl Polkadot {
    fn encode_part(&self, part: &[u8]) -> (Chunks, [u8; 32]) {
        let chunks =
            self.code.make_encoder().encode::<WrappedShard>(part).expect("valid parameters");
        let hashes: Vec<_> = chunks.iter().map(|chunk| blake2_256(chunk.as_ref())).collect();
        let root = blake2_256(hashes.as_flattened());
        (chunks.into_iter().zip(hashes).collect(), root)
    }

    fn encode(&self, body: &[u8]) -> Vec<(Chunks, [u8; 32])> {
        body.par_chunks(self.part).map(|part| self.encode_part(part)).collect()
    }

    /// From the last `need` chunks, none of which has data as it is.
    fn rebuild(&self, parts: &[(Chunks, [u8; 32])], need: usize) {
        parts.par_iter().for_each(|(chunks, root)| {
            let held = chunks.iter().enumerate().map(|(at, (chunk, hash))| {
                (at + need >= chunks.len() && blake2_256(chunk.as_ref()) == *hash)
                    .then(|| chunk.clone())
            });
            let body = self.code.make_encoder().reconstruct(held.collect()).expect("enough chunks");
            assert_eq!(self.encode_part(&body[..self.part]).1, *root);
        });
    }
}

pub fn block(members: u16, bytes: usize) -> (Shape, Vec<u8>) {
    let mut body = vec![0; bytes];
    StdRng::seed_from_u64(1).fill_bytes(&mut body);
    (
        Shape::new(Params::production().layout(members), bytes as u32).expect("within the limits"),
        body,
    )
}

pub fn cases() -> Cases {
    let mut cases = Cases::new();
    for members in [100, 1000] {
        let (shape, body) = block(members, BYTES);
        let need = shape.data_stripes();
        let code = CodeParams::derive_parameters(shape.chunks(), need).expect("valid parameters");
        let polkadot = Polkadot { code, part: BYTES >> rayon::current_num_threads().ilog2() };
        let encode = || CodedBlock::encode(shape, &body).expect("it fits");

        let encode_and_cut = || {
            let coded = encode();
            let cut = |at| drop(std::hint::black_box(coded.chunk(at).expect("in range")));
            (0..members).into_par_iter().for_each(cut);
        };

        let (coded, theirs) = (encode(), polkadot.encode(&body));
        let worst: Vec<_> =
            (members - need as u16..members).map(|at| coded.chunk(at).expect("in range")).collect();
        let rebuild = || {
            let mut gathered = Gathered::new(shape, coded.commitment());
            gathered.add(worst.iter().cloned());
            assert!(
                matches!(gathered.rebuild(), Ok(Rebuilt::Body(rebuilt)) if rebuilt[..BYTES] == body)
            );
        };
        for (name, times) in [
            ("encode", medians(RUNS, encode_and_cut, || drop(polkadot.encode(&body)))),
            ("rebuild", medians(RUNS, rebuild, || polkadot.rebuild(&theirs, need))),
        ] {
            let [ours, baseline] = times.map(|time| (BYTES >> 20) as f64 / time);
            cases.insert(format!("{name}, N={members}"), case(ours, baseline, "MiB/s"));
        }
    }
    cases
}
