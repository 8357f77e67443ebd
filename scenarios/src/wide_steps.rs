//! Steps of 32 keys, which are bounded by their witness.

use codec::Encode;
use free2shard_machine::{
    trie::{path, Path},
    Fault, Halt, Scope, ShardMachine, State, Step, Stepped, Writes, WIDE_WITNESS_NODES,
};
use free2shard_state::{Overlay, Tree};
use free2shard_types::{limits::MAX_NODE_BYTES, AccountId, Witness, H256};
use rand::{rngs::StdRng, Rng, SeedableRng};

/// A cell is the first of 31 numbered keys. It pays a fee, and then tries to change them all.
struct Wide;

impl ShardMachine for Wide {
    const VERSION: u16 = 1;
    const CELL_BYTES: u32 = 4;
    const MAX_KEYS: u32 = 32;

    type Genesis = ();
    type Transaction = u32;
    type Rejection = Fault;

    fn genesis(_: &(), _: &mut State) -> Result<(), Halt<Fault>> {
        Ok(())
    }

    fn decode(_: &Scope, cell: &[u8]) -> Result<u32, Fault> {
        cell.try_into().map(u32::from_le_bytes).or(Err(Fault::BadValue))
    }

    fn authenticate(_: &Scope, _: &u32) -> Result<(), Fault> {
        Ok(())
    }

    fn apply(first: &u32, _: &AccountId, state: &mut State) -> Result<(), Halt<Fault>> {
        let done = state.attempt(|state| {
            state.update(b"fees", |fees: u64| Ok::<_, Fault>(fees))?;
            state.emit(first);
            (*first..first + 31).try_for_each(|key| match key % 4 {
                0 => state.remove(&key.encode()),
                _ => state.set(&key.encode(), &[key + first + 1; 20]),
            })?;
            Ok::<_, Halt<Fault>>(())
        });
        state.emit(&done.is_ok());
        state.update(b"fees", |fees: u64| Ok(fees + 1))
    }

    fn sender(_: &u32) -> AccountId {
        [0; 32].into()
    }
}

/// As long as an account of `pallet-balances`, and each its own.
fn values(keys: std::ops::Range<u32>) -> Writes {
    keys.map(|key| (path(&key.encode()), Some([key; 20].encode()))).collect()
}

/// Runs a cell as a node does, and holds the runtime's check to the same root. Says whether all of it
/// was done.
fn run(tree: &mut Tree, state: &mut Overlay, first: u32) -> (bool, Witness) {
    let (scope, cell) = (Scope { genesis: H256::zero(), shard: 0, version: 1 }, &first.encode());
    let producer = &[0; 32].into();
    let step = Step::of_cell(Stepped { scope, producer, cell }, 0);
    let effects = step.run::<Wide>(state).unwrap();
    let witness = step.prove::<Wide>(&tree.nodes(), tree.root()).unwrap();
    let checked = step.verify::<Wide>(tree.root(), &witness);
    tree.write(&effects.writes);
    assert_eq!(checked, Ok(tree.root()));

    let is_done = effects.events.last() == Some(&true.encode());
    assert_eq!(
        (effects.writes.len(), effects.events.len()),
        if is_done { (32, 2) } else { (1, 1) }
    );
    state.extend(effects.writes);
    (is_done, witness)
}

#[test]
fn a_step_of_32_keys_in_a_state_of_a_million_fits_its_witness() {
    let (mut tree, mut largest) = (Tree::default(), (0, 0));
    tree.write(&values(0..1_000_000));
    let mut state = Overlay::new(tree.clone());
    for first in (0..1_000_000).step_by(5000) {
        let (is_done, witness) = run(&mut tree, &mut state, first);
        assert!(is_done);
        let nodes = witness.len() as u32 + free2shard_machine::inlined_nodes::<Wide>(&witness);
        largest = largest.max((nodes, witness.encoded_size() as u32));
    }
    println!("the largest witness has {} nodes and {} bytes", largest.0, largest.1);
    assert!(largest.0 <= WIDE_WITNESS_NODES && largest.1 <= WIDE_WITNESS_NODES * MAX_NODE_BYTES);
}

#[test]
fn node_and_runtime_agree_on_which_step_is_too_deep_and_that_one_still_pays_its_fee() {
    let (rng, mut outcomes) = (&mut StdRng::seed_from_u64(1), [0; 2]);
    for _ in 0..200 {
        let mut tree = Tree::default();
        tree.write(&values(0..rng.gen_range(0..60)));
        // As ground keys would, and still in the overlay, as earlier steps of a block leave them.
        let (mut state, most) = (Overlay::new(tree.clone()), rng.gen_range(1..24));
        let mut siblings = Writes::new();
        for key in 0..60u32 {
            for nibble in
                (0..rng.gen_range(0..most)).map(|at: usize| at * rng.gen_range(1..=2) % 40)
            {
                let mut sibling: Path = path(&key.encode());
                sibling[nibble / 2] ^= 1 << (4 * (1 - nibble % 2));
                siblings.insert(sibling, Some(vec![key as u8; nibble]));
            }
        }
        tree.write(&siblings);
        state.extend(siblings);
        for _ in 0..3 {
            outcomes[usize::from(run(&mut tree, &mut state, rng.gen_range(0..30)).0)] += 1;
        }
        assert_eq!(tree.read(|it| it.get(b"fees")), Ok(Some(3u64)));
    }
    assert!(outcomes.iter().all(|count| *count > 100), "{outcomes:?}");
}
