//! What follows from a set of parameters, with every seat taken.

use super::Settings;
use crate::{Error, Result};
use free2shard_simulator::{Adversary, Experiment, Scenario, Steering};
use free2shard_types::{limits::MAX_CONTESTS, BlockUse, Overlap, Params, Perbill, Policy, Segment};
use std::fmt;

const SIMULATED_ROUNDS: u32 = 1000;
/// The part of the authorities that may be hostile.
const HOSTILE_AUTHORS: f64 = 1.0 / 3.0;

fn float(part: Perbill) -> f64 {
    f64::from(part.deconstruct()) / 1e9
}

/// How long contests of this many blocks last once each has been lengthened for the full ranges that
/// are still running before it.
fn at_full_load(params: &Params, overlap: &Overlap, blocks: u32) -> u32 {
    let lengthened = |before: u32| blocks + 2 * before * u32::from(overlap.catch_up_blocks);
    let is_enough = |before: &u32| lengthened(*before) <= (before + 1) * params.epoch_blocks();
    lengthened((0..MAX_CONTESTS).find(is_enough).unwrap_or(MAX_CONTESTS))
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
    /// The honest seats that are expected to check a contest: in any shard, and in one that the
    /// oracle neglects. The oracle has no say in who audits, so they are equal.
    watchers: [f64; 2],
    /// The shards that a member holds, audits and leads.
    member_shards: [f64; 3],
    /// What it executes in all, in shards' worth. It executes a shard once, whatever its roles there.
    member_work: f64,
    /// That no honest seat audits a turn of a contest.
    unaudited_chance: f64,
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
    pub fn of(settings: &Settings, used: BlockUse) -> Result<Self> {
        let Settings { params, roles, overlap, .. } = settings;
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
        let least = sum(&[params.claim_blocks, params.first_open_blocks]) + 1;
        let mut quiet = least;
        let (mut wait, mut longest) =
            (params.epoch_blocks().max(quiet), params.contest_blocks() + 1);
        if let Some(overlap) = overlap.filter(Overlap::is_on) {
            let range = Segment { start: 0, end: overlap.longest_range(params) };
            wait = params.epoch_blocks();
            quiet = at_full_load(params, &overlap, quiet);
            longest = at_full_load(params, &overlap, params.schedule(0, range).end() + 1);
        }

        let followers = float(params.followers);
        let (roles, seats, shards) =
            (roles.unwrap_or_default(), f64::from(members), params.shards.len());
        let held = f64::from(roles.held_per_seat(members.into(), shards as u32)) / shards as f64;
        let drawn = |per_shard: u16| (f64::from(per_shard) / seats).min(1.0);
        let parts = [held, drawn(roles.auditors_per_shard), drawn(params.leaders_per_shard)];
        let faulty = f64::from(params.faulty.numerator) / f64::from(params.faulty.denominator);
        let honest = ((1.0 - faulty) * seats).ceil();
        let turns = [params.first_open_blocks, params.open_blocks, params.answer_blocks];
        let shortest_window = turns.into_iter().min().unwrap_or(0);

        let crowd = settings.runs_crowd();
        let mut experiment = Experiment::from(Scenario {
            // As on the chain, a policy that is not in force caps no target.
            steering: Steering::Oracle(if crowd { Policy::Static } else { params.policy }),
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
        });
        experiment.crowd = crowd;
        let outcome = experiment.run(drop).map_err(|cause| Error(cause.to_string()))?.outcome;
        Ok(Self {
            members,
            active_shards: experiment.scenario.shards.len(),
            chunk_overhead: (chunk * u64::from(members)) as f64 / f64::from(params.max_block_bytes),
            chunk_bytes_per_round: chunk * winners,
            finality_blocks: [logged + least, logged + wait + quiet, logged + wait + longest],
            watchers: [honest * parts[1]; 2],
            member_shards: parts.map(|part| part * shards as f64),
            member_work: (1.0 - parts.iter().map(|part| 1.0 - part).product::<f64>())
                * shards as f64,
            unaudited_chance: (1.0 - parts[1]).powf(honest),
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
        let ([least, most, disputed], [watchers, _]) = (self.finality_blocks, self.watchers);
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
        let ([held, audited, led], work) = (self.member_shards, self.member_work);
        writeln!(
            out,
            "  a member's work    {work:.1} shards' worth: it holds {held:.0}, audits \
            {audited:.1} and leads {led:.1}"
        )?;
        writeln!(
            out,
            "  watchers           {watchers:.1} honest auditors per contest, and none with \
            a chance of {:.1e}",
            self.unaudited_chance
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
