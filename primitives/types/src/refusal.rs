use crate::BlockNumber;
use codec::{Decode, Encode};
use sp_runtime::transaction_validity::{
    InvalidTransaction, TransactionPriority, TransactionValidityError, ValidTransaction,
};

/// Why a protocol message is refused. The pool and a block apply the same checks, and both report
/// the number as `InvalidTransaction::Custom`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Refusal {
    /// The message comes before the first block that takes it.
    Early = 0,
    /// The message comes after the last block that takes it.
    Late = 1,
    /// The chain has it already, or has something that makes it needless.
    Duplicate = 2,
    /// The seat is not a member of the epoch in question, or was slashed.
    NotMember = 3,
    /// The signature or VRF proof is not the seat's, or is for another chain or content.
    Forged = 4,
    /// The ticket is not under the threshold.
    Ineligible = 5,
    /// The shard does not exist or is retired.
    UnknownShard = 6,
    /// The block is too long, or not a whole number of cells; or the relay is empty.
    BadLength = 7,
    /// The entries differ in round or seat, or have the same pointer; or the word is true.
    NoEquivocation = 8,
    /// The vote is for another fork's winners.
    WrongBallot = 9,
    /// The vote names no pointer, or one that the round does not have.
    BadBitfield = 10,
    /// The log has no such block.
    UnknownItem = 11,
    /// A final root covers the block.
    AlreadyFinal = 12,
    /// The proof does not show bad coding.
    BadCodingProof = 13,
    /// The shard has no contest, or another one.
    UnknownContest = 14,
    /// The split has the wrong number of children, or is not the one committed to.
    BadSplit = 15,
    /// Every claim kept has a better rank.
    Outranked = 16,
    /// The seat's owner cannot pay the bond.
    CannotBond = 17,
    /// The contest has no such claim; or a claim starts from a root that no earlier one has.
    UnknownClaim = 18,
    /// The segment is not opened, or is no child of an answered one.
    UnknownSegment = 19,
    /// The seat may make no more openings for now, or the contest have no more extensions.
    QuotaUsed = 20,
    /// The cell's proof fails, or the witness lacks a node or has one to spare.
    BadStepProof = 21,
    /// The step does not lead to the claimed root.
    WrongStepResult = 22,
    /// The root is not the shard's latest final one, or its final trace lacks the word's steps.
    NotFinalRoot = 23,
    /// The proof does not show these exports, or this account, under the shard's final root.
    BadStateProof = 24,
    /// The shard would pay out more than it holds.
    OverEscrow = 25,
    /// The account does not exist on the root chain, and the amount is too small to open it.
    CannotReceive = 26,
    /// The shard is not retired, or a final root does not yet cover its whole log.
    ShardOpen = 27,
    /// The account has nothing left in the shard.
    NothingToPay = 28,
}

impl Refusal {
    /// The refusal behind a validity error, if there is one.
    pub fn from_invalid(error: InvalidTransaction) -> Option<Self> {
        match error {
            InvalidTransaction::Custom(code) => Self::decode(&mut &[code][..]).ok(),
            _ => None,
        }
    }
}

impl From<Refusal> for TransactionValidityError {
    fn from(refusal: Refusal) -> Self {
        InvalidTransaction::Custom(refusal as u8).into()
    }
}

/// For the checks that a call repeats to find its records. Authorisation has just made them, so
/// they cannot fail in a transaction.
impl From<Refusal> for sp_runtime::DispatchError {
    fn from(_: Refusal) -> Self {
        Self::BadOrigin
    }
}

/// The priorities above this are those of [`admit_renewable`], one for each block.
const BELOW_RENEWABLE: TransactionPriority = TransactionPriority::MAX - BlockNumber::MAX as u64;

/// Admits a short message ahead of all others, and in place of any that came under the same `tag`
/// in an earlier block. So a seat can have a fixed number of places, and a stale message holds none.
pub fn admit_renewable(
    tag: impl Encode,
    now: BlockNumber,
    deadline: BlockNumber,
) -> ValidTransaction {
    ValidTransaction {
        priority: BELOW_RENEWABLE + u64::from(now),
        ..admit(&(), tag, now, deadline)
    }
}

/// Admits a message to the pool, ahead of fee-paying traffic, until block `deadline`.
///
/// The pool holds one message per `tag`, which is what limits a seat's rate. A message that is for
/// one fork must name it there, or after a reorg it would keep its successor out. Shorter messages
/// rank higher, so that bulky ones cannot push the others out of a full pool.
pub fn admit(
    message: &impl Encode,
    tag: impl Encode,
    now: BlockNumber,
    deadline: BlockNumber,
) -> ValidTransaction {
    ValidTransaction {
        priority: BELOW_RENEWABLE - message.encoded_size() as u64,
        requires: alloc::vec![],
        provides: alloc::vec![("free2shard", tag).encode()],
        longevity: u64::from(deadline.saturating_sub(now)) + 1,
        propagate: true,
    }
}
