//! Bounding a step by the nodes of its witness, where its keys alone would not.
//!
//! Each key is charged the branches on its path below the root, and three nodes more: its leaf, its
//! value, and the sibling that a removal merges. The key that would pass the limit is refused, and
//! showing that takes no more nodes than are left.

use crate::{
    trie::{Path, NODES_PER_KEY},
    Fault, Source,
};
use alloc::collections::BTreeSet;

/// The least that a key is charged.
pub const NODES_BESIDE_BRANCHES: u32 = 3;

pub(crate) struct WitnessLimit {
    most: u32,
    /// None while the keys are so few that they fit at any depth, and so need no counting.
    left: Option<u32>,
}

fn charge(source: &mut dyn Source, path: &Path, left: u32) -> Result<Option<u32>, Fault> {
    let Some(below_root) = left.checked_sub(NODES_BESIDE_BRANCHES) else { return Ok(None) };
    let branches = source.branches(path, below_root.saturating_add(1))?;
    Ok(below_root.checked_sub(branches.saturating_sub(1)))
}

impl WitnessLimit {
    pub fn new(most: u32) -> Self {
        Self { most, left: None }
    }

    /// Whether the witness has room for one more path.
    pub fn admit(
        &mut self,
        source: &mut dyn Source,
        earlier: &BTreeSet<Path>,
        path: &Path,
    ) -> Result<bool, Fault> {
        if (earlier.len() as u32) < self.most / NODES_PER_KEY {
            return Ok(true);
        }
        let left = match self.left {
            Some(left) => left,
            None => earlier.iter().try_fold(self.most.saturating_sub(1), |left, path| {
                charge(source, path, left).map(Option::unwrap_or_default)
            })?,
        };
        let after = charge(source, path, left)?;
        // A refusal has used up the rest, or refused paths could add nodes without end.
        self.left = Some(after.unwrap_or(0));
        Ok(after.is_some())
    }
}
