//! What follows from a set of parameters, with every seat taken.

use crate::{Error, Result};
use free2shard_simulator::{simulate, Adversary, Scenario, Steering};
use free2shard_types::{BlockUse, Params, Perbill, Policy};
use std::fmt;

const SIMULATED_ROUNDS: u32 = 1000;
/// The part of the authorities that may be hostile.
const HOSTILE_AUTHORS: f64 = 1.0 / 3.0;

fn float(part: Perbill) -> f64 {
    f64::from(part.deconstruct()) / 1e9
}

#[derive(serde::Serialize)]
pub struct Effects {
    members: u16,
    active_shards: usize,
    /// The bytes of all chunks, per byte of a full block.
    chunk_overhead: f64,
    /// What one seat receives in a round of full blocks.
    chunk_bytes_per_round: u64,
    /// From the start of a round to the final root, at the least, the most, and in the longest
    /// game.
    finality_blocks: [u32; 3],
    /// Expected in a shard: with followers spread evenly, and in one that the oracle neglects.
    watchers: [f64; 2],
    /// Of the reserved weight, the reserved bytes, and the room for hooks.
    block_use: [f64; 3],
    shortest_window: u16,
    /// That hostile authorities author every block of that window.
    censored_turn_chance: f64,
    /// Against `one-shard`: the worst shard's honest share, and the most that it could be.
    worst_share: f64,
    share_limit: f64,
}

impl Effects {
    pub fn of(params: &Params, used: BlockUse) -> Result<Self> {
        let (members, layout) = (params.max_members, params.layout(params.max_members));
        let active = params.shards.iter().filter(|it| !it.retired).copied().collect::<Vec<_>>();
        let column = u64::from(layout.data_stripes) * u64::from(layout.stripe_bytes);
        let path = 32 * u64::from(members).next_power_of_two().ilog2();
        let chunk = u64::from(params.max_block_bytes).div_ceil(column)
            * u64::from(u32::from(layout.stripe_bytes) + path);
        let winners =
            (active.len() as u64 * u64::from(params.winners_per_round)).min(members.into());

        let sum = |windows: &[u16]| windows.iter().copied().map(u32::from).sum::<u32>();
        let logged = sum(&[params.round_blocks, params.seed_blocks, params.vote_blocks]) + 2;
        let quiet = sum(&[params.claim_blocks, params.first_open_blocks]) + 1;
        let wait = params.epoch_blocks().max(quiet);

        let followers = float(params.followers);
        let even = followers * f64::from(members) / active.len() as f64;
        let floor = match params.policy {
            Policy::Static => 1.0,
            Policy::Deficit { floor, .. } => float(floor),
            Policy::F2s | Policy::F2sDist { .. } => 0.0,
        };
        let turns = [params.first_open_blocks, params.open_blocks, params.answer_blocks];
        let shortest_window = turns.into_iter().min().unwrap_or(0);

        let scenario = Scenario {
            steering: Steering::Oracle(params.policy),
            adversary: Adversary::OneShard,
            shards: active,
            members: members.into(),
            hostile: 1.0 - followers,
            followers,
            assumed_followers: followers,
            eligibility: float(params.eligibility),
            winners: params.winners_per_round,
            stay: params.stay_rounds,
            rounds: SIMULATED_ROUNDS,
            ..Default::default()
        };
        let outcome = simulate(&scenario, drop).map_err(|cause| Error(cause.to_string()))?;
        Ok(Self {
            members,
            active_shards: scenario.shards.len(),
            chunk_overhead: (chunk * u64::from(members)) as f64 / f64::from(params.max_block_bytes),
            chunk_bytes_per_round: chunk * winners,
            finality_blocks: [
                logged + quiet,
                logged + wait + quiet,
                logged + wait + params.contest_blocks() + 1,
            ],
            watchers: [even, floor * even],
            block_use: [used.weight, used.bytes, used.hooks].map(float),
            shortest_window,
            censored_turn_chance: HOSTILE_AUTHORS.powi(shortest_window.into()),
            worst_share: outcome.worst_share,
            share_limit: outcome.limit,
        })
    }
}

impl fmt::Display for Effects {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let ([least, most, disputed], [even, neglected]) = (self.finality_blocks, self.watchers);
        let [weight, bytes, hooks] = self.block_use.map(|part| 100.0 * part);
        writeln!(
            out,
            "with {} active shards and all {} seats taken:",
            self.active_shards, self.members
        )?;
        let (times, each) = (self.chunk_overhead, self.chunk_bytes_per_round >> 10);
        writeln!(
            out,
            "  chunk overhead     {times:.2} times a full block; a seat gets up to \
            {each} KiB a round"
        )?;
        writeln!(
            out,
            "  time to finality   {least} to {most} blocks, and {disputed} through the \
            longest game"
        )?;
        writeln!(
            out,
            "  watchers           {even:.1} per shard, and {neglected:.1} in one that \
            the oracle neglects"
        )?;
        writeln!(
            out,
            "  block space used   {weight:.0}% of the reserved weight, {bytes:.0}% of \
            its bytes, {hooks:.0}% of the hooks' room"
        )?;
        let (chance, window) = (self.censored_turn_chance, self.shortest_window);
        writeln!(
            out,
            "  a censored turn    {chance:.1e}, if a third of the authorities is \
            hostile ({window} blocks)"
        )?;
        let (share, limit) = (self.worst_share, self.share_limit);
        write!(
            out,
            "  simulation         all but the followers on one shard, {SIMULATED_ROUNDS} \
            rounds: honest share {share:.3} of {limit:.3}"
        )
    }
}
