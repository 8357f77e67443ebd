use crate::trace::*;
use free2shard_types::{Segment, H256};

const RANGE: Segment = Segment { start: 5, end: 25 };

fn trace(lie_at: Option<u64>) -> Trace {
    let root = |steps| H256::from_low_u64_be(if lie_at == Some(steps) { 0 } else { steps });
    Trace::new(RANGE.start, root(RANGE.start), (RANGE.start + 1..=RANGE.end).map(root))
}

#[test]
fn the_top_split_commits_to_every_root() {
    let honest = trace(None).split(RANGE, 3).unwrap();
    for lie_at in RANGE.start + 1..=RANGE.end {
        assert_ne!(trace(Some(lie_at)).split(RANGE, 3).unwrap(), honest);
    }
}

#[test]
fn a_childs_split_has_the_digest_that_its_parent_gave() {
    let trace = trace(None);
    for (part, child) in RANGE.children(3).zip(trace.split(RANGE, 3).unwrap()) {
        let split = trace.split(part, 3).unwrap();
        assert_eq!(digest(part, trace.root_at(part.start).unwrap(), &split), child.digest);
        assert_eq!(last_root(part, 3, &split), Some(child.root));
        assert_eq!(last_root(part, 4, &split), None);
    }
}

#[test]
fn a_segment_outside_the_trace_has_no_split() {
    assert_eq!(trace(None).split(Segment { start: 4, end: 25 }, 3), None);
    assert_eq!(trace(None).split(Segment { start: 5, end: 26 }, 3), None);
}
