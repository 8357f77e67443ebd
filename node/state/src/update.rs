//! Writing to a tree. What another state shares is copied, and the rest is changed in place.

use crate::{
    encoding::{nibble, shared, NIBBLES},
    node::{Body, Branch, Node},
};
use free2shard_machine::trie::Path;
use rayon::prelude::*;

/// From this many writes on, a branch's children are worth a task each.
const PARALLEL: usize = 256;

/// A new value, or a removal.
pub type Write<'a> = (&'a Path, Option<&'a [u8]>);

/// The subtree `old` after `writes`, which rise strictly and share its first `start` nibbles.
pub fn update(old: Option<Node>, start: u8, writes: &[Write]) -> Option<Node> {
    let (Some(&(first, value)), Some((last, _))) = (writes.first(), writes.last()) else {
        return old;
    };
    let kept = old.as_ref().map_or(NIBBLES, |it| shared(first, &it.path).min(it.depth()));
    let depth = shared(first, last).min(kept);
    if depth == NIBBLES {
        return value.map(|value| Node::new(*first, Body::Leaf(value.into()), start));
    }

    let mut branch = match old {
        Some(Node { body: Body::Branch(branch), .. }) if branch.depth == depth => branch,
        old => {
            let mut branch = Branch::new(depth);
            if let Some(old) = old {
                branch.put(nibble(&old.path, depth), Some(old.placed(depth + 1)));
            }
            branch
        }
    };
    update_children(&mut branch, writes);
    if let [] | [_] = branch.children() {
        return branch.children().first().map(|only| only.clone().placed(start));
    }
    Some(Node::new(*first, Body::Branch(branch), start))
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
