//! What a set of parameters mints and pays, with every seat taken.

use super::Settings;
use crate::{connection::Connection, Result};
use frame_support::storage::storage_prefix;
use free2shard_machine::{payments::Payments, ShardMachine};
use free2shard_runtime_kit::{
    crates::sp_consensus_babe::BabeConfiguration, MachineOf, RootRuntime,
};
use free2shard_types::{
    pay::{most_rewards, Work, Workload, MAX_PRODUCER_PART},
    Balance, UNIT,
};
use std::{any::TypeId, fmt};

const YEAR_SECONDS: f64 = 365.25 * 86_400.0;
/// The most that choosing a shard for profit should add to a follower's pay.
const TOLERATED_GAIN: f64 = 0.05;

/// What the figures need beside the settings.
pub struct Chain {
    /// The mean time from one root-chain block to the next, if no author misses its slot.
    pub block_seconds: f64,
    pub issuance: Balance,
    /// Only the payments machine's fees are known here.
    pub runs_payments: bool,
}

impl Chain {
    pub async fn fetch<R: RootRuntime>(node: &Connection) -> Result<Self> {
        let babe: BabeConfiguration = node.call("BabeApi_configuration", ()).await?;
        let issuance = node.stored(&storage_prefix(b"Balances", b"TotalIssuance"), None).await?;
        let slots = &babe.allowed_slots;
        let fills_slots =
            slots.is_secondary_plain_slots_allowed() || slots.is_secondary_vrf_slots_allowed();
        let block_slots = if fills_slots { 1.0 } else { babe.c.1 as f64 / babe.c.0.max(1) as f64 };
        Ok(Self {
            block_seconds: block_slots * babe.slot_duration as f64 / 1000.0,
            issuance: issuance.unwrap_or(0),
            runs_payments: TypeId::of::<MachineOf<R>>() == TypeId::of::<Payments>(),
        })
    }
}

#[derive(serde::Serialize)]
pub struct Economy {
    #[serde(skip)]
    token: &'static str,
    /// Whether a cap bounds the issuance. If not, it is the worst case of the rewards.
    capped: bool,
    /// In tokens.
    most_issuance_per_year: f64,
    /// The same over the present issuance.
    most_inflation: f64,
    /// In tokens, with an even part of the rewards and without fees.
    follower_pay_per_year: f64,
    /// The most that choosing a shard for profit adds, over the pay for entries and votes. None if
    /// nothing limits it.
    most_gain: Option<f64>,
    /// Whether that counts the shards' fees.
    counts_fees: bool,
    warnings: Vec<String>,
}

impl Economy {
    pub fn of(settings: &Settings, chain: &Chain) -> Self {
        let (params, pay) = (&settings.params, settings.pay.flatten());
        let epochs = YEAR_SECONDS / chain.block_seconds / f64::from(params.epoch_blocks());
        let per_year = |per_epoch: f64| per_epoch * epochs / UNIT as f64;
        let rewards = most_rewards(params);
        let granted = pay.map_or(rewards, |pay| rewards.min(pay.allowance(params)));
        let most = per_year(pay.map_or(rewards, |pay| pay.budget(params)) as f64);

        // A seat that may not enter a round still votes in it.
        let (rates, load) =
            (pay.map(|it| it.rates(params)).unwrap_or_default(), Workload::full(params));
        let for_work = rates.earned(Work { entries: load.chances, votes: load.rounds }, load);
        let follower = for_work as f64 + granted as f64 / f64::from(params.max_members);

        let cells = Balance::from(params.max_block_bytes / Payments::CELL_BYTES);
        let fees = match chain.runs_payments {
            true if params.machine_version < Payments::MARKET_VERSION => None,
            true => Some(cells * MAX_PRODUCER_PART),
            false => Some(0),
        };
        let flat = rates.entry + rates.vote;
        let most_gain = (pay.filter(|_| flat > 0).zip(fees))
            .map(|(pay, fees)| pay.most_gain(params, fees) as f64 / flat as f64);

        let mut warnings = Vec::new();
        if most_gain.is_none_or(|gain| gain > TOLERATED_GAIN) {
            let cure = match (flat, fees) {
                (0, _) => "pay for `entries` and `votes` under `[pay]`".into(),
                (_, None) => format!("set `machine_version` to {}", Payments::MARKET_VERSION),
                _ => "lower `producer_reward` or `max_block_bytes`, or raise the pay".into(),
            };
            let percent = 100.0 * TOLERATED_GAIN;
            warnings.push(format!("ignoring the oracle can pay over {percent:.0}% more: {cure}"));
        }
        if granted < rewards {
            warnings.push(format!(
                "`producer_reward` and `leader_reward` can come to {rewards} an epoch, and the cap \
                leaves them {granted}: some will not be paid"
            ));
        }
        Self {
            token: settings.token,
            capped: pay.is_some(),
            most_issuance_per_year: most,
            most_inflation: most * UNIT as f64 / chain.issuance.max(1) as f64,
            follower_pay_per_year: per_year(follower),
            most_gain,
            counts_fees: chain.runs_payments,
            warnings,
        }
    }
}

impl fmt::Display for Economy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (token, most) = (self.token, self.most_issuance_per_year);
        let bound = if self.capped { "capped at" } else { "no cap; rewards of up to" };
        writeln!(
            out,
            "  issuance           {bound} {most:.2} {token} a year, {:.1}% of the present issuance",
            100.0 * self.most_inflation
        )?;
        writeln!(out, "  a follower earns   {:.2} {token} a year", self.follower_pay_per_year)?;
        let beside = if self.counts_fees { "" } else { ", beside the machine's fees" };
        match self.most_gain.map(|gain| 100.0 * gain) {
            Some(gain) => write!(out, "  choosing a shard   adds at most {gain:.1}%{beside}")?,
            None => write!(out, "  choosing a shard   can multiply that")?,
        }
        self.warnings.iter().try_for_each(|it| write!(out, "\nwarning: {it}"))
    }
}
