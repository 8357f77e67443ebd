//! A binary SHA-256 tree whose leaves and inner nodes hash differently. A node without a sibling
//! moves up unchanged, so a leaf's index and the leaf count fix its path's length.

use alloc::vec::Vec;
use free2shard_types::H256;
use sp_io::hashing::sha2_256;

pub fn leaf(data: &[u8]) -> H256 {
    sha2_256(&[&[0], data].concat()).into()
}

fn inner(left: &H256, right: &H256) -> H256 {
    let mut bytes = [1; 65];
    bytes[1..33].copy_from_slice(left.as_bytes());
    bytes[33..].copy_from_slice(right.as_bytes());
    sha2_256(&bytes).into()
}

#[derive(Clone)]
pub struct Tree {
    /// From the leaves up to the root.
    levels: Vec<Vec<H256>>,
}

impl Tree {
    pub fn new(leaves: impl Iterator<Item = H256>) -> Self {
        let mut levels = alloc::vec![leaves.collect::<Vec<_>>()];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            let (pairs, odd) = level.as_chunks();
            let above = pairs.iter().map(|[left, right]| inner(left, right));
            levels.push(above.chain(odd.iter().copied()).collect());
        }
        Self { levels }
    }

    /// Zero for a tree with no leaves.
    pub fn root(&self) -> H256 {
        self.levels.last().and_then(|level| level.first()).copied().unwrap_or_default()
    }

    pub fn path(&self, index: usize) -> Vec<H256> {
        let levels = self.levels.iter().enumerate();
        levels.filter_map(|(height, level)| level.get((index >> height) ^ 1).copied()).collect()
    }
}

/// The root that a path leads to, if it has the length that `index` and `count` call for.
pub fn climb(leaf: H256, mut index: usize, mut count: usize, path: &[H256]) -> Option<H256> {
    if index >= count {
        return None;
    }
    let (mut node, mut path) = (leaf, path.iter());
    while count > 1 {
        if index % 2 == 1 {
            node = inner(path.next()?, &node);
        } else if index + 1 < count {
            node = inner(&node, path.next()?);
        }
        index /= 2;
        count = count.div_ceil(2);
    }
    path.next().is_none().then_some(node)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_fits_its_own_leaf_and_place_only() {
        for count in 1..=17 {
            let tree = Tree::new((0..count).map(|n| leaf(&[n as u8])));
            for index in 0..count {
                let (own, path) = (leaf(&[index as u8]), tree.path(index));
                for place in 0..=count {
                    let fits = climb(own, place, count, &path) == Some(tree.root());
                    assert_eq!(fits, place == index);
                }
                assert_eq!(climb(own, index, count, &[path, vec![own]].concat()), None);
            }
        }
    }

    #[test]
    fn an_inner_node_does_not_pass_for_a_leaf() {
        let leaves = [0, 1, 2, 3].map(|n| leaf(&[n]));
        let tree = Tree::new(leaves.into_iter());
        let upper_path = &tree.path(0)[1..];
        let children = [leaves[0].0, leaves[1].0].concat();

        assert_eq!(climb(inner(&leaves[0], &leaves[1]), 0, 4, upper_path), None);
        for data in [children.clone(), [vec![1], children].concat()] {
            assert_ne!(climb(leaf(&data), 0, 2, upper_path), Some(tree.root()));
        }
    }
}
