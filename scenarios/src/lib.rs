//! Tests of the real runtime together with the real workers, in one process and without a clock.

#![cfg(test)]

mod allocation;
mod attendance;
mod auditors;
mod books;
mod bridge;
mod capacity;
mod carrying;
mod confirmation;
mod conservation;
mod entries;
mod every_chain;
mod every_move;
mod fast;
mod fee_market;
mod game;
mod game_table;
mod governance;
mod holders;
mod hostile_peers;
mod hostile_seats;
mod keeping_up;
mod largest_answers;
mod long_game;
mod messages;
mod offers;
mod panics;
mod pay;
mod pools;
mod promises;
mod rotation;
mod safeguards;
mod slow_leader;
mod snapshot;
mod stake;
mod transfers;
mod wide_steps;

use free2shard_harness::{chain, node};
