use super::{Target, TICK};
use crate::{accounts::Payer, connection::Connection, Result};
use free2shard_runtime_kit::{CallOf, Nonce, RootRuntime};
use free2shard_types::{AccountId, Balance, H256, UNIT};
use futures::future::try_join_all;
use jsonrpsee::{core::client::ClientT, rpc_params};
use sp_core::Bytes;
use std::marker::PhantomData;

/// What each sending account is given, for its fees.
const FUNDS: Balance = 10 * UNIT;
const BATCH: usize = 128;
/// The transfers that wait in the pool at most. A full pool would drop some, and strand the rest.
const WAITING: u64 = 4000;

pub struct Root<'a, R> {
    runtime: PhantomData<R>,
    node: &'a Connection,
    /// Every transfer pays it one unit.
    sink: AccountId,
    senders: Vec<(Payer, Nonce)>,
    /// The sink's balance once all that was sent is in a block.
    expected: u64,
}

fn pay<R: RootRuntime>(to: &AccountId, value: Balance) -> CallOf<R> {
    pallet_balances::Call::<R>::transfer_keep_alive { dest: to.clone().into(), value }.into()
}

async fn submit(node: &Connection, transaction: Bytes) -> Result<H256> {
    node.answer(node.rpc.request("author_submitExtrinsic", rpc_params![transaction])).await
}

impl<'a, R: RootRuntime> Root<'a, R> {
    pub async fn fund(node: &'a Connection, payer: &Payer, count: u32) -> Result<Self> {
        let (signing, all) = (node.signing::<R>().await?, super::senders(payer, count));
        let (sink, mut nonce) =
            (payer.derived(0).account(), node.next_nonce(&payer.account()).await?);
        for account in all.iter().map(Payer::account).chain([sink.clone()]) {
            if node.account_info(&account, None).await?.data.free < FUNDS / 2 {
                submit(node, signing.sign::<R>(payer, pay::<R>(&account, FUNDS), nonce)).await?;
                nonce += 1;
            }
        }
        while node.account_info(&payer.account(), Some(node.finalised().await?.0)).await?.nonce
            < nonce
        {
            tokio::time::sleep(TICK).await;
        }
        let mut senders = Vec::new();
        for sender in all {
            let nonce = node.next_nonce(&sender.account()).await?;
            senders.push((sender, nonce));
        }
        let expected = node.account_info(&sink, None).await?.data.free as u64;
        Ok(Self { runtime: PhantomData, node, sink, senders, expected })
    }
}

impl<R: RootRuntime> Target for Root<'_, R> {
    async fn send(&mut self, most: usize) -> Result<u64> {
        let included = self.node.account_info(&self.sink, None).await?.data.free as u64;
        let room = WAITING.saturating_sub(self.expected.saturating_sub(included));
        let count = most.min(BATCH).min(room as usize).min(self.senders.len());
        let signing = self.node.signing::<R>().await?;
        let sign = |(sender, nonce): &mut (Payer, Nonce)| {
            *nonce += 1;
            submit(self.node, signing.sign::<R>(sender, pay::<R>(&self.sink, 1), *nonce - 1))
        };
        try_join_all(self.senders[..count].iter_mut().map(sign)).await?;
        self.senders.rotate_left(count);
        self.expected += count as u64;
        Ok(count as u64)
    }

    async fn finals(&mut self) -> Result<u64> {
        let (finalised, _) = self.node.finalised().await?;
        Ok(self.node.account_info(&self.sink, Some(finalised)).await?.data.free as u64)
    }
}
