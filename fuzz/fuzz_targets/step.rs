//! The cell decoder and the one-step check. A liar chooses the root before a step, and so every
//! byte of every trie node under it.

#![no_main]

use free2shard_machine::{
    genesis,
    payments::{Genesis, Payments},
    prove_step, step,
    trie::{NodeMap, Trie},
    verify_step, Scope, ShardMachine, Stepped,
};
use free2shard_testing::Signer;
use free2shard_types::{AccountId, Bounded, H256, UNIT};
use sp_io::hashing::blake2_256;
use std::sync::LazyLock;

const SCOPE: Scope = Scope { genesis: H256::zero(), shard: 0, version: Payments::VERSION };
const PRODUCER: AccountId = AccountId::new([1; 32]);

/// A state, and a valid cell on it that opens an account.
static HONEST: LazyLock<(H256, NodeMap, Vec<u8>)> = LazyLock::new(|| {
    let balances = (0..40).map(|number| (Signer::new(number).account(), UNIT)).collect();
    let (root, nodes) = genesis::<Payments>(&Genesis { balances }).expect("a valid genesis");
    (root, nodes, Signer::new(0).pay(&SCOPE, &Signer::new(99).account(), 5, 0))
});

fn input(cell: &[u8]) -> Stepped<'_> {
    Stepped { scope: SCOPE, producer: &PRODUCER, cell }
}

/// Replaces a node, and mends the hashes above it so that the step will reach it.
fn replace(nodes: &mut [Vec<u8>], root: &mut H256, at: usize, new: Vec<u8>) {
    let (old, hash) = (blake2_256(&nodes[at]), blake2_256(&new));
    nodes[at] = new;
    if root.0 == old {
        *root = hash.into();
        return;
    }
    let link =
        |(at, node): (usize, &Vec<u8>)| Some((at, node.windows(32).position(|it| it == old)?));
    if let Some((parent, offset)) = nodes.iter().enumerate().find_map(link).filter(|_| old != hash)
    {
        let mut mended = nodes[parent].clone();
        mended[offset..offset + 32].copy_from_slice(&hash);
        replace(nodes, root, parent, mended);
    }
}

/// Which node, where in it, how many bytes go, and what comes in their place.
type Splice = (u8, u16, u16, Vec<u8>);

libfuzzer_sys::fuzz_target!(|data: (Vec<(u8, u8)>, Vec<Splice>)| {
    let ((flips, splices), (root, state, valid)) = (data, &*HONEST);
    let mut cell = valid.clone();
    flips.into_iter().for_each(|(at, flip)| cell[usize::from(at) % valid.len()] ^= flip);

    let witness =
        prove_step::<Payments>(state, *root, input(&cell)).expect("all nodes are at hand");
    let mut trie = Trie::new(state, *root);
    let _applied_or_not = step::<Payments>(&mut trie, input(&cell)).expect("all nodes are at hand");
    assert_eq!(verify_step::<Payments>(*root, input(&cell), &witness), Ok(trie.root()));

    let (mut nodes, mut root): (Vec<_>, _) =
        (witness.iter().map(|node| node.to_vec()).collect(), *root);
    for (which, from, count, bytes) in
        splices.into_iter().take(if nodes.is_empty() { 0 } else { 8 })
    {
        let at = usize::from(which) % nodes.len();
        let mut node = nodes[at].clone();
        let from = usize::from(from) % (node.len() + 1);
        node.splice(from..(from + usize::from(count % 600)).min(node.len()), bytes);
        node.truncate(free2shard_types::limits::MAX_NODE_BYTES as usize);
        replace(&mut nodes, &mut root, at, node);
    }
    let witness = Bounded::truncate_from(nodes.into_iter().map(Bounded::truncate_from).collect());
    let _ = verify_step::<Payments>(root, input(&cell), &witness);
});
