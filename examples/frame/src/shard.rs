//! The runtime that every shard runs.

// The macros generate public items that cannot be documented.
#![allow(missing_docs)]

use crate::tally;
use alloc::{format, string::String, vec, vec::Vec};
use codec::Encode;
use frame_support::{
    derive_impl,
    traits::{tokens::imbalance::ResolveTo, AsEnsureOriginWithArg, BuildGenesisConfig, ConstU128},
    weights::{ConstantMultiplier, FixedFee},
};
use frame_system::{CheckGenesis, CheckNonZeroSender, CheckNonce, EnsureNever, EnsureSigned};
use free2shard_frame::{shard::Producer, Bid, ShardRuntime};
use free2shard_types::{AccountId, Balance, Incoming, UNIT};
use pallet_transaction_payment::{ChargeTransactionPayment, FungibleAdapter};
use sp_runtime::{DispatchError, DispatchResult};

#[frame_support::runtime]
mod runtime {
    #[runtime::runtime]
    #[runtime::derive(
        RuntimeCall,
        RuntimeEvent,
        RuntimeError,
        RuntimeOrigin,
        RuntimeHoldReason,
        RuntimeFreezeReason,
        RuntimeTask,
        RuntimeViewFunction
    )]
    pub struct Runtime;

    #[runtime::pallet_index(0)]
    pub type System = frame_system::Pallet<Runtime>;
    #[runtime::pallet_index(1)]
    pub type Balances = pallet_balances::Pallet<Runtime>;
    #[runtime::pallet_index(2)]
    pub type TransactionPayment = pallet_transaction_payment::Pallet<Runtime>;
    #[runtime::pallet_index(3)]
    pub type Assets = pallet_assets::Pallet<Runtime>;
    #[runtime::pallet_index(4)]
    pub type Tally = tally::Pallet<Runtime>;
}

pub type Extension = (
    CheckNonZeroSender<Runtime>,
    CheckGenesis<Runtime>,
    CheckNonce<Runtime>,
    ChargeTransactionPayment<Runtime>,
);

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
    type Block = free2shard_frame::Block<RuntimeCall, Extension>;
    type AccountData = pallet_balances::AccountData<Balance>;
}

#[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
impl pallet_balances::Config for Runtime {
    type Balance = Balance;
    type ExistentialDeposit = ConstU128<{ UNIT / 1000 }>;
    type AccountStore = System;
}

/// Every cell takes the same room, so the fee is flat. It goes to the block's producer.
#[derive_impl(pallet_transaction_payment::config_preludes::TestDefaultConfig)]
impl pallet_transaction_payment::Config for Runtime {
    type OnChargeTransaction = FungibleAdapter<Balances, ResolveTo<Producer, Balances>>;
    type WeightToFee = FixedFee<500_000_000, Balance>;
    type LengthToFee = ConstantMultiplier<Balance, ConstU128<0>>;
}

#[derive_impl(pallet_assets::config_preludes::TestDefaultConfig)]
impl pallet_assets::Config for Runtime {
    type Balance = Balance;
    type Currency = Balances;
    type CreateOrigin = AsEnsureOriginWithArg<EnsureSigned<AccountId>>;
    type ForceOrigin = EnsureNever<()>;
    type AssetDeposit = ConstU128<UNIT>;
    type MetadataDepositBase = ConstU128<{ UNIT / 10 }>;
    type ApprovalDeposit = ConstU128<{ UNIT / 100 }>;
}

impl tally::Config for Runtime {}

/// The sender's and the producer's accounts, the fee multiplier, the issuance, and two to spare.
const FEE_KEYS: u32 = 6;

impl ShardRuntime for Runtime {
    type Extension = Extension;
    /// Each account's balance.
    type Genesis = Vec<(AccountId, Balance)>;

    fn extension(nonce: u32) -> Extension {
        (
            CheckNonZeroSender::new(),
            CheckGenesis::new(),
            CheckNonce::from(nonce),
            ChargeTransactionPayment::from(0),
        )
    }

    fn bid((.., nonce, payment): &Extension) -> Option<Bid> {
        Some(Bid { fee: payment.tip(), nonce: nonce.0.into() })
    }

    fn genesis(balances: &Self::Genesis) {
        let balances = BalancesConfig { balances: balances.clone(), ..Default::default() };
        RuntimeGenesisConfig { balances, ..Default::default() }.build();
    }

    /// Those that walk storage, such as the ones that destroy an asset, are left out.
    fn keys(call: &RuntimeCall, _version: u16) -> Option<u32> {
        use {pallet_assets::Call as Asset, pallet_balances::Call as Native};
        let own = match call {
            RuntimeCall::Balances(
                Native::transfer_allow_death { .. }
                | Native::transfer_keep_alive { .. }
                | Native::transfer_all { .. },
            ) => 2,
            RuntimeCall::Assets(
                Asset::create { .. }
                | Asset::set_metadata { .. }
                | Asset::mint { .. }
                | Asset::burn { .. }
                | Asset::transfer { .. }
                | Asset::transfer_keep_alive { .. }
                | Asset::approve_transfer { .. }
                | Asset::cancel_approval { .. }
                | Asset::transfer_approved { .. },
            ) => 8,
            RuntimeCall::Tally(tally::Call::vote { labels, .. }) => labels.len().max(2) as u32,
            _ => return None,
        };
        Some(FEE_KEYS + own)
    }

    fn slowest_call(sender: AccountId) -> (Self::Genesis, RuntimeCall) {
        let labels = tally::Labels::truncate_from((0..32).collect());
        (vec![(sender, UNIT)], tally::Call::vote { to: 0, labels }.into())
    }

    fn receive(letter: &Incoming) -> DispatchResult {
        Tally::receive(letter)
    }

    fn error_name(error: DispatchError) -> Option<String> {
        RuntimeError::from_dispatch_error(error).map(|named| format!("{named:?}"))
    }

    fn encoded_metadata() -> Vec<u8> {
        Self::metadata().encode()
    }
}
