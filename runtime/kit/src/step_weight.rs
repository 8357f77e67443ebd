//! The one weight that depends on a chain's machine.

use core::marker::PhantomData;
use pallet_state_commitments::WeightInfo;
use sp_runtime::Weight;

/// What `state-commitments`' benchmark of this name has measured for a machine.
pub trait StepWeight {
    /// Checking the slowest step, with a witness of `w` nodes.
    fn authorize_step(w: u32) -> Weight;
}

/// The weights `Base` of `state-commitments`, with a machine's own for its step.
pub struct WithStep<Base, Step>(PhantomData<(Base, Step)>);

macro_rules! as_in_base {
    ($($name:ident)*) => {$(
        fn $name() -> Weight {
            Base::$name()
        }
    )*};
}

impl<Base: WeightInfo, Step: StepWeight> WeightInfo for WithStep<Base, Step> {
    fn authorize_step(w: u32) -> Weight {
        Step::authorize_step(w)
    }

    fn authorize_split(s: u32) -> Weight {
        Base::authorize_split(s)
    }

    as_in_base! {
        claim authorize_claim open authorize_open answer ask_for_time authorize_ask_for_time
        disprove_word authorize_disprove_word void_steps begin_sweep visit_shard start_contest
        end_contest end_claim prune_quota settle_lost_bond settle_won_bond
    }
}
