//! The group `configs::consensus`.

/// BABE, GRANDPA and the authorities' session keys.
///
/// The council names the authorities, or has them drawn from the seats. Only a drawn one has stake,
/// so only its equivocations are reported.
#[macro_export]
macro_rules! configure_consensus {
    () => {
        use frame_support::{
            traits::{ConstU128, ConstU32, ConstU64},
            weights::Weight,
        };
        use frame_system::offchain::{CreateBare, CreateTransactionBase};
        use free2shard_types::stake::REPORT_SESSIONS;
        use sp_runtime::traits::{ConvertInto, OpaqueKeys};

        /// A slot's length. With primary slots only, the chain spec's `c` sets the mean block time.
        pub const SLOT_MILLIS: u64 = $crate::SLOT_MILLIS;

        frame_support::parameter_types! {
            /// Slots in a BABE epoch, which is also a session. No shard deadline depends on it.
            pub EpochSlots: u64 = pallet_chain_admin::SessionSlots::<Runtime>::get();
            /// The blocks for which a report of an equivocation may wait in the pool.
            pub ReportLife: u64 = EpochSlots::get().saturating_mul(REPORT_SESSIONS.into());
            /// The authority that made the current block.
            pub BlockAuthor: Option<AccountId> = Authorship::author();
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
            type KeyOwnerProof = sp_session::MembershipProof;
            type EquivocationReportSystem =
                pallet_babe::EquivocationReportSystem<Self, Offences, SeatAuthorities, ReportLife>;
            type WeightInfo = ConsensusWeights;
        }

        impl pallet_grandpa::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type MaxAuthorities = MaxAuthorities;
            type MaxNominators = ConstU32<0>;
            // A set per session that can be reported, the running one's, and the one before them.
            type MaxSetIdSessionEntries = ConstU64<{ REPORT_SESSIONS as u64 + 2 }>;
            type KeyOwnerProof = sp_session::MembershipProof;
            type EquivocationReportSystem = pallet_grandpa::EquivocationReportSystem<
                Self,
                Offences,
                SeatAuthorities,
                ReportLife,
            >;
            type WeightInfo = ConsensusWeights;
        }

        impl pallet_session::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type ValidatorId = AccountId;
            type ValidatorIdOf = ConvertInto;
            type ShouldEndSession = Babe;
            type NextSessionRotation = Babe;
            type SessionManager =
                pallet_session::historical::NoteHistoricalRoot<Self, SeatAuthorities>;
            type SessionHandler = <SessionKeys as OpaqueKeys>::KeyTypeIdProviders;
            type Keys = SessionKeys;
            type DisablingStrategy = pallet_session::disabling::UpToLimitDisablingStrategy;
            type Currency = Balances;
            type KeyDeposit = ConstU128<{ free2shard_types::UNIT }>;
            type WeightInfo = weights::pallet_session::Measured<Self>;
        }

        impl pallet_session::historical::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type FullIdentification = ();
            type FullIdentificationOf = pallet_seat_authorities::NoExposure;
        }

        // Its hook follows the session pallet's, so a session's first author is found in the new set.
        impl pallet_authorship::Config for Runtime {
            type FindAuthor = pallet_session::FindAccountFromAuthorIndex<Self, Babe>;
            type EventHandler = ();
        }

        impl pallet_offences::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type IdentificationTuple = pallet_seat_authorities::Offender;
            type OnOffenceHandler = SeatAuthorities;
        }

        impl pallet_seat_authorities::Config for Runtime {
            type AdminOrigin = super::governance::Governance;
            type Clock = ShardConfig;
            type Bonds = ShardMembers;
            type BlockAuthor = BlockAuthor;
            type Otherwise = ChainAdmin;
            type Grandpa = Self;
            type MaxAuthorities = MaxAuthorities;
            type WeightInfo = weights::pallet_seat_authorities::Measured<Self>;
        }

        impl<Local> CreateTransactionBase<Local> for Runtime
        where
            RuntimeCall: From<Local>,
        {
            type Extrinsic = Extrinsic;
            type RuntimeCall = RuntimeCall;
        }

        impl<Local> CreateBare<Local> for Runtime
        where
            RuntimeCall: From<Local>,
        {
            fn create_bare(call: RuntimeCall) -> Extrinsic {
                Extrinsic::new_bare(call)
            }
        }

        /// The SDK's weights of BABE and GRANDPA, and for a report also what `seat-authorities` does.
        /// The count of authorities that a report states is its sender's word, and so is not used.
        pub struct ConsensusWeights;

        impl pallet_babe::WeightInfo for ConsensusWeights {
            fn plan_config_change() -> Weight {
                <() as pallet_babe::WeightInfo>::plan_config_change()
            }

            fn report_equivocation(_: u32, nominators: u32) -> Weight {
                let most = <MaxAuthorities as frame_support::traits::Get<u32>>::get();
                <() as pallet_babe::WeightInfo>::report_equivocation(most, nominators)
                    .saturating_add(SeatAuthorities::report_weight())
            }
        }

        impl pallet_grandpa::WeightInfo for ConsensusWeights {
            fn note_stalled() -> Weight {
                <() as pallet_grandpa::WeightInfo>::note_stalled()
            }

            fn report_equivocation(_: u32, nominators: u32) -> Weight {
                let most = <MaxAuthorities as frame_support::traits::Get<u32>>::get();
                <() as pallet_grandpa::WeightInfo>::report_equivocation(most, nominators)
                    .saturating_add(SeatAuthorities::report_weight())
            }
        }
    };
}
