//! What a client can ask the runtime about pay.

// The macro generates public items that cannot be documented.
#![allow(missing_docs)]

use super::Pay;

sp_api::decl_runtime_apis! {
    /// The cap on issuance, and the seats' pay.
    pub trait PayApi {
        /// The settings of the current epoch. None on a chain without a cap.
        fn pay() -> Option<Pay>;
        /// Those of the next epoch.
        fn next_pay() -> Option<Pay>;
    }
}
