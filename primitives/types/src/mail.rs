//! Letters: payloads that one shard's machine sends to another's.
//!
//! [`Content`] and [`Deliveries`] cannot grow, so a log holds mail as deliveries whose machine
//! version has [`MAIL_FLAG`] set. A node that knows no mail takes that for a later version, and
//! stops rather than reach a wrong root.

use crate::{
    limits::{MAX_LETTERS, MAX_PAYLOAD_BYTES, MAX_RELAYED},
    tagged_hash, AccountId, Balance, Bounded, Content, Deliveries, Delivery, OutboxHead,
    RoundIndex, ShardId, Witness, H256,
};
use alloc::vec::Vec;
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// Set in the machine version of a log item that holds mail.
pub const MAIL_FLAG: u16 = 1 << 15;
/// The steps that one letter takes in a log. The first executes it.
pub const LETTER_STEPS: usize = 6;

/// The room of one credit, which here holds a part of a letter.
type Slot = (AccountId, Balance);
const SLOT_BYTES: usize = 48;

/// What a letter says.
pub type LetterPayload = Bounded<u8, MAX_PAYLOAD_BYTES>;

/// A letter as its sender posts it.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Letter {
    /// The shard that it is for.
    pub to: ShardId,
    /// What it says.
    pub payload: LetterPayload,
}

impl Letter {
    /// The run of letters that ends with this one.
    pub fn after(&self, earlier: OutboxHead) -> OutboxHead {
        let digest = tagged_hash("mail", (earlier, self));
        OutboxHead { length: earlier.length.saturating_add(1), digest }
    }
}

/// A letter as a machine gets it.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Incoming {
    /// The shard that sent it or, if it is returned, the one that it was for.
    pub from: ShardId,
    /// Its place among all the letters of the shard that sent it.
    pub number: u64,
    /// Whether it is this shard's own letter, for a shard that is retired or does not exist.
    pub is_returned: bool,
    /// The clock when it was logged.
    pub round: RoundIndex,
    /// What it says.
    pub payload: LetterPayload,
}

impl Incoming {
    /// The most letters in one log item.
    pub const PER_ITEM: usize = MAX_RELAYED as usize / LETTER_STEPS;

    /// The deliveries that hold the first [`Self::PER_ITEM`] of these.
    pub fn pack(letters: &[Self]) -> Deliveries {
        let slots = |letter: &Self| {
            let mut bytes = letter.encode();
            bytes.resize(LETTER_STEPS * SLOT_BYTES, 0);
            <[Slot; LETTER_STEPS]>::decode(&mut &bytes[..]).into_iter().flatten()
        };
        let all: Vec<_> = letters.iter().take(Self::PER_ITEM).flat_map(slots).collect();
        Deliveries::Credits(Bounded::truncate_from(all))
    }

    fn unpack(slots: &[Slot], place: usize) -> Option<Self> {
        let own = slots.get(place..)?.first_chunk::<LETTER_STEPS>();
        Self::decode(&mut &own.filter(|_| place.is_multiple_of(LETTER_STEPS))?.encode()[..]).ok()
    }
}

/// Brings a shard's next letters to the root chain. It proves itself, so it needs no signature.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct MailRelay {
    /// The shard that sent them.
    pub shard: ShardId,
    /// Its latest final root.
    pub root: H256,
    /// The first one's number: as many as were relayed before.
    pub first: u64,
    /// The letters, in order.
    pub letters: Bounded<Letter, MAX_LETTERS>,
    /// Of the last one's record under `root`.
    pub proof: Witness,
}

/// What one step that the root chain gives a shard stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delivered {
    /// Funds, or the clearing of an export.
    Funds(Delivery),
    /// A letter.
    Letter(Incoming),
    /// The letter with this number is relayed, and its record can go.
    LetterRelayed(u64),
    /// The step only fills a place.
    Nothing,
}

impl Content {
    /// The version of the machine that executes it, unless it is voided.
    pub fn machine_version(&self) -> Option<u16> {
        match self {
            Self::Block(block) => Some(block.machine_version),
            Self::Delivered { machine_version, .. } => Some(machine_version & !MAIL_FLAG),
            Self::Voided => None,
        }
    }

    /// What its step at `place` delivers, if it is deliveries and has such a step.
    pub fn delivered(&self, place: u64) -> Option<Delivered> {
        let Self::Delivered { machine_version, deliveries } = self else { return None };
        Some(match (deliveries.get(place)?, deliveries) {
            (funds, _) if machine_version & MAIL_FLAG == 0 => Delivered::Funds(funds),
            (Delivery::Clear(number), _) => Delivered::LetterRelayed(number),
            (_, Deliveries::Credits(slots)) => Incoming::unpack(slots, place as usize)
                .map_or(Delivered::Nothing, Delivered::Letter),
            (_, Deliveries::Clearings { .. }) => Delivered::Nothing,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_letter_is_one_step_of_its_item_and_never_a_credit() {
        assert!(Incoming::max_encoded_len() <= LETTER_STEPS * SLOT_BYTES);
        let letter = |length: usize| Incoming {
            from: 7,
            number: u64::MAX,
            is_returned: length == 1,
            round: 9,
            payload: Bounded::truncate_from(vec![0xff; length]),
        };
        let letters = [0, 1, MAX_PAYLOAD_BYTES as usize].map(letter);
        let deliveries = Incoming::pack(&letters);
        let content = Content::Delivered { machine_version: MAIL_FLAG | 3, deliveries };
        let mut steps: Vec<_> = (0..).map_while(|place| content.delivered(place)).collect();
        assert_eq!((steps.len(), content.machine_version()), (3 * LETTER_STEPS, Some(3)));
        steps.retain(|it| *it != Delivered::Nothing);
        assert_eq!(steps, letters.map(Delivered::Letter));
    }
}
