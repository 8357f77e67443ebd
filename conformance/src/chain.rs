//! A development chain of one shard in a runtime's Wasm, whose blocks are made on demand.

use codec::{Decode, Encode};
use free2shard_runtime_kit::{
    crates::{
        sp_consensus_babe::digests::{CompatibleDigestItem, PreDigest, SecondaryPlainPreDigest},
        sp_genesis_builder::DEV_RUNTIME_PRESET,
        sp_inherents::InherentData,
        sp_runtime::{
            traits::Header as _, ApplyExtrinsicResult, Digest, DigestItem, OpaqueExtrinsic,
        },
    },
    Header, SLOT_MILLIS,
};
use free2shard_types::H256;
use free2shard_workers::{Chain, ChainBlock, Error};
use parking_lot::Mutex;
use sc_executor::WasmExecutor;
use serde_json::Value;
use sp_core::traits::{CallContext, CodeExecutor, Externalities, RuntimeCode, WrappedRuntimeCode};
use sp_io::{SubstrateHostFunctions, TestExternalities};
use std::sync::Arc;

pub const GENESIS: H256 = H256::repeat_byte(7);

pub struct WasmChain {
    executor: WasmExecutor<SubstrateHostFunctions>,
    code: WrappedRuntimeCode<'static>,
    state: Mutex<TestExternalities>,
    best: Mutex<ChainBlock>,
    pool: Mutex<Vec<Vec<u8>>>,
}

impl WasmChain {
    pub fn new(wasm: &'static [u8]) -> Arc<Self> {
        let chain = Self {
            executor: WasmExecutor::builder().build(),
            code: WrappedRuntimeCode(wasm.into()),
            state: Mutex::default(),
            best: Mutex::new(ChainBlock { hash: GENESIS, number: 0 }),
            pool: Mutex::default(),
        };
        let preset = |name: Option<&str>| -> Value {
            let json: Option<Vec<u8>> = chain.ask("GenesisBuilder_get_preset", name);
            serde_json::from_slice(&json.expect("the runtime has this preset")).expect("JSON")
        };
        let mut genesis = preset(None);
        sc_chain_spec::json_patch::merge(&mut genesis, preset(Some(DEV_RUNTIME_PRESET)));
        for list in ["/shardConfig/params/shards", "/stateCommitments/shards"] {
            genesis.pointer_mut(list).and_then(Value::as_array_mut).expect(list).truncate(1);
        }
        // Two winners of one node carry the same cells, so a range would nearly always end in a copy.
        genesis["shardConfig"]["params"]["winnersPerRound"] = 1.into();
        let json = genesis.to_string().encode();
        let built: Result<(), String> = chain.change("GenesisBuilder_build_state", &json, |_| true);
        built.expect("the development preset is valid");
        // The genesis hash is on chain from block 1 on.
        chain.author();
        Arc::new(chain)
    }

    fn run(
        &self,
        method: &str,
        input: &[u8],
        is_kept: impl Fn(&[u8]) -> bool,
    ) -> Result<Vec<u8>, String> {
        let code = RuntimeCode { code_fetcher: &self.code, heap_pages: None, hash: vec![0] };
        let mut state = self.state.lock();
        let mut ext = state.ext();
        ext.storage_start_transaction();
        let (output, _) = self.executor.call(&mut ext, &code, method, input, CallContext::Offchain);
        let ended = match output.as_deref().is_ok_and(is_kept) {
            true => ext.storage_commit_transaction(),
            false => ext.storage_rollback_transaction(),
        };
        ended.expect("one was started");
        output.map_err(|cause| format!("{method}: {cause}"))
    }

    fn change<T: Decode>(&self, method: &str, input: &[u8], is_kept: fn(T) -> bool) -> T {
        let decode = |mut output: &[u8]| T::decode(&mut output).expect(method);
        decode(
            &self.run(method, input, |it| is_kept(decode(it))).unwrap_or_else(|it| panic!("{it}")),
        )
    }

    /// Calls a runtime API, and keeps none of its writes.
    pub fn ask<T: Decode>(&self, method: &str, arguments: impl Encode) -> T {
        self.change(method, &arguments.encode(), |_| false)
    }

    /// Makes a block of all that is pooled. What came too late, or twice, is left out.
    pub fn author(&self) {
        let ChainBlock { hash, number } = self.best();
        let slot = u64::from(number) + 1;
        let author = SecondaryPlainPreDigest { authority_index: 0, slot: slot.into() };
        let logs = vec![DigestItem::babe_pre_digest(PreDigest::SecondaryPlain(author))];
        let header = Header::new(number + 1, H256::zero(), H256::zero(), hash, Digest { logs });
        self.change::<u8>("Core_initialize_block", &header.encode(), |_| true);

        let mut data = InherentData::new();
        data.put_data(sp_timestamp::INHERENT_IDENTIFIER, &(slot * SLOT_MILLIS)).expect("it is new");
        let inherents: Vec<OpaqueExtrinsic> = self.ask("BlockBuilder_inherent_extrinsics", data);
        let pooled = std::mem::take(&mut *self.pool.lock());
        for transaction in inherents.iter().map(Encode::encode).chain(pooled) {
            let is_valid = |result: ApplyExtrinsicResult| result.is_ok();
            let _or_left_out = self.change("BlockBuilder_apply_extrinsic", &transaction, is_valid);
        }
        let header: Header = self.change("BlockBuilder_finalize_block", &[], |_| true);
        self.state.lock().commit_all().expect("no transaction is open");
        *self.best.lock() = ChainBlock { hash: header.hash(), number: header.number };
    }
}

impl Chain for WasmChain {
    fn genesis(&self) -> H256 {
        GENESIS
    }

    fn best(&self) -> ChainBlock {
        *self.best.lock()
    }

    fn finalised(&self) -> ChainBlock {
        self.best()
    }

    fn call(&self, _: H256, method: &str, arguments: &[u8]) -> Result<Vec<u8>, Error> {
        self.run(method, arguments, |_| false).map_err(Error::Chain)
    }

    fn submit(&self, _: H256, transaction: &[u8]) -> Result<(), Error> {
        self.pool.lock().push(transaction.into());
        Ok(())
    }
}
