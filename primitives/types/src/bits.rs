use crate::{limits::MAX_MEMBERS, Bounded};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// A set of small numbers, one bit each: the pointers of a round, or the members of an epoch.
#[derive(
    Clone,
    Debug,
    Default,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct Bits(Bounded<u8, { MAX_MEMBERS / 8 }>);

impl Bits {
    /// Whether `index` is in the set.
    pub fn contains(&self, index: usize) -> bool {
        self.0.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1)
    }

    /// Adds `index`. Does nothing from [`MAX_MEMBERS`] up.
    pub fn insert(&mut self, index: usize) {
        if index >= MAX_MEMBERS as usize {
            return;
        }
        if self.0.len() <= index / 8 {
            self.0.bounded_resize(index / 8 + 1, 0);
        }
        if let Some(byte) = self.0.get_mut(index / 8) {
            *byte |= 1 << (index % 8);
        }
    }

    /// The numbers in the set, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.0.len() * 8).filter(|index| self.contains(*index))
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut bits = Self::default();
        indices.into_iter().for_each(|index| bits.insert(index));
        bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_what_was_inserted_below_the_limit() {
        let bits: Bits = [1023, 0, 8, 7, 1024, usize::MAX].into_iter().collect();
        assert_eq!(bits.iter().collect::<Vec<_>>(), [0, 7, 8, 1023]);
    }
}
