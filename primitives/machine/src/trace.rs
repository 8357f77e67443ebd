//! The commitment to a run of state roots: a tree in which a segment's digest covers its steps,
//! the root before it, and each child's last root and digest. An answer therefore proves itself.

use alloc::vec::Vec;
use free2shard_types::{tagged_hash, Bounded, Child, FinalTrace, Segment, Split, TracePath, H256};

/// The digest of a segment of several steps.
pub fn digest(segment: Segment, before: H256, split: &Split) -> H256 {
    tagged_hash("segment", (segment, before, split))
}

/// The root after `segment`, if `split` has one entry for each of its children.
pub fn last_root(segment: Segment, arity: u8, split: &Split) -> Option<H256> {
    let last = split.last().filter(|_| split.len() == segment.children(arity).count());
    last.map(|child| child.root)
}

/// The root that a final trace has after `steps`, if `path` leads there and no further.
pub fn root_on_path(trace: &FinalTrace, steps: u64, path: &[Split]) -> Option<H256> {
    let (mut segment, mut before, mut committed) = (trace.range, trace.from, trace.claim);
    for (depth, split) in path.iter().enumerate() {
        let shown = match depth {
            0 => tagged_hash("claim id", (trace.contest, split)),
            _ => digest(segment, before, split),
        };
        if shown != committed || steps <= segment.start {
            return None;
        }
        let befores = core::iter::once(before).chain(split.iter().map(|child| child.root));
        let mut children = segment.children(trace.arity).zip(befores).zip(split);
        let ((part, start), child) = children.find(|((part, _), _)| steps <= part.end)?;
        if part.end == steps {
            return (depth + 1 == path.len()).then_some(child.root);
        }
        (segment, before, committed) = (part, start, child.digest);
    }
    None
}

/// The state root before a range of steps, and after each of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    start: u64,
    roots: Vec<H256>,
}

impl Trace {
    /// The trace that has the root `before` at step `start`, and then the roots `after`.
    pub fn new(start: u64, before: H256, after: impl IntoIterator<Item = H256>) -> Self {
        Self { start, roots: core::iter::once(before).chain(after).collect() }
    }

    /// The root once `steps` steps since the shard's genesis have run.
    pub fn root_at(&self, steps: u64) -> Option<H256> {
        self.roots.get(usize::try_from(steps.checked_sub(self.start)?).ok()?).copied()
    }

    /// What [`root_on_path`] needs for the root after `steps`, in a claim over `segment`.
    pub fn path(&self, mut segment: Segment, arity: u8, steps: u64) -> Option<TracePath> {
        let mut path = TracePath::new();
        loop {
            path.try_push(self.split(segment, arity)?).ok()?;
            segment = segment.children(arity).find(|it| it.contains(steps.wrapping_sub(1)))?;
            if segment.end == steps {
                return Some(path);
            }
        }
    }

    /// The children of a segment within the trace. Takes time in proportion to its steps.
    pub fn split(&self, segment: Segment, arity: u8) -> Option<Split> {
        let child = |part: Segment| {
            let digest = match part.steps() {
                1 => H256::zero(),
                _ => digest(part, self.root_at(part.start)?, &self.split(part, arity)?),
            };
            Some(Child { root: self.root_at(part.end)?, digest })
        };
        let children = segment.children(arity.max(2)).map(child).collect::<Option<Vec<_>>>()?;
        Bounded::try_from(children).ok()
    }
}
