//! Looks for an account or a transaction in every shard.

use super::board::Link;
use crate::{
    accounts::{self, Scheme},
    connection::Connection,
    Result,
};
use free2shard_rpc::{ShardApiClient, Transaction};
use free2shard_types::{AccountId, ShardId, H256};
use futures::{stream, StreamExt};
use serde_json::{json, Value};
use std::time::Duration;
use tokio::time::{timeout_at, Instant};

/// The node may have to ask a peer about each shard.
const PATIENCE: Duration = Duration::from_secs(15);
const SHARDS_AT_ONCE: usize = 8;
/// 32 bytes of hex, with their `0x`.
const MAX_QUERY: usize = 66;

/// What a visitor asked for. Hex can be either.
#[derive(Debug, PartialEq, Eq)]
pub struct Query {
    account: AccountId,
    transaction: Option<H256>,
}

impl Query {
    /// An address, 32 bytes of hex, or a development name such as `//Bob`. Never a secret phrase.
    pub fn parse(text: &str) -> Option<Self> {
        let name = text.strip_prefix("//");
        let word = name.unwrap_or(text);
        if text.len() > MAX_QUERY || !word.bytes().all(|it| it.is_ascii_alphanumeric()) {
            return None;
        }
        let account = match name {
            Some(_) => accounts::address("the name", text, Scheme::Sr25519).ok(),
            None => accounts::public(text),
        };
        Some(Self { account: account?, transaction: text.parse().ok() })
    }

    /// The account, unless the chain has no payments, and the transaction, if the shard knows it.
    async fn in_shard(&self, node: &Connection, shard: ShardId) -> Result<Value> {
        let transaction = match self.transaction {
            Some(id) => node.answer(node.rpc.transaction(shard, id)).await?,
            None => Transaction::Unknown,
        };
        let transaction = Some(transaction).filter(|it| *it != Transaction::Unknown);
        let account = match node.if_offered(node.rpc.account(shard, self.account.clone())).await {
            // The transaction is what was asked for, then.
            Err(_) if transaction.is_some() => None,
            account => account?,
        };
        Ok(json!({"shard": shard, "account": account, "transaction": transaction}))
    }

    /// Shards that fail or are late are listed as `unanswered`, and do not spoil the rest.
    pub async fn run(&self, Link { node, shards }: &Link) -> Value {
        let deadline = Instant::now() + PATIENCE;
        let root = timeout_at(deadline, node.root_account(&self.account)).await;
        let ask = |shard: ShardId| async move {
            if Instant::now() >= deadline {
                return None;
            }
            timeout_at(deadline, self.in_shard(node, shard)).await.ok()?.ok()
        };
        let answers: Vec<_> =
            stream::iter(0..*shards).map(ask).buffered(SHARDS_AT_ONCE).collect().await;
        let unanswered = (0..*shards).filter(|shard| answers[usize::from(*shard)].is_none());
        json!({
            "address": self.account,
            "root": root.ok().and_then(Result::ok),
            "unanswered": unanswered.collect::<Vec<_>>(),
            "shards": answers.iter().flatten().collect::<Vec<_>>(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOB: &str = "5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty";
    const BOB_HEX: &str = "0x8eaf04151687736326c9fea17e25fc5287613693c912909cb226aa4794f26a48";

    #[test]
    fn only_hex_can_be_a_transaction() {
        for (text, is_hex) in
            [(BOB, false), ("//Bob", false), (BOB_HEX, true), (&BOB_HEX[2..], true)]
        {
            let query = Query::parse(text).unwrap();
            assert_eq!(query.account.to_string(), BOB);
            assert_eq!(query.transaction.is_some(), is_hex);
        }
    }

    #[test]
    fn a_secret_or_a_typo_is_no_query() {
        let (phrase, long) = (sp_core::crypto::DEV_PHRASE, format!("//{}", "x".repeat(65)));
        for text in ["", "//", "Bob", "//Bob///password", &BOB[1..], &BOB_HEX[..64], phrase, &long]
        {
            assert_eq!(Query::parse(text), None, "{text}");
        }
    }
}
