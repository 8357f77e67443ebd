//! Which of the waiting cells an offer has, and which of them every producer takes.
//!
//! Winners do not know of each other, so whatever they all prefer, they all carry. An offer
//! therefore has the best few blocks' worth, from which each producer draws at random. Only one
//! part, its *front*, goes to all of them.

use crate::calls::MAX_PARTS;
use free2shard_types::Balance;
use std::cmp::Reverse;

/// Cells of one sender in order, each with its rank. Ranks never rise along it.
pub(super) type Run<T> = Vec<(T, Balance)>;

/// One sender's cells that no winner carries yet.
pub(super) struct Waiting<T> {
    pub backed: Run<T>,
    /// They come after those.
    pub rest: Run<T>,
}

/// The lists have one entry for each sender, the best sender's first.
pub(super) struct Chosen<T> {
    pub front: Vec<T>,
    pub backed: Vec<Vec<T>>,
    pub rest: Vec<Vec<T>>,
}

/// How many of each run's first cells are among the best `room`. Ties go to the earlier runs.
fn best<T>(runs: &[&[(T, Balance)]], room: usize) -> Vec<usize> {
    let mut ranks: Vec<_> = runs.iter().copied().flatten().map(|(_, rank)| *rank).collect();
    if ranks.len() <= room {
        return runs.iter().map(|run| run.len()).collect();
    }
    let (taken, &mut edge, _) = ranks.select_nth_unstable_by_key(room, |rank| Reverse(*rank));
    let mut ties = taken.iter().filter(|rank| **rank == edge).count();
    let count = |run: &&[(T, Balance)]| {
        let above = run.partition_point(|(_, rank)| *rank > edge);
        let tied = run[above..].partition_point(|(_, rank)| *rank == edge).min(ties);
        ties -= tied;
        above + tied
    };
    runs.iter().map(count).collect()
}

/// Cuts runs down to the best `room` cells, and says how many are left.
fn keep_best<T>(runs: Vec<&mut Run<T>>, room: usize) -> usize {
    let counts = best(&runs.iter().map(|run| &run[..]).collect::<Vec<_>>(), room);
    runs.into_iter().zip(&counts).for_each(|(run, count)| run.truncate(*count));
    counts.into_iter().sum()
}

/// From senders in a random order, for parts of `part` cells. Where all ranks are equal, that order
/// stays and there is no front.
pub(super) fn choose<T>(mut senders: Vec<Waiting<T>>, part: usize) -> Chosen<T> {
    let room = part * MAX_PARTS as usize;
    let kept = keep_best(senders.iter_mut().map(|it| &mut it.backed).collect(), room);
    keep_best(senders.iter_mut().map(|it| &mut it.rest).collect(), room - kept);

    let lasts = senders.iter().filter_map(|it| it.rest.last().or(it.backed.last()));
    let lowest = lasts.map(|(_, rank)| *rank).min().unwrap_or(0);
    let better: Vec<_> = senders
        .iter()
        .map(|it| &it.backed[..it.backed.partition_point(|(_, rank)| *rank > lowest)])
        .collect();
    let (counts, mut front) = (best(&better, part), Vec::new());
    for (sender, count) in senders.iter_mut().zip(counts) {
        front.extend(sender.backed.drain(..count).map(|(cell, _)| cell));
    }

    // Packing leaves gaps, so the last senders may find no part.
    let first_rank = |it: &Waiting<T>| it.backed.first().or(it.rest.first()).map(|(_, rank)| *rank);
    senders.retain(|it| first_rank(it).is_some());
    senders.sort_by_key(|it| Reverse(first_rank(it)));
    let cells = |run: Run<T>| run.into_iter().map(|(cell, _)| cell).collect::<Vec<_>>();
    let (backed, rest) = senders.into_iter().map(|it| (cells(it.backed), cells(it.rest))).unzip();
    Chosen { front, backed, rest }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROOM: usize = MAX_PARTS as usize;

    /// A cell is its sender's number and its place in that one's run.
    fn waiting(runs: &[Vec<Balance>]) -> Vec<Waiting<(usize, usize)>> {
        let sender = |(sender, ranks): (usize, &Vec<Balance>)| Waiting {
            backed: ranks.iter().enumerate().map(|(at, rank)| ((sender, at), *rank)).collect(),
            rest: Vec::new(),
        };
        runs.iter().enumerate().map(sender).collect()
    }

    #[test]
    fn equal_ranks_keep_their_order_and_make_no_front() {
        let chosen = choose(waiting(&vec![vec![7]; 100]), 1);
        assert!(chosen.front.is_empty());
        assert_eq!(chosen.backed.concat(), (0..ROOM).map(|it| (it, 0)).collect::<Vec<_>>());
    }

    #[test]
    fn the_best_make_the_front_and_the_cheapest_are_left_out() {
        let runs: Vec<_> = (0..200).map(|rank| vec![rank]).collect();
        let chosen = choose(waiting(&runs), 2);
        assert_eq!(chosen.front, [(198, 0), (199, 0)]);
        let others: Vec<_> = (200 - 2 * ROOM..198).rev().map(|it| (it, 0)).collect();
        assert_eq!(chosen.backed.concat(), others);
    }

    #[test]
    fn a_high_first_fee_buys_the_cheap_ones_behind_it_no_place() {
        let mut runs = vec![[vec![900], vec![1; 30]].concat()];
        runs.extend(vec![vec![5]; ROOM]);
        let chosen = choose(waiting(&runs), 1);
        assert_eq!(chosen.front, [(0, 0)]);
        assert_eq!(chosen.backed.concat(), (1..ROOM).map(|it| (it, 0)).collect::<Vec<_>>());
    }

    #[test]
    fn cells_that_are_not_backed_get_only_the_room_that_is_left_and_never_the_front() {
        let mut senders = waiting(&vec![vec![1]; ROOM - 1]);
        senders.push(Waiting { backed: Vec::new(), rest: vec![((99, 0), 900), ((99, 1), 900)] });
        let chosen = choose(senders, 1);
        assert!(chosen.front.is_empty() && chosen.backed.concat().len() == ROOM - 1);
        assert_eq!(chosen.rest.concat(), [(99, 0)]);
    }
}
