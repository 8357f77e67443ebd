use crate::*;
use alloc::{boxed::Box, vec::Vec};
use codec::Decode;
use frame_benchmarking::v2::*;
use frame_support::traits::{EnsureOrigin, Get};
use sp_runtime::traits::TrailingZeroInput;

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn dispatch_as_root() -> Result<(), BenchmarkError> {
        let origin = T::AdminOrigin::try_successful_origin().map_err(|_| "no admin origin")?;
        let call = frame_system::Call::<T>::remark { remark: Vec::new() }.into();

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, Box::new(call));

        Ok(())
    }

    #[benchmark]
    fn set_authorities(a: Linear<1, { T::MaxAuthorities::get() }>) -> Result<(), BenchmarkError> {
        let origin = T::AdminOrigin::try_successful_origin().map_err(|_| "no admin origin")?;
        let keys = T::Keys::decode(&mut TrailingZeroInput::zeroes()).map_err(|_| "no keys")?;
        let all: Vec<T::ValidatorId> = (0..a).map(|it| account("authority", it, 0)).collect();
        all.iter().for_each(|it| pallet_session::NextKeys::<T>::insert(it, &keys));

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, Authorities::<T>::truncate_from(all));

        assert!(NextAuthorities::<T>::exists());
        Ok(())
    }
}
