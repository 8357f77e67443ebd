//! A claim's staked segments, as a tree of a size that a page can draw.

use free2shard_types::{Position, Staked};
use serde_json::{json, Value};
use std::{cmp::Reverse, collections::BTreeMap};

/// Any member may open any child, so a tree can have thousands of branches.
const MAX_BRANCHES: usize = 6;

type Node = (Position, Staked);

/// The paths from the top to the openings that matter most: the unanswered, and then the deepest.
fn branches(segments: &[Node]) -> BTreeMap<Position, &Staked> {
    let mut tips: Vec<_> = segments.iter().collect();
    tips.sort_by_key(|(at, staked)| (staked.defender.is_some(), Reverse(at.level), at.start));
    let (mut kept, mut count) = (BTreeMap::new(), 0);
    for (tip, _) in tips {
        if count < MAX_BRANCHES && !kept.contains_key(tip) {
            let leads_there =
                |(at, staked): &&Node| at.level <= tip.level && staked.segment.contains(tip.start);
            kept.extend(segments.iter().filter(leads_there).map(|(at, staked)| (*at, staked)));
            count += 1;
        }
    }
    kept
}

/// The segments by level and then by step. None if a path has a gap, as settling leaves them: it
/// deletes a claim's segments in no order, and can take several blocks.
pub fn draw(segments: &[Node]) -> Option<Value> {
    let (_, top) = segments.iter().find(|(at, _)| at.level == 0)?;
    let describe = |(at, staked): (&Position, &&Staked)| {
        // A split has as many children as the arity, or one for each step, and either cuts alike.
        let children = staked.children(staked.split.len() as u8);
        let children = children.map(|(steps, _, child)| {
            json!({"from_step": steps.start, "to_step": steps.end, "root": child.root})
        });
        json!({
            "turn": at.level, "from_step": staked.segment.start, "to_step": staked.segment.end,
            "before": staked.before, "root": staked.claimed.root, "seat": staked.seat,
            "answered": at.level == 0 || staked.defender.is_some(),
            "children": children.collect::<Value>(),
        })
    };
    let kept = branches(segments);
    let has_parent = |child: &Position| {
        kept.iter().any(|(at, it)| at.level + 1 == child.level && it.segment.contains(child.start))
    };
    if !kept.keys().all(|at| at.level == 0 || has_parent(at)) {
        return None;
    }
    Some(json!({
        "turns": top.segment.levels(top.split.len() as u8),
        "segments": kept.iter().map(describe).collect::<Value>(),
        "left_out": segments.len() - kept.len(),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_types::{AccountId, Child, Segment, Split, H256};

    const ARITY: u8 = 16;

    fn node(level: u8, start: u64, end: u64, answered: bool) -> Node {
        let (segment, owner) = (Segment { start, end }, AccountId::new([0; 32]));
        let claimed = Child { root: H256::zero(), digest: H256::zero() };
        let children = segment.children(ARITY).filter(|_| answered).map(|_| claimed);
        let staked = Staked {
            segment,
            before: H256::zero(),
            claimed,
            seat: level.into(),
            defender: answered.then(|| owner.clone()),
            staker: owner,
            bond: 1,
            split: Split::truncate_from(children.collect()),
        };
        (Position { level, start }, staked)
    }

    fn starts(parts: &Value) -> Vec<u64> {
        parts.as_array().unwrap().iter().map(|it| it["from_step"].as_u64().unwrap()).collect()
    }

    #[test]
    fn a_tree_is_cut_as_the_chain_cuts_it() {
        for steps in [1, 2, 16, 17, 256, 257] {
            let top = node(0, 10, 10 + steps, true);
            let (range, tree) = (top.1.segment, draw(&[top]).unwrap());
            let cuts: Vec<_> = range.children(ARITY).map(|it| it.start).collect();
            assert_eq!(starts(&tree["segments"][0]["children"]), cuts);
            assert_eq!(tree["turns"], range.levels(ARITY));
        }
    }

    #[test]
    fn decoys_do_not_crowd_out_the_path_to_an_unanswered_step() {
        let mut segments = vec![node(0, 0, 256, true), node(2, 250, 251, false)];
        segments.extend((0..16).map(|child| node(1, child * 16, child * 16 + 16, true)));
        let tree = draw(&segments).unwrap();
        assert_eq!(starts(&tree["segments"]), [0, 0, 16, 32, 48, 64, 240, 250]);
        assert_eq!(tree["segments"][7]["answered"], false);
        assert_eq!(tree["left_out"], 10);
    }

    #[test]
    fn a_claim_that_is_half_settled_has_no_tree() {
        assert_eq!(draw(&[node(1, 0, 16, true)]), None);
        let (top, step) = (node(0, 0, 256, true), node(2, 70, 71, false));
        assert_eq!(draw(&[top, node(1, 0, 16, true), step]), None);
    }
}
