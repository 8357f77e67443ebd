//! Subscriptions that tell of a value whenever it changes.

use crate::{reports, server::failure, Stage, TransactionUpdate, WatchApiServer};
use free2shard_machine::ShardMachine;
use free2shard_types::{ShardId, H256};
use free2shard_workers::{Error, Gateway, Progress};
use jsonrpsee::{
    core::{async_trait, SubscriptionResult},
    PendingSubscriptionSink, SubscriptionMessage,
};
use serde::Serialize;
use std::{sync::Arc, time::Duration};

/// The pause before a subscription looks for news again.
const POLL: Duration = Duration::from_millis(500);

/// Serves the subscriptions to a transaction and to the rounds, for any machine.
pub struct WatchRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

/// What a subscription does once it has sent a value.
pub(crate) enum Then {
    Pause,
    LookAgain,
    End,
}

/// Sends what `look` gives, which is nothing while there is no news. If its first call fails, the
/// subscription is refused.
pub(crate) async fn watch<T, L>(
    pending: PendingSubscriptionSink,
    look: L,
    then: fn(&T) -> Then,
) -> SubscriptionResult
where
    T: Serialize + Send + Sync + 'static,
    L: FnMut() -> Result<Option<T>, Error> + Send + 'static,
{
    let start = |mut look: L| {
        tokio::task::spawn_blocking(move || match look() {
            // The shard is between holders.
            Err(Error::NoState(_)) => (look, Ok(None)),
            found => (look, found),
        })
    };
    let (mut look, mut news, sink) = match start(look).await? {
        (look, Ok(first)) => (look, first, pending.accept().await?),
        (_, Err(cause)) => {
            pending.reject(failure(cause)).await;
            return Ok(());
        }
    };
    while !sink.is_closed() {
        if let Some(value) = &news {
            sink.send(SubscriptionMessage::from_json(value)?).await?;
        }
        match news.as_ref().map_or(Then::Pause, then) {
            Then::Pause => tokio::time::sleep(POLL).await,
            Then::LookAgain => (),
            Then::End => break,
        }
        let (returned, found) = start(look).await?;
        (look, news) = (returned, found?);
    }
    Ok(())
}

fn update<M: ShardMachine>(
    gateway: &Gateway<M>,
    shard: ShardId,
    id: H256,
) -> Result<TransactionUpdate, Error> {
    let (progress, proved) = gateway.sourced_progress(shard, id)?;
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
        let (gateway, mut sent) = (self.0.clone(), None);
        let look = move || {
            let now = update(&gateway, shard, id)?;
            Ok((sent.replace(now.clone()).as_ref() != Some(&now)).then_some(now))
        };
        let then = |it: &TransactionUpdate| match it.status {
            Stage::Final if it.proved => Then::End,
            _ => Then::Pause,
        };
        watch(pending, look, then).await
    }

    async fn subscribe_rounds(&self, pending: PendingSubscriptionSink) -> SubscriptionResult {
        let (gateway, mut sent) = (self.0.clone(), None);
        let look = move || {
            if Some(gateway.view().allocation()?.round) == sent {
                return Ok(None);
            }
            let status = reports::status(&gateway)?;
            sent = Some(status.round);
            Ok(Some(status))
        };
        watch(pending, look, |_| Then::Pause).await
    }
}
