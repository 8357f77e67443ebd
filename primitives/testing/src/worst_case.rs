use crate::Signer;
use alloc::vec::Vec;
use free2shard_machine::{
    apply, genesis,
    payments::{Genesis, Payments},
    trie::{NodeMap, Path, Trie},
    Scope, ShardMachine, Stepped, Writes,
};
use free2shard_types::{Balance, H256};

/// A machine whose slowest step can be benchmarked.
pub trait WorstCase: ShardMachine {
    /// A state, and the cell that takes longest on it. The cell must apply, and read every key that
    /// it writes.
    fn worst_case(scope: &Scope) -> (Self::Genesis, Vec<u8>);
}

impl WorstCase for Payments {
    fn worst_case(scope: &Scope) -> (Genesis, Vec<u8>) {
        let (payer, payee) = (Signer::new(0), Signer::new(1).account());
        let cell = payer.pay(scope, &payee, Balance::MAX / 4, 0);
        let rich = [payer.account(), payee].map(|account| (account, Balance::MAX / 2));
        (Genesis { balances: rich.into() }, cell)
    }
}

/// The root and nodes of `state`, with a full branch added at every nibble of every path that the
/// cell reads. No real keys could make a larger witness.
pub fn deepest_state<M: ShardMachine>(state: &M::Genesis, input: Stepped) -> (H256, NodeMap) {
    let (root, mut nodes) = genesis::<M>(state).expect("a valid genesis");
    let transaction = M::check(&input.scope, input.cell).expect("a valid cell");
    let mut trie = Trie::new(&nodes, root);
    let mut paths = Vec::new();
    let read = |path: &Path| {
        paths.push(*path);
        trie.get(path)
    };
    apply::<M>(&transaction, input.producer, read).expect("the cell applies");

    let mut siblings = Writes::new();
    for path in &paths {
        for (nibble, flip) in (0..2 * path.len()).flat_map(|at| (1..16u8).map(move |by| (at, by))) {
            let mut sibling = *path;
            sibling[nibble / 2] ^= flip << (4 * (nibble % 2));
            // Long enough that the branch holds the leaf's hash, and not the leaf.
            siblings.insert(sibling, Some([flip; 32].into()));
        }
    }
    trie.write(&siblings).expect("all nodes are at hand");
    let (root, added) = (trie.root(), trie.into_added());
    nodes.extend(added);
    (root, nodes)
}
