//! Writing to a tree. What another state shares is copied, and the rest is changed in place.

use crate::node::{nibble, shared, Branch, Link, Node, NIBBLES};
use free2shard_machine::trie::Path;
use rayon::prelude::*;
use std::sync::Arc;

/// From this many writes on, a branch's children are worth a task each.
const PARALLEL: usize = 256;

/// A new value, or a removal.
pub type Write<'a> = (&'a Path, Option<&'a [u8]>);

/// The subtree `old` after `writes`, which rise strictly and share its first `start` nibbles.
pub fn update(old: Option<Link>, start: u8, writes: &[Write]) -> Option<Link> {
    let (Some(&(first, value)), Some((last, _))) = (writes.first(), writes.last()) else {
        return old;
    };
    let kept =
        old.as_ref().map_or(NIBBLES, |it| shared(first, it.node.path()).min(it.node.depth()));
    let depth = shared(first, last).min(kept);
    if depth == NIBBLES {
        return value.map(|value| Link::new(Arc::new(Node::Leaf(*first, value.into())), start));
    }

    let mut node = match old {
        Some(old) if old.node.depth() == depth => old.node,
        old => {
            let mut branch = Branch::new(*first, depth);
            if let Some(Link { node, .. }) = old {
                branch.put(nibble(node.path(), depth), Some(Link::new(node, depth + 1)));
            }
            Arc::new(Node::Branch(branch))
        }
    };
    if let Node::Branch(branch) = Arc::make_mut(&mut node) {
        update_children(branch, writes);
        if let [] | [_] = branch.children() {
            return branch.children().first().map(|only| Link::new(only.node.clone(), start));
        }
    }
    Some(Link::new(node, start))
}

fn update_children(branch: &mut Branch, writes: &[Write]) {
    let depth = branch.depth;
    let groups = writes.chunk_by(|a, b| nibble(a.0, depth) == nibble(b.0, depth));
    let groups = groups.map(|group| (nibble(group[0].0, depth), group));
    if writes.len() < PARALLEL {
        for (at, group) in groups {
            let child = update(branch.take(at), depth + 1, group);
            branch.put(at, child);
        }
        return;
    }
    let tasks: Vec<_> = groups.map(|(at, group)| (at, branch.take(at), group)).collect();
    let done = tasks.into_par_iter().map(|(at, old, group)| (at, update(old, depth + 1, group)));
    for (at, child) in done.collect::<Vec<_>>() {
        branch.put(at, child);
    }
}
