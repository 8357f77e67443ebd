use super::*;
use free2shard_types::{Bounded, Witness};
use rand::{rngs::StdRng, Rng, SeedableRng};

/// Takes a cell as pairs of a key and a value's length, where zero removes. It hides read errors.
struct Careless;

impl ShardMachine for Careless {
    const VERSION: u16 = 1;
    const CELL_BYTES: u32 = 64;
    const MAX_KEYS: u32 = 2;
    type Genesis = ();
    type Transaction = Vec<u8>;
    type Rejection = u8;

    fn genesis(_: &(), _: &mut State) -> Outcome<Self> {
        Ok(())
    }

    fn authenticate(_: &Scope, _: &Self::Transaction) -> Result<(), Self::Rejection> {
        Ok(())
    }

    fn decode(_: &Scope, cell: &[u8]) -> Result<Vec<u8>, u8> {
        Ok(cell.to_vec())
    }

    fn apply(cell: &Vec<u8>, _: &AccountId, state: &mut State) -> Outcome<Self> {
        for pair in cell.chunks(2) {
            let old = state.get::<Vec<u8>>(&pair[..1]).unwrap_or_default();
            match pair[1] {
                0 if old.is_none() => return Err(Halt::Rejected(0)),
                0 => state.remove(&pair[..1])?,
                length => state.set(&pair[..1], &vec![pair[0]; usize::from(length) * 3])?,
            }
        }
        Ok(())
    }

    fn sender(_: &Vec<u8>) -> AccountId {
        PRODUCER
    }
}

/// Runs a cell as the node does, and checks that the runtime's way gives the same root.
fn run_both_ways<M: ShardMachine>(shard: &mut Shard, cell: &[u8]) -> bool {
    let before = shard.root;
    let witness = prove_step::<M>(&shard.nodes, before, input(cell)).unwrap();
    let applied = shard.run::<M>(cell).is_ok();
    assert_eq!(verify_step::<M>(before, input(cell), &witness), Ok(shard.root));
    applied
}

#[test]
fn the_node_and_the_one_step_check_agree_on_arbitrary_bytes() {
    let rng = &mut StdRng::seed_from_u64(1);
    let mut shard = Shard::with((0..40).map(|user| (id(user), 1000)));
    let mut applied = 0;
    for _ in 0..600 {
        let from = rng.gen_range(0..50);
        let nonce = shard.account(&id(from)).nonce + u64::from(rng.gen_ratio(1, 10));
        let mut cell = cell(from, rng.gen(), rng.gen_range(0..400), nonce);
        match rng.gen_range(0..5) {
            0 => rng.fill(&mut cell[..]),
            1 => cell[rng.gen_range(0..192)] = rng.gen(),
            _ => (),
        }
        applied += u32::from(run_both_ways::<Payments>(&mut shard, &cell));
    }
    assert!((150..450).contains(&applied), "both outcomes are covered: {applied}");
}

#[test]
fn witnesses_also_cover_removals_and_long_values() {
    let rng = &mut StdRng::seed_from_u64(2);
    let mut shard = Shard::with([]);
    for _ in 0..2000 {
        let pair = |_| [rng.gen_range(0..40), rng.gen_range(0..2) * rng.gen_range(1..190)];
        run_both_ways::<Careless>(&mut shard, [(); 2].map(pair).as_flattened());
    }
    for key in 0..40 {
        run_both_ways::<Careless>(&mut shard, &[key, 0]);
    }
    assert_eq!(shard.root, trie::empty_root());
}

#[test]
fn a_witness_that_lacks_a_node_is_an_error_and_never_an_absent_account() {
    let shard = Shard::with((0..200).map(|user| (id(user), 1000)));
    let cell = cell(1, 2, 5, 0);
    let witness = prove_step::<Payments>(&shard.nodes, shard.root, input(&cell)).unwrap();
    assert!(witness.len() > 3);
    for missing in 0..witness.len() {
        let mut partial = witness.clone();
        partial.remove(missing);
        let result = verify_step::<Payments>(shard.root, input(&cell), &partial);
        assert_eq!(result, Err(Fault::MissingNode));
    }
}

#[test]
fn a_machine_cannot_hide_a_missing_node() {
    let result = verify_step::<Careless>(H256::zero(), input(&[1, 0]), &Witness::new());
    assert_eq!(result, Err(Fault::MissingNode));
}

#[test]
fn a_step_that_no_witness_could_hold_is_a_no_op() {
    let mut shard = Shard::with([]);
    for cell in [&[1, 1, 2, 1, 3, 1][..], &[1, 255]] {
        assert_eq!(shard.run::<Careless>(cell), Err(Halt::Fault(Fault::OverLimit)));
        assert_eq!(shard.root, trie::empty_root());
    }
}

#[test]
fn a_witness_with_ballast_is_refused() {
    let shard = Shard::with([(id(1), 1000)]);
    let cell = cell(1, 2, 5, 0);
    let witness = prove_step::<Payments>(&shard.nodes, shard.root, input(&cell)).unwrap();
    for ballast in [witness[0].clone(), Bounded::truncate_from(vec![1; 500])] {
        let mut padded = witness.clone();
        padded.force_push(ballast);
        assert_eq!(
            verify_step::<Payments>(shard.root, input(&cell), &padded),
            Err(Fault::OverLimit)
        );
    }
}

#[test]
fn a_witness_with_too_many_nodes_is_refused() {
    let nodes = vec![Bounded::new(); witness_nodes::<Payments>() as usize + 1];
    let result = verify_step::<Payments>(H256::zero(), input(&[]), &Bounded::truncate_from(nodes));
    assert_eq!(result, Err(Fault::OverLimit));
}
