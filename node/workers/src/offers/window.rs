//! Which parts a producer takes from its own node's offer.
//!
//! It trusts them all, so backed ones need not come first. If they did, every such winner would carry
//! the same few cells whenever the backed ones are about a block or less.

use std::ops::RangeInclusive;

/// Which cells a part has: the first ones or the later ones of a run of senders.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub is_backed: bool,
    /// By their places in the offer's order of senders.
    pub senders: RangeInclusive<usize>,
}

/// The places of all parts, from the sender `start` round to the one before it. Each sender's first
/// cells come before its later ones, so a block can end anywhere.
pub(super) fn from_sender(spans: &[Span], start: usize) -> Vec<u8> {
    let mut places: Vec<_> = (0..).zip(spans).collect();
    places.sort_by_key(|(_, Span { is_backed, senders })| {
        let (first, last) = (*senders.start(), *senders.end());
        if *is_backed {
            (last < start, first, false)
        } else {
            (first < start, last, true)
        }
    });
    places.into_iter().map(|(place, _)| place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn from_any_sender_its_own_cells_come_early_and_no_later_cells_before_first_ones() {
        let backed = [0..=3, 4..=4, 5..=8].map(|senders| Span { is_backed: true, senders });
        let later = [0..=1, 2..=2, 2..=2, 3..=5, 6..=8];
        let spans: Vec<_> = backed
            .into_iter()
            .chain(later.map(|senders| Span { is_backed: false, senders }))
            .collect();
        for start in 0..=8 {
            let order = from_sender(&spans, start);
            assert!(
                order.len() == spans.len() && spans[order[0] as usize].senders.contains(&start)
            );
            for sender in 0..=8 {
                let own = order.iter().filter(|at| spans[**at as usize].senders.contains(&sender));
                assert!(own.is_sorted(), "from {start}, sender {sender}: {order:?}");
            }
        }
    }
}
