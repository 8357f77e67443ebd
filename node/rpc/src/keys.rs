use crate::{code, types::Consent, MemberApiServer};
use free2shard_types::{consent_hash, AccountId, HotKey, H256, HOT_KEY_TYPE};
use jsonrpsee::{core::RpcResult, types::ErrorObjectOwned, Extensions};
use sp_keystore::KeystorePtr;

/// Serves the methods that use the node's hot keys.
pub struct MemberRpc {
    /// The chain's genesis hash.
    pub genesis: H256,
    /// Has the keys.
    pub keystore: KeystorePtr,
}

fn failure(cause: impl ToString) -> ErrorObjectOwned {
    ErrorObjectOwned::owned(code::NO_KEY, cause.to_string(), None::<()>)
}

impl MemberApiServer for MemberRpc {
    fn keys(&self, caller: &Extensions) -> RpcResult<Vec<HotKey>> {
        sc_rpc_api::check_if_safe(caller)?;
        Ok(self.keystore.sr25519_public_keys(HOT_KEY_TYPE))
    }

    fn consent(
        &self,
        caller: &Extensions,
        owner: AccountId,
        key: Option<HotKey>,
    ) -> RpcResult<Consent> {
        sc_rpc_api::check_if_safe(caller)?;
        let new = || self.keystore.sr25519_generate_new(HOT_KEY_TYPE, None);
        let key = key.map_or_else(new, Ok).map_err(failure)?;
        let signed =
            self.keystore.sr25519_sign(HOT_KEY_TYPE, &key, &consent_hash(self.genesis, &owner).0);
        let missing = || {
            failure(format!("this node's keystore has no hot key {key}; add it with `key insert`"))
        };
        Ok(Consent { key, signature: signed.map_err(failure)?.ok_or_else(missing)? })
    }
}
