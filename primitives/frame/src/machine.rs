//! A FRAME runtime as a shard's machine.

use crate::{host, sign, signing_domain, ShardRuntime, Signed};
use alloc::vec::Vec;
use core::marker::PhantomData;
use frame_support::{dispatch::GetDispatchInfo, ensure};
use frame_system::{Pallet as System, RawOrigin};
use free2shard_machine::{Bid, Description, Halt, Scope, ShardMachine, State};
use free2shard_testing::{Signer, WorstCase};
use free2shard_types::{AccountId, Incoming};
use sp_runtime::{
    traits::DispatchTransaction,
    transaction_validity::{InvalidTransaction, TransactionValidityError},
    DispatchError,
};

/// The machine that runs the runtime `R`.
pub struct Frame<R>(PhantomData<R>);

/// Why a cell is a no-op. A call that fails is none: it pays its fee and uses its nonce.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// It does not decode, or has more than zeros after that.
    #[error("the cell is not a signed extrinsic of this shard's runtime")]
    Malformed,
    /// The runtime states no bound on its keys, or too high a one.
    #[error("this call is not allowed in a shard")]
    CallNotAllowed,
    /// Forged, or signed for another shard or chain.
    #[error("the signature is not the sender's for this shard and chain")]
    BadSignature,
    /// An extension refused it.
    #[error("{}", <&str>::from(*.0))]
    Invalid(TransactionValidityError),
    /// The runtime's bound for the call is wrong.
    #[error("the call used {used} keys, and its runtime allows it {stated}")]
    OverStatedKeys {
        /// The keys that it used.
        used: u32,
        /// The bound.
        stated: u32,
    },
    /// A pallet did what no witness could show.
    #[error("a shard does not support {0}")]
    Unsupported(&'static str),
    /// The runtime refused a letter.
    #[error("the letter was refused: {0:?}")]
    Letter(DispatchError),
    /// Only a node can catch this.
    #[error("the shard's runtime panics on this transaction")]
    Panicked,
}

impl From<Rejection> for Halt<Rejection> {
    fn from(cause: Rejection) -> Self {
        Self::Rejected(cause)
    }
}

fn dispatch<R: ShardRuntime>(cell: &Signed<R>) -> Result<(), TransactionValidityError> {
    let Signed { sender, extension, call, length, .. } = cell;
    let nonce = System::<R>::account_nonce(sender);
    if nonce == 0 {
        ensure!(System::<R>::account_exists(sender), InvalidTransaction::Payment);
        // An account that was reaped would start at nonce zero, and its cells could run again.
        System::<R>::inc_sufficients(sender);
    }
    let (origin, info) = (RawOrigin::Signed(sender.clone()).into(), call.get_dispatch_info());
    System::<R>::note_finished_initialize();
    let result = extension.clone().dispatch_transaction(origin, call.clone(), &info, *length, 0)?;
    System::<R>::note_applied_extrinsic(&result, info);
    ensure!(System::<R>::account_nonce(sender) > nonce, InvalidTransaction::Stale);
    Ok(())
}

impl<R: ShardRuntime> ShardMachine for Frame<R>
where
    crate::CallOf<R>: Send + Sync,
{
    const VERSION: u16 = R::VERSION;
    const CELL_BYTES: u32 = R::CELL_BYTES;
    const MAX_KEYS: u32 = R::MAX_KEYS;

    /// None, as for an added shard, is an empty state.
    type Genesis = Option<R::Genesis>;
    type Transaction = Signed<R>;
    type Rejection = Rejection;

    fn genesis(genesis: &Self::Genesis, state: &mut State) -> Result<(), Halt<Rejection>> {
        let Some(genesis) = genesis else { return Ok(()) };
        host::run::<R>(state, None, || {
            R::genesis(genesis);
            Ok(())
        })
    }

    fn decode(scope: &Scope, cell: &[u8]) -> Result<Signed<R>, Rejection> {
        Signed::decode(scope, cell)
    }

    fn authenticate(_: &Scope, cell: &Signed<R>) -> Result<(), Rejection> {
        cell.is_authentic().then_some(()).ok_or(Rejection::BadSignature)
    }

    #[cfg(feature = "std")]
    fn authenticate_all(_: &Scope, cells: &[&Signed<R>]) -> bool {
        Signed::are_authentic(cells)
    }

    fn apply(
        cell: &Signed<R>,
        producer: &AccountId,
        state: &mut State,
    ) -> Result<(), Halt<Rejection>> {
        host::run::<R>(state, Some(producer), || dispatch(cell).map_err(Rejection::Invalid))?;
        let (used, stated) = (state.keys_used(), cell.keys);
        ensure!(used <= stated, Rejection::OverStatedKeys { used, stated });
        Ok(())
    }

    fn receive(letter: &Incoming, state: &mut State) -> Result<(), Halt<Rejection>> {
        host::run::<R>(state, None, || R::receive(letter).map_err(Rejection::Letter))
    }

    fn is_panic(cause: &Rejection) -> bool {
        *cause == Rejection::Panicked
    }

    fn describe(scope: &Scope) -> Option<Description> {
        let metadata = host::without_state::<R, _>(scope, R::encoded_metadata).ok()?;
        Some(Description { metadata, signing_domain: signing_domain(scope) })
    }

    fn bid(_: &Scope, cell: &Signed<R>) -> Option<Bid> {
        R::bid(&cell.extension)
    }

    fn sender(cell: &Signed<R>) -> AccountId {
        cell.sender.clone()
    }
}

impl<R: ShardRuntime> WorstCase for Frame<R>
where
    crate::CallOf<R>: Send + Sync,
{
    /// A call that fits no cell gives an empty one, which the benchmark refuses.
    fn worst_case(scope: &Scope) -> (Self::Genesis, Vec<u8>) {
        let signer = Signer::new(0);
        let (genesis, call) = R::slowest_call(signer.account());
        let cell = sign::<R>(scope, (signer.account(), 0), call, |it| signer.sign_bytes(it).into());
        (Some(genesis), cell.unwrap_or_default())
    }
}
