//! The RPC methods beyond the SDK's own.

use super::{consensus::Consensus, Backend, Client};
use free2shard_rpc::{
    BondedApiServer, BondedRpc, MemberApiServer, MemberRpc, PayeeApiServer, PayeeRpc,
    PayerApiServer, PayerRpc, ShardApiServer, ShardRpc,
};
use free2shard_runtime::Machine;
use free2shard_workers::Gateway;
use jsonrpsee::RpcModule;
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
    gateway: Arc<Gateway<Machine>>,
) -> Builder {
    let (client, pool, genesis) =
        (client.clone(), consensus.pool.clone(), gateway.view().genesis());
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
        let groups: [jsonrpsee::Methods; 9] = [
            BondedRpc(gateway.clone()).into_rpc().into(),
            PayeeRpc(gateway.clone()).into_rpc().into(),
            PayerRpc(gateway.clone()).into_rpc().into(),
            ShardRpc(gateway.clone()).into_rpc().into(),
            MemberRpc { genesis, keystore: keystore.clone() }.into_rpc().into(),
            System::new(client.clone(), pool.clone()).into_rpc().into(),
            TransactionPayment::new(client.clone()).into_rpc().into(),
            babe.into_rpc().into(),
            grandpa.into_rpc().into(),
        ];
        let mut module = RpcModule::new(());
        for methods in groups {
            module.merge(methods).map_err(|cause| Error::Application(cause.into()))?;
        }
        Ok(module)
    })
}
