//! The council, and the sudo key of the development presets.

use super::{consensus::MaxAuthorities, system::BLOCK_WEIGHT};
use crate::*;
use frame_support::{
    parameter_types,
    traits::{ConstU32, EitherOfDiverse},
    weights::Weight,
};
use frame_system::EnsureRoot;

/// More than half of the council, or root.
pub type Governance = EitherOfDiverse<
    pallet_collective::EnsureProportionMoreThan<AccountId, (), 1, 2>,
    EnsureRoot<AccountId>,
>;

/// The most members that the council's calls are weighed for.
pub const MAX_COUNCIL: u32 = 32;

parameter_types! {
    /// What a motion's call may weigh.
    pub const MaxProposalWeight: Weight = BLOCK_WEIGHT.saturating_div(2);
}

impl pallet_collective::Config for Runtime {
    type RuntimeOrigin = RuntimeOrigin;
    type RuntimeEvent = RuntimeEvent;
    type Proposal = RuntimeCall;
    type MotionDuration = ConstU32<100_000>;
    type MaxProposals = ConstU32<32>;
    type MaxMembers = ConstU32<MAX_COUNCIL>;
    // With no prime member, which only governance can name, an abstention is a nay.
    type DefaultVote = pallet_collective::PrimeDefaultVote;
    type MaxProposalWeight = MaxProposalWeight;
    type SetMembersOrigin = Governance;
    type DisapproveOrigin = Governance;
    type KillOrigin = Governance;
    type Consideration = ();
    type WeightInfo = weights::pallet_collective::Measured<Self>;
}

impl pallet_chain_admin::Config for Runtime {
    type AdminOrigin = Governance;
    type RootCall = RuntimeCall;
    type MaxAuthorities = MaxAuthorities;
    type WeightInfo = pallet_chain_admin::weights::Measured<Self>;
}

impl pallet_sudo::Config for Runtime {
    type RuntimeEvent = RuntimeEvent;
    type RuntimeCall = RuntimeCall;
    type WeightInfo = weights::pallet_sudo::Measured<Self>;
}
