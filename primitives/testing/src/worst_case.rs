use crate::Signer;
use alloc::{collections::BTreeSet, vec::Vec};
use free2shard_machine::{
    execute, genesis,
    payments::{Expiring, FastTransfer, Genesis, Order, Payments, Signature, Transfer},
    prove_read,
    trie::{empty_root, NodeMap, Path, Trie},
    Fault, Flat, Scope, ShardMachine, State, Stepped, Writes, NODES_BESIDE_BRANCHES,
};
use free2shard_types::{AccountId, Balance, Destination, RoundIndex, Witness, H256};

/// A machine whose slowest step can be benchmarked.
pub trait WorstCase: ShardMachine {
    /// A state, and the cell that takes longest on it. The cell must apply, and use enough keys
    /// to fill a witness: all that it may, or at least seven of a machine with over eleven.
    fn worst_case(scope: &Scope) -> (Self::Genesis, Vec<u8>);
}

impl WorstCase for Payments {
    /// An export, since no other cell writes four keys.
    fn worst_case(scope: &Scope) -> (Genesis, Vec<u8>) {
        let (payer, payee) = (Signer::new(0), Signer::new(1).account());
        let cell = match scope.version {
            Payments::MARKET_VERSION.. => slowest_export(scope, &payer, payee.clone()),
            _ => payer.export(scope, (Destination::Root, &payee), Balance::MAX / 4, 0),
        };
        let rich = [payer.account(), payee].map(|account| (account, Balance::MAX / 2));
        (Genesis { balances: rich.into() }, cell)
    }
}

/// A fast one that expires and is wrapped: it is unpacked, hashed twice, and emits an event.
fn slowest_export(scope: &Scope, payer: &Signer, to: AccountId) -> Vec<u8> {
    let (amount, fee) = (Expiring::MAX_AMOUNT, Order::MAX_FEE);
    let transfer = Transfer { from: payer.account(), to, amount, fee, nonce: 0 };
    let fast = FastTransfer { transfer, to_shard: 0, fast_fee: u64::MAX };
    let order = Order::Fast(fast).until(RoundIndex::MAX);
    let message = [&b"<Bytes>"[..], &order.signing_hash(scope).0[..], &b"</Bytes>"[..]].concat();
    order.into_wrapped_cell(Signature::Sr25519(payer.sign_bytes(&message)))
}

/// The root and nodes of `state`, with a full branch added at every nibble of every path that the
/// cell reads or writes. No real keys could make a larger witness.
pub fn deepest_state<M: ShardMachine>(state: &M::Genesis, input: Stepped) -> (H256, NodeMap) {
    deep_state::<M>(state, input, usize::MAX)
}

/// The same, with at most `depth` full branches on each path.
pub fn deep_state<M: ShardMachine>(
    state: &M::Genesis,
    input: Stepped,
    depth: usize,
) -> (H256, NodeMap) {
    let (genesis, paths) = paths_of::<M>(state, input);
    deepen(genesis, &paths, depth)
}

/// How many keys a cell uses on a genesis state.
pub fn keys_of<M: ShardMachine>(state: &M::Genesis, input: Stepped) -> u32 {
    paths_of::<M>(state, input).1.len() as u32
}

/// The most branches on each of so many paths that a witness of `M` has room for.
pub fn fitting_depth<M: ShardMachine>(keys: u32) -> u32 {
    (M::WITNESS_NODES.saturating_sub(1) / keys.max(1) + 1).saturating_sub(NODES_BESIDE_BRANCHES)
}

/// A genesis state, and the paths that a cell reads or writes there.
fn paths_of<M: ShardMachine>(state: &M::Genesis, input: Stepped) -> ((H256, NodeMap), Vec<Path>) {
    let (root, nodes) = genesis::<M>(state).expect("a valid genesis");
    let transaction = M::check(&input.scope, input.cell).expect("a valid cell");
    let (mut trie, mut paths) = (Trie::new(&nodes, root), BTreeSet::new());
    let mut read = Flat(|path: &Path| {
        paths.insert(*path);
        trie.get(path)
    });
    let done = execute::<M>(&transaction, input.producer, (input.scope, 0), &mut read);
    paths.extend(done.expect("the cell applies").writes.into_keys());
    ((root, nodes), paths.into_iter().collect())
}

/// The root of the state that `write` makes, and the longest proof that `read` could need there.
pub fn deepest_read<T>(
    write: impl FnOnce(&mut State),
    read: impl Fn(&mut State) -> Result<T, Fault>,
) -> (H256, Witness) {
    let mut empty = |_: &Path| Ok(None);
    let mut state = State::new(&mut empty, u32::MAX);
    write(&mut state);
    let mut trie = Trie::new(&(), empty_root());
    trie.write(&state.into_writes()).expect("the empty state has all its nodes");

    let mut paths = Vec::new();
    let mut noted = |path: &Path| {
        paths.push(*path);
        trie.get(path)
    };
    read(&mut State::new(&mut noted, 1)).expect("one key is read");
    let (root, nodes) = deepen((trie.root(), trie.into_added()), &paths, usize::MAX);
    (root, prove_read(&nodes, root, read).expect("all nodes are at hand"))
}

/// Adds a full branch at each of the first `depth` nibbles of each path.
fn deepen((root, mut nodes): (H256, NodeMap), paths: &[Path], depth: usize) -> (H256, NodeMap) {
    let mut siblings = Writes::new();
    for path in paths {
        let nibbles = 0..depth.min(2 * path.len());
        for (nibble, flip) in nibbles.flat_map(|at| (1..16u8).map(move |by| (at, by))) {
            let mut sibling = *path;
            sibling[nibble / 2] ^= flip << (4 * (1 - nibble % 2));
            // Long enough that the branch holds the leaf's hash, and not the leaf.
            siblings.insert(sibling, Some([flip; 32].into()));
        }
    }
    let mut trie = Trie::new(&nodes, root);
    trie.write(&siblings).expect("all nodes are at hand");
    let (root, added) = (trie.root(), trie.into_added());
    nodes.extend(added);
    (root, nodes)
}
