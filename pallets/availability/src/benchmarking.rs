use crate::*;
use alloc::vec;
use frame_benchmarking::v2::*;
use frame_system::RawOrigin;
use free2shard_coding::{verify_cell, SLOWEST_DATA_STRIPES};
use free2shard_testing::{
    bad_coding_proof, badly_coded, coded, force_largest_epoch, logged, Signer,
};
use free2shard_types::{limits::*, traits::*, *};

fn largest<T: Config>() {
    force_largest_epoch::<T::Clock>(|_| ());
    T::Members::force_members(Signer::crowd(MAX_MEMBERS));
}

/// A vote for every pointer of the largest ballot, on which all the other members have voted.
fn last_vote<T: Config>() -> Signed<Vote> {
    largest::<T>();
    let round = T::Pointers::force_ballot(Ballot {
        id: H256::zero(),
        epoch: T::Clock::round().epoch,
        seed: H256::zero(),
        pointers: MAX_MEMBERS as u16,
        quorum: 1,
        // The benchmark runner moves from block 0 to block 1 after the set-up.
        end: T::Clock::now() + 1,
    });
    let all = MAX_MEMBERS as usize;
    let votes = Bounded::truncate_from(vec![1; all]);
    Tallies::<T>::insert(round, Tally { voters: (1..all).collect(), votes });
    let vote = Vote { round, ballot: H256::zero(), held: (0..all).collect() };
    Signer::new(0).sign(T::Clock::genesis(), vote)
}

fn widest(chunks: u32, data_stripes: u32) -> Layout {
    Layout {
        chunks: chunks as u16,
        data_stripes: data_stripes as u16,
        stripe_bytes: MAX_STRIPE_BYTES as u16,
    }
}

/// A report against a block with the widest stripes. A longer block would add only a few hashes.
fn report<T: Config>(chunks: u32, data_stripes: u32) -> Signed<BadCoding> {
    largest::<T>();
    // The encoder skips zeros, so the data must have few.
    let words = (0..data_stripes * MAX_STRIPE_BYTES / 32).flat_map(Signer::seed);
    let block = badly_coded(widest(chunks, data_stripes), &words.collect::<alloc::vec::Vec<_>>());
    let item = T::Pointers::force_append(logged(0, 0, &block));
    let report = BadCoding { shard: 0, item, proof: bad_coding_proof(&block) };
    Signer::new(1).sign(T::Clock::genesis(), report)
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn vote() {
        let signed = last_vote::<T>();
        let round = signed.payload.round;

        #[extrinsic_call]
        _(RawOrigin::Authorized, signed);

        assert!(Tallies::<T>::get(round).voters.contains(0));
    }

    #[benchmark]
    fn authorize_vote() {
        let signed = last_vote::<T>();

        #[block]
        {
            assert!(Pallet::<T>::check_vote(&signed).is_ok());
        }
    }

    #[benchmark]
    fn count_votes() {
        last_vote::<T>();
        frame_system::Pallet::<T>::set_block_number((T::Clock::now() + 2).into());

        #[block]
        {
            assert!(Pallet::<T>::count_votes().is_some());
        }

        assert!(JustCounted::<T>::exists());
    }

    #[benchmark]
    fn prove_bad_coding() {
        let report = report::<T>(4, 2);

        #[extrinsic_call]
        _(RawOrigin::Authorized, report);

        assert_eq!(VoidedCount::<T>::get(), 1);
    }

    /// No line bounds the encoder's time, which steps at powers of two. So every sample runs the
    /// encoder at its slowest, and adds the part that is linear: a stripe and its path, `k` times.
    #[benchmark]
    fn authorize_prove_bad_coding(k: Linear<1, { MAX_MEMBERS - 1 }>) {
        let report = report::<T>(MAX_MEMBERS, SLOWEST_DATA_STRIPES);
        let block = coded(widest(MAX_MEMBERS, 1), &[1; MAX_STRIPE_BYTES as usize]);
        let (shape, commitment) = (block.shape(), block.commitment());
        let stripe = block.cell_proof(0, MAX_STRIPE_BYTES).expect("the block has one stripe");

        #[block]
        {
            assert!(Pallet::<T>::check_bad_coding(&report).is_ok());
            for _ in 0..k {
                assert!(verify_cell(shape, commitment, 0, MAX_STRIPE_BYTES, &stripe).is_ok());
            }
        }
    }

    /// A Wasm instance builds the tables once, so this needs `--repeat 1`.
    #[benchmark]
    fn build_coding_tables() {
        #[block]
        {
            free2shard_coding::build_tables();
        }
    }
}
