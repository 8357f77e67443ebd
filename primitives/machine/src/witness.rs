//! Proving a step or a read to somebody who has only the root.

use crate::{
    trie::{NodeMap, Nodes, Path, Trie, NODES_PER_KEY},
    Fault, Input, ShardMachine, State, Step,
};
use alloc::vec::Vec;
use free2shard_types::{Bounded, Witness, H256};
use sp_runtime::traits::{BlakeTwo256, Hash};

/// The nodes that `run` needs from the state with this root.
fn witness<T>(
    nodes: &dyn Nodes,
    root: H256,
    run: impl FnOnce(&mut Trie) -> Result<T, Fault>,
) -> Result<Witness, Fault> {
    let mut trie = Trie::recording(nodes, root);
    run(&mut trie)?;
    let nodes = trie.into_recorded().into_values().map(Bounded::try_from);
    let nodes = nodes.collect::<Result<Vec<_>, _>>().map_err(|_| Fault::OverLimit)?;
    nodes.try_into().map_err(|_| Fault::OverLimit)
}

/// Runs `run` on a witness, which may have at most `most` nodes and none to spare.
fn on_witness<T>(
    root: H256,
    witness: &Witness,
    most: u32,
    run: impl FnOnce(&mut Trie) -> Result<T, Fault>,
) -> Result<T, Fault> {
    if witness.len() > most as usize {
        return Err(Fault::OverLimit);
    }
    let nodes: NodeMap =
        witness.iter().map(|node| (BlakeTwo256::hash(node), node.to_vec())).collect();
    let mut trie = Trie::recording(&nodes, root);
    let result = run(&mut trie)?;
    (witness.len() <= trie.into_recorded().len()).then_some(result).ok_or(Fault::OverLimit)
}

impl Step<'_> {
    /// The nodes that [`Step::verify`] needs to execute it from the root `before`.
    pub fn prove<M: ShardMachine>(
        &self,
        nodes: &dyn Nodes,
        before: H256,
    ) -> Result<Witness, Fault> {
        witness(nodes, before, |trie| self.take::<M>(trie))
    }

    /// The root after it, given only the root before it and a witness with no node to spare.
    pub fn verify<M: ShardMachine>(&self, before: H256, witness: &Witness) -> Result<H256, Fault> {
        on_witness(before, witness, M::WITNESS_NODES, |trie| {
            self.take::<M>(trie).map(|_applied_or_not| trie.root())
        })
    }
}

/// [`Step::prove`], in round zero.
pub fn prove_step<'a, M: ShardMachine>(
    nodes: &dyn Nodes,
    before: H256,
    input: impl Into<Input<'a>>,
) -> Result<Witness, Fault> {
    Step::from(input.into()).prove::<M>(nodes, before)
}

/// [`Step::verify`], in round zero.
pub fn verify_step<'a, M: ShardMachine>(
    before: H256,
    input: impl Into<Input<'a>>,
    witness: &Witness,
) -> Result<H256, Fault> {
    Step::from(input.into()).verify::<M>(before, witness)
}

/// The nodes that [`verify_read`] needs to do `read`, of one key, under `root`.
pub fn prove_read<T>(
    nodes: &dyn Nodes,
    root: H256,
    read: impl FnOnce(&mut State) -> Result<T, Fault>,
) -> Result<Witness, Fault> {
    witness(nodes, root, |trie| read(&mut State::new(&mut |path: &Path| trie.get(path), 1)))
}

/// Does `read`, of one key, given only the root and a witness with no node to spare.
pub fn verify_read<T>(
    root: H256,
    witness: &Witness,
    read: impl FnOnce(&mut State) -> Result<T, Fault>,
) -> Result<T, Fault> {
    on_witness(root, witness, NODES_PER_KEY, |trie| {
        read(&mut State::new(&mut |path: &Path| trie.get(path), 1))
    })
}
