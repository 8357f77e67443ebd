//! The group `configs::consensus`.

/// BABE, GRANDPA and the authorities' session keys.
///
/// Governance chooses the authorities. They have no stake, so their equivocations are not reported.
#[macro_export]
macro_rules! configure_consensus {
    () => {
        use frame_support::traits::{ConstU128, ConstU32, ConstU64};
        use sp_runtime::traits::{ConvertInto, OpaqueKeys};

        /// A slot's length. With primary slots only, the chain spec's `c` sets the mean block time.
        pub const SLOT_MILLIS: u64 = $crate::SLOT_MILLIS;

        frame_support::parameter_types! {
            /// Slots in a BABE epoch, which is also a session. No shard deadline depends on it.
            pub EpochSlots: u64 = pallet_chain_admin::SessionSlots::<Runtime>::get();
        }

        /// The most authorities.
        pub type MaxAuthorities = ConstU32<100>;

        impl pallet_timestamp::Config for Runtime {
            type Moment = u64;
            type OnTimestampSet = Babe;
            type MinimumPeriod = ConstU64<{ SLOT_MILLIS / 2 }>;
            type WeightInfo = weights::pallet_timestamp::Measured<Self>;
        }

        impl pallet_babe::Config for Runtime {
            type EpochDuration = EpochSlots;
            type ExpectedBlockTime = ConstU64<SLOT_MILLIS>;
            type EpochChangeTrigger = pallet_babe::ExternalTrigger;
            type DisabledValidators = Session;
            type MaxAuthorities = MaxAuthorities;
            type MaxNominators = ConstU32<0>;
            type KeyOwnerProof = sp_core::Void;
            type EquivocationReportSystem = ();
            type WeightInfo = ();
        }

        impl pallet_grandpa::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type MaxAuthorities = MaxAuthorities;
            type MaxNominators = ConstU32<0>;
            type MaxSetIdSessionEntries = ConstU64<0>;
            type KeyOwnerProof = sp_core::Void;
            type EquivocationReportSystem = ();
            type WeightInfo = ();
        }

        impl pallet_session::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type ValidatorId = AccountId;
            type ValidatorIdOf = ConvertInto;
            type ShouldEndSession = Babe;
            type NextSessionRotation = Babe;
            type SessionManager = ChainAdmin;
            type SessionHandler = <SessionKeys as OpaqueKeys>::KeyTypeIdProviders;
            type Keys = SessionKeys;
            type DisablingStrategy = ();
            type Currency = Balances;
            type KeyDeposit = ConstU128<{ free2shard_types::UNIT }>;
            type WeightInfo = weights::pallet_session::Measured<Self>;
        }
    };
}
