use crate::{
    trie::{NodeMap, Nodes, Path, Trie, NODES_PER_KEY},
    Fault, Halt, Scope, ShardMachine, State, Writes,
};
use alloc::vec::Vec;
use free2shard_types::{AccountId, Bounded, Witness, H256};
use sp_runtime::traits::{BlakeTwo256, Hash};

/// Whether a cell was applied, or why it was a no-op.
pub type Outcome<M> = Result<(), Halt<<M as ShardMachine>::Rejection>>;

/// One cell in its place.
#[derive(Clone, Copy)]
pub struct Stepped<'a> {
    /// The chain, shard and machine version.
    pub scope: Scope,
    /// The producer of its block.
    pub producer: &'a AccountId,
    /// Its bytes.
    pub cell: &'a [u8],
}

/// The most nodes in a witness of `M`.
pub const fn witness_nodes<M: ShardMachine>() -> u32 {
    M::MAX_KEYS.saturating_mul(NODES_PER_KEY)
}

/// A shard's initial root and the nodes under it.
pub fn genesis<M: ShardMachine>(
    genesis: &M::Genesis,
) -> Result<(H256, NodeMap), Halt<M::Rejection>> {
    let mut empty = |_: &Path| Ok(None);
    let mut state = State::new(&mut empty, u32::MAX);
    M::genesis(genesis, &mut state)?;
    let mut trie = Trie::new(&(), crate::trie::empty_root());
    trie.write(&state.into_writes())?;
    Ok((trie.root(), trie.into_added()))
}

/// What a checked transaction would write to the state that `read` reads.
pub fn apply<M: ShardMachine>(
    transaction: &M::Transaction,
    producer: &AccountId,
    mut read: impl FnMut(&Path) -> Result<Option<Vec<u8>>, Fault>,
) -> Result<Writes, Halt<M::Rejection>> {
    // Noted here, so that a machine which swallows the error cannot take it for an absent value.
    let mut failed = None;
    let mut watched = |path: &Path| read(path).inspect_err(|fault| failed = Some(*fault));
    let mut state = State::new(&mut watched, M::MAX_KEYS);
    let result = M::apply(transaction, producer, &mut state).map(|()| state.into_writes());
    failed.map_or(result, |fault| Err(fault.into()))
}

/// Executes one cell, whatever its bytes. Fails only if `trie` lacks a node.
pub fn step<M: ShardMachine>(trie: &mut Trie, input: Stepped) -> Result<Outcome<M>, Fault> {
    let writes = M::check(&input.scope, input.cell)
        .map_err(Halt::Rejected)
        .and_then(|transaction| apply::<M>(&transaction, input.producer, |path| trie.get(path)));
    match writes {
        Ok(writes) => trie.write(&writes).map(Ok),
        Err(Halt::Fault(Fault::MissingNode)) => Err(Fault::MissingNode),
        Err(no_op) => Ok(Err(no_op)),
    }
}

/// The nodes that [`verify_step`] needs to execute a cell from the root `before`.
pub fn prove_step<M: ShardMachine>(
    nodes: &dyn Nodes,
    before: H256,
    input: Stepped,
) -> Result<Witness, Fault> {
    let mut trie = Trie::recording(nodes, before);
    let _applied_or_not = step::<M>(&mut trie, input)?;
    let nodes = trie.into_recorded().into_values().map(Bounded::try_from);
    let nodes = nodes.collect::<Result<Vec<_>, _>>().map_err(|_| Fault::OverLimit)?;
    nodes.try_into().map_err(|_| Fault::OverLimit)
}

/// The root after a cell, given only the root before it and a witness with no node to spare.
pub fn verify_step<M: ShardMachine>(
    before: H256,
    input: Stepped,
    witness: &Witness,
) -> Result<H256, Fault> {
    if witness.len() > witness_nodes::<M>() as usize {
        return Err(Fault::OverLimit);
    }
    let nodes: NodeMap =
        witness.iter().map(|node| (BlakeTwo256::hash(node), node.to_vec())).collect();
    let mut trie = Trie::recording(&nodes, before);
    let _applied_or_not = step::<M>(&mut trie, input)?;
    let after = trie.root();
    (witness.len() <= trie.into_recorded().len()).then_some(after).ok_or(Fault::OverLimit)
}
