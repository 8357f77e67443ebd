//! Reporting an authority that seals two blocks for one slot.
//!
//! `sc-consensus-babe` 0.60 notices that too, but puts the headers into its proof without their seals,
//! so the runtime refuses it. Its report would also keep a sound one out of the pool.

use super::{Block, Client, Pool};
use free2shard_runtime_kit::Header;
use futures::StreamExt;
use sc_client_api::BlockchainEvents;
use sc_consensus_babe::find_pre_digest;
use sc_transaction_pool_api::{
    error::Error as PoolError, LocalTransactionPool, OffchainTransactionPoolFactory,
};
use sp_api::{ApiError, ApiExt, ProvideRuntimeApi};
use sp_consensus_babe::{check_equivocation_proof, BabeApi, EquivocationProof, Slot};
use sp_core::H256;
use sp_runtime::OpaqueExtrinsic;
use std::{collections::BTreeMap, sync::Arc};

/// How many of the latest headers a new one is compared with.
const REMEMBERED: usize = 2048;

/// The pool for the SDK's own reports, which drops them.
pub struct Unsealed;

impl LocalTransactionPool for Unsealed {
    type Block = Block;
    type Hash = H256;
    type Error = PoolError;

    fn submit_local(&self, _: H256, _: OpaqueExtrinsic) -> Result<H256, PoolError> {
        Ok(H256::zero())
    }
}

/// Compares the imported headers, and pools a report for this node's next block.
pub async fn watch(client: Arc<Client>, pool: Arc<Pool>) {
    let (mut imports, pool) =
        (client.import_notification_stream(), OffchainTransactionPoolFactory::new(pool));
    let mut seen = BTreeMap::<(Slot, u32), Header>::new();
    while let Some(import) = imports.next().await {
        let Ok(digest) = find_pre_digest::<Block>(&import.header) else { continue };
        let place = (digest.slot(), digest.authority_index());
        if let Some(first) = seen.insert(place, import.header.clone()) {
            if let Err(cause) = report(&client, &pool, place, first, import.header) {
                log::warn!("The two blocks of slot {} cannot be reported: {cause}", *place.0);
            }
        }
        if seen.len() > REMEMBERED {
            seen.pop_first();
        }
    }
}

fn report(
    client: &Client,
    pool: &OffchainTransactionPoolFactory<Block>,
    (slot, author): (Slot, u32),
    first_header: Header,
    second_header: Header,
) -> Result<(), ApiError> {
    // Unlike its parent's, a block's own state is always in the session of its slot.
    let (at, best) = (second_header.hash(), client.chain_info().best_hash);
    let authorities = client.runtime_api().current_epoch(at)?.authorities;
    let Some((offender, _)) = authorities.into_iter().nth(author as usize) else { return Ok(()) };
    let proof = EquivocationProof { offender: offender.clone(), slot, first_header, second_header };
    // On another fork, the same place can be another authority's.
    if !check_equivocation_proof(proof.clone()) {
        return Ok(());
    }
    // An authority without stake has no such proof.
    if let Some(owner) = client.runtime_api().generate_key_ownership_proof(at, slot, offender)? {
        let mut api = client.runtime_api();
        api.register_extension(pool.offchain_transaction_pool(best));
        api.submit_report_equivocation_unsigned_extrinsic(best, proof, owner)?;
    }
    Ok(())
}
