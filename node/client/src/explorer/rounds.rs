//! What the oracle published in the latest rounds.

use crate::{connection::Connection, Result};
use free2shard_allocation::LAG;
use free2shard_types::{Allocation, Perbill, Round, RoundIndex, ShardAllocation, H256};
use serde_json::{json, Value};
use std::collections::BTreeMap;

const KEPT_ROUNDS: usize = 120;

/// The chain keeps only the allocation in force, so the earlier ones come from earlier blocks.
#[derive(Default)]
pub struct Rounds(BTreeMap<RoundIndex, Allocation>);

/// To four places, which is all that the page shows.
fn fraction(value: Perbill) -> f64 {
    f64::from(value.mul_floor(10_000u32)) / 1e4
}

/// The allocation in the last block of the round before that of `block`, with that last block.
async fn earlier(node: &Connection, block: H256) -> Result<Option<(H256, Allocation)>> {
    let round: Round = node.call_at("RoundsApi_current_round", (), block).await?;
    let Some(last) = round.start.checked_sub(1) else { return Ok(None) };
    let last = node.block_hash(last).await?;
    Ok(Some((last, node.call_at("OracleApi_allocation", (), last).await?)))
}

impl Rounds {
    /// Reads the current round, and those that it has missed. Says whether any has changed.
    pub async fn update(&mut self, node: &Connection) -> Result<bool> {
        let mut block = node.best_hash().await?;
        let current: Allocation = node.call_at("OracleApi_allocation", (), block).await?;
        let (mut oldest, known) = (current.round, self.0.keys().next_back().copied());
        if !self.advance(current) {
            return Ok(false);
        }
        for _ in 1..KEPT_ROUNDS {
            if known.is_some_and(|known| oldest <= known.saturating_add(1)) {
                break;
            }
            // The history ends where the node has pruned the state.
            let Ok(Some((last, allocation))) = earlier(node, block).await else { break };
            (block, oldest) = (last, allocation.round);
            self.keep(allocation);
        }
        Ok(true)
    }

    /// Makes this round the latest, and says whether that is news. Later ones were on a fork that
    /// has lost.
    fn advance(&mut self, current: Allocation) -> bool {
        if self.0.values().next_back() == Some(&current) {
            return false;
        }
        self.0.retain(|round, _| *round < current.round);
        self.keep(current);
        true
    }

    fn keep(&mut self, allocation: Allocation) {
        self.0.insert(allocation.round, allocation);
        if self.0.len() > KEPT_ROUNDS {
            self.0.pop_first();
        }
    }

    /// Oldest first. A round's `estimate` and `entries` are of the round `lag` before it.
    pub fn json(&self) -> Value {
        let describe = |it: &Allocation| {
            let by_shard = |field: fn(&ShardAllocation) -> Value| -> Value {
                it.shards.iter().map(field).collect()
            };
            json!({
                "round": it.round,
                "followers": by_shard(|shard| fraction(shard.fraction).into()),
                "target": by_shard(|shard| fraction(shard.target).into()),
                "estimate": by_shard(|shard| fraction(shard.estimated_share).into()),
                "entries": by_shard(|shard| shard.entries.into()),
            })
        };
        json!({"lag": LAG, "rounds": self.0.values().map(describe).collect::<Value>()})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(rounds: impl IntoIterator<Item = RoundIndex>) -> Vec<RoundIndex> {
        let mut kept = Rounds::default();
        for round in rounds {
            kept.advance(Allocation { round, ..Default::default() });
        }
        kept.0.into_keys().collect()
    }

    #[test]
    fn only_the_latest_rounds_are_kept() {
        assert_eq!(after(0..500), Vec::from_iter(380..500));
    }

    #[test]
    fn a_round_is_news_once_unless_a_fork_changes_it() {
        let round = |round, target_scale| Allocation { round, target_scale, ..Default::default() };
        let (one, half, mut kept) = (Perbill::one(), Perbill::from_percent(50), Rounds::default());
        let seen = [round(1, one), round(1, one), round(2, one), round(2, half), round(1, one)];
        assert_eq!(seen.map(|it| kept.advance(it)), [true, false, true, true, true]);
    }

    #[test]
    fn the_rounds_of_a_lost_fork_are_dropped() {
        assert_eq!(after([1, 2, 3, 4, 2]), [1, 2]);
    }
}
