//! What a pallet can learn of its shard, and do beyond it. Its clock is `frame_system`'s block
//! number, which is one more than the step's round.

use codec::{Decode, Encode};
use frame_support::{storage::unhashed, traits::Get};
use free2shard_types::{AccountId, Letter, LetterPayload, ShardId};

pub(crate) const PLACE: &[u8] = b":free2shard:place";
pub(crate) const PRODUCER: &[u8] = b":free2shard:producer";
pub(crate) const LETTERS: &[u8] = b":free2shard:letters";

#[derive(Default, Encode, Decode)]
pub(crate) struct Place {
    pub shard: ShardId,
    pub version: u16,
}

/// The shard that runs this step.
pub fn id() -> ShardId {
    unhashed::get_or_default::<Place>(PLACE).shard
}

/// The machine version that this step was logged under. Older ones must still do what they did.
pub fn version() -> u16 {
    unhashed::get_or_default::<Place>(PLACE).version
}

/// Gives the producer of this step's block, as for its fees. A letter has none, and gives zeros.
pub struct Producer;

impl Get<AccountId> for Producer {
    fn get() -> AccountId {
        unhashed::get(PRODUCER).unwrap_or(AccountId::new([0; 32]))
    }
}

impl frame_support::traits::TypedGet for Producer {
    type Type = AccountId;

    fn get() -> AccountId {
        <Self as Get<_>>::get()
    }
}

/// Sends a letter, unless the call fails. Each takes a key, and the first of a step one more.
pub fn send(to: ShardId, payload: LetterPayload) {
    sp_io::storage::append(LETTERS, Letter { to, payload }.encode());
}
