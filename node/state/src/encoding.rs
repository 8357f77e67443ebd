//! Paths, and how `sp-trie` encodes nodes. All paths have one length, so no branch has a value.

use free2shard_machine::trie::Path;
use free2shard_types::H256;
use sp_core::storage::TRIE_VALUE_NODE_THRESHOLD;
use sp_runtime::traits::{BlakeTwo256, Hash};
use trie_db::{node::Value, ChildReference, NodeCodec as _};

type Codec = sp_trie::NodeCodec<BlakeTwo256>;

/// The nibbles in a path.
pub const NIBBLES: u8 = 2 * size_of::<Path>() as u8;

pub fn nibble(path: &Path, at: u8) -> u8 {
    path[usize::from(at / 2)] >> (4 * (1 - at % 2)) & 15
}

/// How many first nibbles two paths have in common.
pub fn shared(a: &Path, b: &Path) -> u8 {
    let differing = (0..).zip(a.iter().zip(b)).find(|(_, (a, b))| a != b);
    differing.map_or(NIBBLES, |(at, (a, b))| 2 * at + u8::from(a ^ b < 16))
}

/// Nibbles `start..end` in pairs, of which the first is half empty if their number is odd.
fn partial(path: &Path, start: u8, end: u8) -> impl Iterator<Item = u8> + '_ {
    let odd = (end - start) % 2;
    let pairs =
        (start + odd..end).step_by(2).map(|at| nibble(path, at) << 4 | nibble(path, at + 1));
    (odd == 1).then(|| nibble(path, start)).into_iter().chain(pairs)
}

/// What a parent holds of a child: its encoding if that is shorter than a hash, or else its hash.
#[derive(Clone, Copy, Default)]
pub struct Reference {
    bytes: H256,
    length: u8,
}

impl Reference {
    pub fn to(encoded: &[u8]) -> Self {
        let mut bytes = H256::zero();
        match bytes.0.get_mut(..encoded.len()).filter(|inline| inline.len() < 32) {
            Some(inline) => inline.copy_from_slice(encoded),
            None => return BlakeTwo256::hash(encoded).into(),
        }
        Self { bytes, length: encoded.len() as u8 }
    }

    pub fn is_inline(&self) -> bool {
        self.length < 32
    }

    pub fn hash(&self) -> H256 {
        match self.is_inline() {
            true => BlakeTwo256::hash(&self.bytes[..self.length.into()]),
            false => self.bytes,
        }
    }
}

impl From<H256> for Reference {
    fn from(bytes: H256) -> Self {
        Self { bytes, length: 32 }
    }
}

pub fn encode_branch(
    path: &Path,
    (start, depth): (u8, u8),
    child: impl Fn(u8) -> Option<Reference>,
) -> Vec<u8> {
    // The codec would grow its buffer again and again, so it writes only the head. That ends in a
    // bit for each child, and each child follows after its compact length.
    let none = std::iter::repeat_n(None::<ChildReference<H256>>, 16);
    let mut encoded =
        Codec::branch_node_nibbled(partial(path, start, depth), (depth - start).into(), none, None);
    let bitmap = encoded.len() - 2;
    encoded.reserve(16 * 33);
    for (at, child) in (0..16).filter_map(|at| Some((usize::from(at), child(at)?))) {
        encoded[bitmap + at / 8] |= 1 << (at % 8);
        encoded.push(child.length << 2);
        encoded.extend_from_slice(&child.bytes[..child.length.into()]);
    }
    encoded
}

/// The hash under which a long value is stored apart from its leaf.
pub fn value_hash(value: &[u8]) -> Option<H256> {
    (value.len() >= TRIE_VALUE_NODE_THRESHOLD as usize).then(|| BlakeTwo256::hash(value))
}

pub fn encode_leaf(path: &Path, start: u8, value: &[u8]) -> Vec<u8> {
    let hash = value_hash(value);
    let value = hash.as_ref().map_or(Value::Inline(value), |hash| Value::Node(&hash.0));
    Codec::leaf_node(partial(path, start, NIBBLES), (NIBBLES - start).into(), value)
}
