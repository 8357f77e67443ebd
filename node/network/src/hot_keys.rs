use free2shard_types::HOT_KEY_TYPE;
use sp_core::{crypto::KeyTypeId, ecdsa, ed25519, sr25519, sr25519::vrf};
use sp_keystore::{Error, Keystore, KeystorePtr};

/// The hot keys, as the keystore that authority discovery expects. It lists them and signs with
/// them whatever key type is named, and can do nothing else.
pub struct HotKeys(pub KeystorePtr);

macro_rules! unavailable {
    ($($method:ident($($argument:ty),*) -> $answer:ty;)*) => {$(
        fn $method(&self, _: KeyTypeId, $(_: $argument),*) -> Result<$answer, Error> {
            Err(Error::Unavailable)
        }
    )*};
}

impl Keystore for HotKeys {
    fn sr25519_public_keys(&self, _: KeyTypeId) -> Vec<sr25519::Public> {
        self.0.sr25519_public_keys(HOT_KEY_TYPE)
    }

    /// All that a hot key signs for the protocol is a hash, so no record may have that length.
    fn sr25519_sign(
        &self,
        _: KeyTypeId,
        key: &sr25519::Public,
        record: &[u8],
    ) -> Result<Option<sr25519::Signature>, Error> {
        match record.len() {
            32 => Err(Error::Unavailable),
            _ => self.0.sr25519_sign(HOT_KEY_TYPE, key, record),
        }
    }

    fn ed25519_public_keys(&self, _: KeyTypeId) -> Vec<ed25519::Public> {
        Vec::new()
    }

    fn ecdsa_public_keys(&self, _: KeyTypeId) -> Vec<ecdsa::Public> {
        Vec::new()
    }

    fn insert(&self, _: KeyTypeId, _: &str, _: &[u8]) -> Result<(), ()> {
        Err(())
    }

    fn has_keys(&self, _: &[(Vec<u8>, KeyTypeId)]) -> bool {
        false
    }

    unavailable! {
        keys() -> Vec<Vec<u8>>;
        sr25519_generate_new(Option<&str>) -> sr25519::Public;
        sr25519_vrf_sign(&sr25519::Public, &vrf::VrfSignData) -> Option<vrf::VrfSignature>;
        sr25519_vrf_pre_output(&sr25519::Public, &vrf::VrfInput) -> Option<vrf::VrfPreOutput>;
        ed25519_generate_new(Option<&str>) -> ed25519::Public;
        ed25519_sign(&ed25519::Public, &[u8]) -> Option<ed25519::Signature>;
        ecdsa_generate_new(Option<&str>) -> ecdsa::Public;
        ecdsa_sign(&ecdsa::Public, &[u8]) -> Option<ecdsa::Signature>;
        ecdsa_sign_prehashed(&ecdsa::Public, &[u8; 32]) -> Option<ecdsa::Signature>;
    }
}
