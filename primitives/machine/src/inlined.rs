//! The trie nodes that a witness holds inside its entries.
//!
//! A branch holds a short child in place of its hash, and a write loads and encodes every such
//! child again. A liar chooses the state of its own claim, so it can pack hundreds into one entry.

use crate::{witness_nodes, ShardMachine};
use alloc::vec::Vec;
use free2shard_types::Witness;
use sp_runtime::traits::BlakeTwo256;
use trie_db::{
    node::{NodeHandlePlan, NodePlan},
    NodeCodec,
};

/// The most inlined nodes in a witness of `M`: every child of every branch. Real keys are hashes,
/// so nobody can grind a state that needs more.
pub const fn most_inlined_nodes<M: ShardMachine>() -> u32 {
    witness_nodes::<M>().saturating_mul(16)
}

/// How many nodes are inlined in a witness, counted up to one more than [`most_inlined_nodes`].
/// Each costs at most as much to check as an entry of its own.
pub fn inlined_nodes<M: ShardMachine>(witness: &Witness) -> u32 {
    let most = most_inlined_nodes::<M>();
    let (mut waiting, mut count) = (witness.iter().map(|it| &it[..]).collect::<Vec<_>>(), 0);
    while let Some(node) = waiting.pop().filter(|_| count <= most) {
        // An entry that is no branch is a leaf, a value or garbage.
        let Ok(NodePlan::NibbledBranch { children, .. }) =
            sp_trie::NodeCodec::<BlakeTwo256>::decode_plan(node)
        else {
            continue;
        };
        for child in children {
            if let Some(NodeHandlePlan::Inline(bytes)) = child {
                waiting.extend(node.get(bytes));
                count += 1;
            }
        }
    }
    count.min(most.saturating_add(1))
}
