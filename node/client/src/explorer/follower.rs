//! Reads the node for as long as the explorer runs, through its restarts and new chains.

use super::{
    board::{Board, Link},
    games::Games,
    node_url::NodeUrl,
    report,
    rounds::Rounds,
};
use crate::{connection::Connection, council, member, params, Result};
use free2shard_rpc::Status;
use free2shard_runtime_kit::{RootRuntime, TOKEN_DECIMALS};
use free2shard_types::{EpochIndex, Member, RoundIndex, ShardId, H256};
use jsonrpsee::{core::client::ClientT, rpc_params};
use serde_json::{json, Value};
use std::{
    convert::Infallible,
    rc::Rc,
    time::{Duration, Instant},
};
use tokio::time::sleep;

/// The least pause between two looks at the node: half a slot.
const PAUSE: Duration = Duration::from_millis(500);
const RECONNECT: Duration = Duration::from_secs(1);

/// What is remembered of one chain.
#[derive(Default)]
struct Chain {
    /// Its [`Connection::chain_name`].
    name: H256,
    genesis: H256,
    /// The best block at the last whole reading.
    best: H256,
    shards: ShardId,
    /// The round in which the seats were read. They are many, and seldom change.
    seats_round: Option<RoundIndex>,
    rounds: Rounds,
    games: Games,
}

/// Never returns.
pub async fn follow<R: RootRuntime>(url: &NodeUrl, board: &Board) {
    let mut chain = Chain::default();
    loop {
        let Err(cause) = chain.follow::<R>(url, board).await;
        let problem = url.redact(&cause);
        if board.lost(&problem) {
            report(format!("waiting for the node: {problem}"));
        }
        sleep(RECONNECT).await;
    }
}

impl Chain {
    /// Follows one connection until it fails.
    async fn follow<R: RootRuntime>(&mut self, url: &NodeUrl, board: &Board) -> Result<Infallible> {
        let node = Rc::new(Connection::open(url.whole()).await?);
        let title: String = node.answer(node.rpc.request("system_chain", rpc_params![])).await?;
        loop {
            let began = Instant::now();
            self.recognise(node.chain_name().await?, board);
            let best = node.best_hash().await?;
            if best != self.best {
                self.read::<R>(&node, url, &title, board).await?;
                self.best = best;
            }
            if board.found(Link { node: node.clone(), shards: self.shards }, best) {
                report(format!("following the node at {}", url.shown()));
            }
            // A node that is slow to answer gets at least half of the time to itself.
            sleep(PAUSE.max(began.elapsed())).await;
        }
    }

    /// Forgets all that it knows if the node has another chain.
    fn recognise(&mut self, name: H256, board: &Board) {
        if name == self.name {
            return;
        }
        // A chain goes by its genesis until it has a block, so that change is no news.
        if self.name != self.genesis {
            report("the node has a new chain");
        }
        *self = Self { name, ..Self::default() };
        board.clear();
    }

    async fn read<R: RootRuntime>(
        &mut self,
        node: &Connection,
        url: &NodeUrl,
        title: &str,
        board: &Board,
    ) -> Result<()> {
        let Status { round, epoch, genesis, target_scale, shards, totals } = node.status().await?;
        (self.genesis, self.shards) = (genesis, shards.len() as ShardId);
        let (best, (_, finalised)) = (node.best().await?, node.finalised().await?);
        board.post(
            "chain",
            &json!({
                "title": title, "name": self.name, "genesis": genesis,
                "token": R::TOKEN_SYMBOL, "decimals": TOKEN_DECIMALS,
                "best": best, "finalised": finalised, "round": round, "epoch": epoch,
                "target_scale": target_scale, "shards": shards, "totals": totals,
            }),
        );
        if self.rounds.update(node).await? {
            board.post("rounds", &self.rounds.json());
        }
        self.games.update(node, board).await?;
        if self.seats_round != Some(round) {
            board.post("seats", &seats(node, epoch).await?);
            self.seats_round = Some(round);
        }
        // After an upgrade a motion may have a call that this binary lacks. The rest still shows.
        let unread = |cause| json!({"error": url.redact(&cause)});
        board.post("governance", &governance::<R>(node).await.unwrap_or_else(unread));
        Ok(())
    }
}

async fn seats(node: &Connection, epoch: EpochIndex) -> Result<Value> {
    let members: Vec<Member> = node.call("RoundsApi_members", epoch).await?;
    let (seats, register) = (member::seats(node).await?, member::register(node).await?);
    Ok(seats
        .iter()
        .map(|it| member::described(it, member::standing(it, epoch, &members, &register)))
        .collect())
}

async fn governance<R: RootRuntime>(node: &Connection) -> Result<Value> {
    let council = council::members::<R>(node).await?.len() as u32;
    let describe = |it: &council::Motion<R>| {
        json!({
            "motion": it.votes.index, "call": it.shown_call(), "end_block": it.votes.end,
            "ayes": it.votes.ayes.len(), "nays": it.votes.nays.len(),
            "threshold": it.votes.needed(council),
        })
    };
    let motions: Value = council::motions::<R>(node).await?.iter().map(describe).collect();
    let pending = params::pending_changes::<R>(node).await?;
    Ok(json!({"council": council, "motions": motions, "pending": pending}))
}
