//! The flags that make a node an underwriter of fast transfers.

use crate::{chain_spec::identity, service::members::Parts};
use free2shard_client::{parse_amount, DEFAULT_FAST_FEE};
use free2shard_machine::payments::Payments;
use free2shard_runtime_kit::presets::ENDOWMENT;
use free2shard_types::{AccountId, Balance};
use free2shard_workers::{
    duties::{Underwriter, UNDERWRITER_KEY_TYPE},
    Duty, LOG,
};
use sp_core::sr25519;

/// A well-known account that has funds in every shard of the dev and local chains.
const TEST_ACCOUNT: &str = "//Ferdie//stash";

#[derive(Clone, Debug, clap::Args)]
pub struct Underwriting {
    /// Pay fast transfers early between the shards that this node holds, with at most this much at
    /// risk at once, such as 500F2S. It pays from the account whose sr25519 key is in the keystore
    /// as type f2su. --dev implies this, and 0 turns it off.
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true)]
    underwrite: Option<String>,

    /// The least fast fee that the underwriter takes. A thousandth of a token by default.
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true)]
    least_fast_fee: Option<String>,

    /// Whether it underwrites without being told to.
    #[arg(skip)]
    pub is_implied: bool,
}

fn amount(flag: &str, text: &Option<String>) -> Result<Option<Balance>, String> {
    let parse = |text: &String| parse_amount(identity().token, flag, text);
    text.as_ref().map(parse).transpose().map_err(|cause| cause.to_string())
}

fn account_key(parts: &Parts) -> Result<sr25519::Public, String> {
    let mut keys = parts.keystore.sr25519_public_keys(UNDERWRITER_KEY_TYPE);
    keys.sort();
    keys.dedup();
    match keys[..] {
        [key] => Ok(key),
        [] if crate::command::is_for_testing(parts.config) => parts
            .keystore
            .sr25519_generate_new(UNDERWRITER_KEY_TYPE, Some(TEST_ACCOUNT))
            .map_err(|cause| cause.to_string()),
        _ => Err(format!(
            "--underwrite needs one key of type f2su in the keystore, which has {}; add one with \
             `key insert --scheme sr25519 --key-type f2su`",
            keys.len()
        )),
    }
}

impl Underwriting {
    /// Whether one of its flags is on the command line.
    pub fn is_given(&self) -> bool {
        self.underwrite.is_some() || self.least_fast_fee.is_some()
    }

    /// The duty that the flags ask for.
    pub fn duty(parts: &Parts) -> Result<Option<Box<dyn Duty<Payments>>>, String> {
        let Self { underwrite, least_fast_fee, is_implied } = &parts.options.underwriting;
        let least_fee = amount("--least-fast-fee", least_fast_fee)?;
        let limit = match amount("--underwrite", underwrite)?.or(is_implied.then_some(ENDOWMENT)) {
            None if least_fee.is_some() => return Err("--least-fast-fee needs --underwrite".into()),
            None | Some(0) => return Ok(None),
            Some(limit) => limit,
        };
        let (key, least_fee) = (account_key(parts)?, least_fee.unwrap_or(DEFAULT_FAST_FEE.into()));
        log::info!(
            target: LOG,
            "underwriting from {}, with up to {limit} at risk, for fast fees from {least_fee}",
            AccountId::from(key)
        );
        Ok(Some(Box::new(Underwriter::new(parts.keystore.clone(), key, limit, least_fee))))
    }
}
