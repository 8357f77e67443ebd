use crate::{
    trie::{NodeMap, Nodes, Path, Trie, NODES_PER_KEY},
    Fault, Halt, Scope, ShardMachine, State, Writes,
};
use alloc::vec::Vec;
use free2shard_types::{AccountId, Bounded, Delivery, Witness, H256};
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

/// What one step executes.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// A cell of a block.
    Cell(Stepped<'a>),
    /// Something that the root chain delivers.
    Delivery(Scope, &'a Delivery),
}

impl<'a> From<Stepped<'a>> for Input<'a> {
    fn from(cell: Stepped<'a>) -> Self {
        Self::Cell(cell)
    }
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

type Read = Result<Option<Vec<u8>>, Fault>;

/// What `run` would write to the state that `read` reads, within the limits of one step.
fn writes_of<M: ShardMachine>(
    mut read: impl FnMut(&Path) -> Read,
    run: impl FnOnce(&mut State) -> Outcome<M>,
) -> Result<Writes, Halt<M::Rejection>> {
    // Noted here, so that a machine which swallows the error cannot take it for an absent value.
    let mut failed = None;
    let mut watched = |path: &Path| read(path).inspect_err(|fault| failed = Some(*fault));
    let mut state = State::new(&mut watched, M::MAX_KEYS);
    let result = run(&mut state).map(|()| state.into_writes());
    failed.map_or(result, |fault| Err(fault.into()))
}

/// What a checked transaction would write to the state that `read` reads.
pub fn apply<M: ShardMachine>(
    transaction: &M::Transaction,
    producer: &AccountId,
    read: impl FnMut(&Path) -> Read,
) -> Result<Writes, Halt<M::Rejection>> {
    writes_of::<M>(read, |state| M::apply(transaction, producer, state))
}

/// What a delivery would write to the state that `read` reads.
pub fn deliver<M: ShardMachine>(
    scope: &Scope,
    delivery: &Delivery,
    read: impl FnMut(&Path) -> Read,
) -> Result<Writes, Halt<M::Rejection>> {
    writes_of::<M>(read, |state| M::deliver(scope, delivery, state))
}

/// Executes one step, whatever its bytes. Fails only if `trie` lacks a node.
pub fn step<'a, M: ShardMachine>(
    trie: &mut Trie,
    input: impl Into<Input<'a>>,
) -> Result<Outcome<M>, Fault> {
    let read = |path: &Path| trie.get(path);
    let writes = match input.into() {
        Input::Cell(Stepped { scope, producer, cell }) => M::check(&scope, cell)
            .map_err(Halt::Rejected)
            .and_then(|transaction| apply::<M>(&transaction, producer, read)),
        Input::Delivery(scope, delivery) => deliver::<M>(&scope, delivery, read),
    };
    match writes {
        Ok(writes) => trie.write(&writes).map(Ok),
        Err(Halt::Fault(Fault::MissingNode)) => Err(Fault::MissingNode),
        Err(no_op) => Ok(Err(no_op)),
    }
}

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

/// The nodes that [`verify_step`] needs to execute a step from the root `before`.
pub fn prove_step<'a, M: ShardMachine>(
    nodes: &dyn Nodes,
    before: H256,
    input: impl Into<Input<'a>>,
) -> Result<Witness, Fault> {
    witness(nodes, before, |trie| step::<M>(trie, input))
}

/// The root after a step, given only the root before it and a witness with no node to spare.
pub fn verify_step<'a, M: ShardMachine>(
    before: H256,
    input: impl Into<Input<'a>>,
    witness: &Witness,
) -> Result<H256, Fault> {
    on_witness(before, witness, witness_nodes::<M>(), |trie| {
        step::<M>(trie, input).map(|_applied_or_not| trie.root())
    })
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
