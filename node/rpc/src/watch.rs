//! Subscriptions that tell of a value whenever it changes.

use crate::{machine::POLL, reports, server::failure, Stage, TransactionUpdate, WatchApiServer};
use free2shard_machine::ShardMachine;
use free2shard_types::{ShardId, H256};
use free2shard_workers::{Error, Gateway, Progress};
use jsonrpsee::{
    core::{async_trait, SubscriptionResult},
    PendingSubscriptionSink, SubscriptionMessage,
};
use serde::Serialize;
use std::sync::Arc;

/// Serves the subscriptions to a transaction and to the rounds, for any machine.
pub struct WatchRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

/// Sends what `look` gives, until one `is_last`. `look` gets the latest that was sent, and gives
/// nothing while there is no news. If its first call fails, the subscription is refused.
async fn watch<T: Serialize + Clone + Send + Sync + 'static>(
    pending: PendingSubscriptionSink,
    look: impl Fn(Option<&T>) -> Result<Option<T>, Error> + Clone + Send + Sync + 'static,
    is_last: fn(&T) -> bool,
) -> SubscriptionResult {
    let start_look = |sent: Option<T>| {
        let look = look.clone();
        tokio::task::spawn_blocking(move || match look(sent.as_ref()) {
            // The shard is between holders.
            Err(Error::NoState(_)) => Ok(None),
            found => found,
        })
    };
    let (mut news, sink) = match start_look(None).await? {
        Ok(first) => (first, pending.accept().await?),
        Err(cause) => {
            pending.reject(failure(cause)).await;
            return Ok(());
        }
    };
    let mut sent = None;
    while !sink.is_closed() {
        if let Some(value) = news {
            sink.send(SubscriptionMessage::from_json(&value)?).await?;
            if is_last(&value) {
                break;
            }
            sent = Some(value);
        }
        tokio::time::sleep(POLL).await;
        news = start_look(sent.clone()).await??;
    }
    Ok(())
}

fn update<M: ShardMachine>(
    gateway: &Gateway<M>,
    shard: ShardId,
    id: H256,
) -> Result<TransactionUpdate, Error> {
    let (progress, proved) = match gateway.own_progress(shard, id)? {
        Progress::Unknown => (gateway.progress(shard, id)?, false),
        own => (own, true),
    };
    let at = |status, step| TransactionUpdate { status, step, proved, cause: None };
    Ok(match progress {
        Progress::Unknown => at(Stage::Unknown, None),
        Progress::Pooled => at(Stage::Pooled, None),
        Progress::Logged => at(Stage::Logged, None),
        Progress::Executed(step) => match gateway.confirmation(shard, id)? {
            Some(it) => {
                TransactionUpdate { proved: it.is_proved, ..at(Stage::Confirmed, Some(it.step)) }
            }
            None => at(Stage::Executed, Some(step)),
        },
        Progress::Final(step) => at(Stage::Final, Some(step)),
        Progress::Rejected(cause) => {
            TransactionUpdate { cause: Some(cause), ..at(Stage::Rejected, None) }
        }
    })
}

#[async_trait]
impl<M: ShardMachine> WatchApiServer for WatchRpc<M> {
    async fn subscribe_transaction(
        &self,
        pending: PendingSubscriptionSink,
        shard: ShardId,
        id: H256,
    ) -> SubscriptionResult {
        let gateway = self.0.clone();
        let look = move |sent: Option<&TransactionUpdate>| {
            Ok(Some(update(&gateway, shard, id)?).filter(|it| Some(it) != sent))
        };
        watch(pending, look, |it| it.status == Stage::Final && it.proved).await
    }

    async fn subscribe_rounds(&self, pending: PendingSubscriptionSink) -> SubscriptionResult {
        let gateway = self.0.clone();
        let look = move |sent: Option<&crate::Status>| {
            let is_new = Some(gateway.view().allocation()?.round) != sent.map(|it| it.round);
            is_new.then(|| reports::status(&gateway)).transpose()
        };
        watch(pending, look, |_| false).await
    }
}
