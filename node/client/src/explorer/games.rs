//! The disputes, and a tree for each.

use super::{board::Board, tree};
use crate::{connection::Connection, Result};
use free2shard_rpc::{Dispute, Disputes, ShardApiClient};
use free2shard_types::{Position, Staked, H256};
use serde_json::json;
use std::collections::HashMap;

/// The most running games that are shown. Each costs the node a call whenever it changes.
const MAX_LIVE: usize = 64;

/// By claim, how each dispute stood when its tree was last read.
#[derive(Default)]
pub struct Games(HashMap<H256, Dispute>);

fn path(claim: &H256) -> String {
    format!("games/{claim:?}")
}

async fn segments(
    node: &Connection,
    dispute: &Dispute,
    has_ended: bool,
) -> Result<Vec<(Position, Staked)>> {
    // Settling deletes the segments, from the block in which the claim ends.
    let block = match has_ended {
        true => node.block_hash(dispute.end_block.saturating_sub(1)).await?,
        false => node.best_hash().await?,
    };
    node.call_at("RootsApi_segments", dispute.claim, block).await
}

impl Games {
    pub async fn update(&mut self, node: &Connection, board: &Board) -> Result<()> {
        let Disputes { mut live, ended } = node.answer(node.rpc.disputes()).await?;
        let left_out = live.len().saturating_sub(MAX_LIVE);
        live.truncate(MAX_LIVE);

        let all = || live.iter().map(|it| (it, false)).chain(ended.iter().map(|it| (it, true)));
        for (dispute, has_ended) in all() {
            if self.0.get(&dispute.claim) == Some(dispute) {
                continue;
            }
            let read = match segments(node, dispute, has_ended).await {
                Err(cause) if !node.rpc.is_connected() => return Err(cause),
                // The node has pruned that block's state. Any tree from before stays.
                read => read.unwrap_or_default(),
            };
            if let Some(tree) = tree::draw(&read) {
                board.post(&path(&dispute.claim), &tree);
            }
            self.0.insert(dispute.claim, dispute.clone());
        }

        let is_gone = |claim: &H256, _: &mut Dispute| all().all(|(it, _)| it.claim != *claim);
        self.0.extract_if(is_gone).for_each(|(claim, _)| board.take_down(&path(&claim)));
        board.post("games", &json!({"live": live, "ended": ended, "left_out": left_out}));
        Ok(())
    }
}
