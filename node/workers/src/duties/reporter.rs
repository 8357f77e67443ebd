use crate::{Context, Duty, Result, Seats, View, LOG};
use free2shard_machine::ShardMachine;
use free2shard_types::{
    attendance::Removal, EpochIndex, HotKey, Member, RoundIndex, RoundRecord, ShardId, ShardTally,
    Totals,
};

/// The most shards that a round's line names.
const SHARDS_PER_LINE: usize = 16;

/// Tells the operator what each round did, and why a node has no seat.
pub struct Reporter {
    seats: Seats,
    next_round: Option<RoundIndex>,
    epoch: Option<EpochIndex>,
    advice: Vec<String>,
    totals: Option<Totals>,
}

impl Reporter {
    pub fn new(seats: Seats) -> Self {
        Self { seats, next_round: None, epoch: None, advice: Vec::new(), totals: None }
    }

    fn report_keys(&mut self, view: &View) -> Result<()> {
        let epoch = view.current_round()?.epoch;
        if self.epoch.replace(epoch) != Some(epoch) {
            let (keys, members) = (self.seats.keys_at(view), self.seats.members(view, epoch)?);
            let removals = if keys.len() > members.len() { view.removals()? } else { Vec::new() };
            let advice = key_advice(&keys, &members, &removals);
            for line in advice.iter().filter(|line| !self.advice.contains(line)) {
                log::info!(target: LOG, "{line}");
            }
            self.advice = advice;
        }
        Ok(())
    }

    fn report_levels<M: ShardMachine>(&self, context: &Context<M>) -> Result<()> {
        let Context { view, shards, peers, .. } = context;
        let (epoch, reached) = (view.current_round()?.epoch, peers.by_key());
        let unreached =
            view.members(epoch)?.iter().filter(|it| !reached.contains_key(&it.key)).count();
        let pools = shards.open_shards().into_iter().filter_map(|shard| shards.pool(shard));
        let parcels = shards.parcels.lock().all.len();
        let wants = shards.wants.lock().clone();
        let kept = shards.kept.lock().len();
        for (of, level) in [
            ("seats", self.seats.members(view, epoch)?.len()),
            ("unreached_seats", unreached),
            ("peers", peers.all().len()),
            ("followed_shards", wants.values().filter(|it| it.holds).count()),
            ("audited_shards", wants.values().filter(|it| !it.checks.is_empty()).count()),
            ("open_shards", shards.open_shards().len()),
            ("held_shards", shards.loaded().len()),
            ("kept_shards", kept),
            ("pooled_transactions", pools.map(|pool| pool.lock().len()).sum()),
            ("forwarded_transactions", parcels),
            ("chunk_bytes", shards.store().chunks.bytes() as usize),
        ] {
            context.metrics.level(of, level as u64);
        }
        Ok(())
    }

    fn report_faults(&mut self, view: &View) -> Result<()> {
        let now = view.totals()?;
        let before = self.totals.replace(now).unwrap_or(now);
        for (what, before, now) in [
            ("claims fallen", before.claims_fallen, now.claims_fallen),
            ("pointers voided", before.pointers_voided, now.pointers_voided),
            ("seats slashed", before.seats_slashed, now.seats_slashed),
        ] {
            if now > before {
                log::info!(target: LOG, "{what}: {} more, {now} in all", now - before);
            }
        }
        Ok(())
    }
}

fn key_advice(keys: &[HotKey], members: &[Member], removals: &[Removal]) -> Vec<String> {
    if keys.is_empty() {
        return vec![
            "This node runs no seat: its keystore has no hot key. `free2shard member join` \
            makes one, and bonds a seat for it"
                .into(),
        ];
    }
    let idle = keys.iter().filter(|key| !members.iter().any(|member| member.key == **key));
    let advise = |key: &HotKey| {
        let past = match removals.iter().rfind(|it| it.key == *key) {
            Some(removal) => format!(": {removal}, and its bond goes back by itself"),
            None => String::new(),
        };
        format!(
            "The hot key {key} is no member of this epoch{past}. Unless it has just joined or waits \
             in the line, bond a seat for it with `free2shard member join --key`"
        )
    };
    idle.map(advise).chain([format!("Seats that this node runs: {}", members.len())]).collect()
}

fn round_line(view: &View, record: &RoundRecord) -> Result<String> {
    let mut line = format!("round {}", record.round.index);
    for (shard, tally) in (0..ShardId::MAX).zip(&record.shards).take(SHARDS_PER_LINE) {
        let (ShardTally { entries, winners, logged, expired }, head) =
            (tally, view.log_head(shard)?);
        line += &format!(" | shard {shard}: {entries} entered, {winners} won");
        for (count, what) in
            [(logged, "logged"), (expired, "expired")].iter().filter(|it| *it.0 > 0)
        {
            line += &format!(", {count} {what}");
        }
        if head.steps > 0 {
            line += &format!(", {}/{} steps final", head.final_steps, head.steps);
        }
    }
    if record.shards.len() > SHARDS_PER_LINE {
        line += &format!(" | {} more shards", record.shards.len() - SHARDS_PER_LINE);
    }
    Ok(line)
}

impl<M: ShardMachine> Duty<M> for Reporter {
    fn name(&self) -> &'static str {
        "reporter"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let view = context.view;
        if !context.is_due("report", 1) {
            return Ok(());
        }
        self.report_keys(view)?;
        self.report_levels(context)?;
        let open = view.oldest_open_round()?;
        // A node that is catching up skips the old rounds.
        let next = self.next_round.replace(open).unwrap_or(open).max(open.saturating_sub(8));
        for record in (next..open).filter_map(|round| view.round(round).transpose()) {
            log::info!(target: LOG, "{}", round_line(view, &record?)?);
        }
        self.report_faults(view)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_or_unknown_key_is_named_with_its_fix() {
        assert!(key_advice(&[], &[], &[])[0].contains("member join"));

        let [seated, stray] = [1, 2].map(|byte| HotKey::from([byte; 32]));
        let member = Member { seat: 0, index: 0, key: seated, owner: [0; 32].into() };
        let (owner, cause) =
            (member.owner.clone(), free2shard_types::attendance::Cause::Governance);
        let removal = Removal { seat: 7, owner, key: stray, epoch: 3, cause };
        let advice = key_advice(&[seated, stray], &[member], &[removal]);
        assert!(advice[0].contains("seat 7 was removed in epoch 3 by governance"));
        assert!(advice[0].contains(&stray.to_string()) && advice[0].contains("join --key"));
        assert_eq!(advice[1], "Seats that this node runs: 1");
    }
}
