//! The RPC methods beyond the SDK's own.

use super::{consensus::Consensus, Backend, Client};
use free2shard_rpc::{MemberApiServer, MemberRpc};
use jsonrpsee::{Methods, RpcModule};
use pallet_transaction_payment_rpc::{TransactionPayment, TransactionPaymentApiServer};
use sc_consensus_babe_rpc::{Babe, BabeApiServer};
use sc_consensus_grandpa::FinalityProofProvider;
use sc_consensus_grandpa_rpc::{Grandpa, GrandpaApiServer};
use sc_rpc::SubscriptionTaskExecutor;
use sc_service::Error;
use std::sync::Arc;
use substrate_frame_rpc_system::{System, SystemApiServer};

type Builder = Box<dyn Fn(SubscriptionTaskExecutor) -> Result<RpcModule<()>, Error>>;

pub fn builder(
    client: &Arc<Client>,
    backend: &Arc<Backend>,
    consensus: &Consensus,
    of_shards: Vec<Methods>,
) -> Builder {
    let (client, pool, genesis) =
        (client.clone(), consensus.pool.clone(), client.chain_info().genesis_hash);
    let (worker, keystore) = (consensus.babe_worker.clone(), consensus.keystore.clone());
    let (select_chain, voter) = (consensus.select_chain.clone(), consensus.voter_state.clone());
    let authorities = consensus.grandpa.shared_authority_set().clone();
    let justifications = consensus.grandpa.justification_stream();
    let proofs = FinalityProofProvider::new_for_service(backend.clone(), Some(authorities.clone()));

    Box::new(move |executor| {
        let babe =
            Babe::new(client.clone(), worker.clone(), keystore.clone(), select_chain.clone());
        let grandpa = Grandpa::new(
            executor,
            authorities.clone(),
            voter.clone(),
            justifications.clone(),
            proofs.clone(),
        );
        let groups: [Methods; 5] = [
            MemberRpc { genesis, keystore: keystore.clone() }.into_rpc().into(),
            System::new(client.clone(), pool.clone()).into_rpc().into(),
            TransactionPayment::new(client.clone()).into_rpc().into(),
            babe.into_rpc().into(),
            grandpa.into_rpc().into(),
        ];
        let mut module = RpcModule::new(());
        for methods in groups.into_iter().chain(of_shards.clone()) {
            module.merge(methods).map_err(|cause| Error::Application(cause.into()))?;
        }
        Ok(module)
    })
}
