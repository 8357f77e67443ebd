//! Turns the chain's records into what users read.

use crate::types::{self, Dispute, Disputes, ShardStatus, Status};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use free2shard_workers::{Error, Gateway, Result, View};

fn fraction(value: Perbill) -> f64 {
    f64::from(value.deconstruct()) / 1e9
}

pub fn status<M: ShardMachine>(gateway: &Gateway<M>) -> Result<Status> {
    let view = gateway.view();
    let (finalised, epoch, allocation) =
        (view.finalised(), view.current_epoch()?, view.allocation()?);
    let mut shards = Vec::new();
    for ((id, shard), published) in (0..).zip(&epoch.params.shards).zip(&allocation.shards) {
        let (head, ledger) = (view.log_head(id)?, gateway.ledger(id).ok());
        // A shard that was just added is not in the finalised block yet.
        let last = finalised.final_root(id)?.or(view.final_root(id)?).ok_or(Error::NoState(id))?;
        shards.push(ShardStatus {
            id,
            retired: shard.retired,
            target_fraction: fraction(published.fraction),
            target_share: fraction(published.target),
            estimated_share: fraction(published.estimated_share),
            entries: published.entries,
            watchers: f64::from(published.milli_watchers) / 1000.0,
            log_length: head.length,
            log_steps: head.steps,
            final_root: last.root,
            final_steps: last.steps,
            local_final_root: ledger.as_ref().and_then(|it| it.root_at(last.steps).ok()?),
            state_root: ledger.map(|it| it.head().root),
            followed: gateway.follows(id),
            escrow: if view.has_transfers() { view.escrow(id)? } else { 0 }.to_string(),
        });
    }
    let Totals { claims_fallen, claims_final, pointers_voided, pointers_expired, seats_slashed } =
        view.totals()?;
    Ok(Status {
        round: allocation.round,
        epoch: epoch.index,
        genesis: view.genesis(),
        target_scale: fraction(allocation.target_scale),
        shards,
        totals: types::Totals {
            claims_fallen,
            claims_final,
            pointers_voided,
            pointers_expired,
            seats_slashed,
        },
    })
}

fn dispute(
    shard: ShardId,
    range: Segment,
    claim: &Claim,
    status: &str,
    end_block: BlockNumber,
) -> Dispute {
    Dispute {
        shard,
        claim: claim.id,
        root: claim.root,
        from_step: range.start,
        to_step: range.end,
        status: status.into(),
        turn: claim.turn,
        openings: claim.openings,
        unanswered: claim.unanswered,
        end_block,
    }
}

pub fn disputes(view: &View) -> Result<Disputes> {
    let mut live = Vec::new();
    for (shard, RangeContest { range, schedule, claims, .. }) in view.all_range_contests()? {
        for claim in claims.iter().map(|it| &it.claim).filter(|claim| claim.openings > 0) {
            let status = match claim.standing(&schedule, view.block().number) {
                Standing::Live => "live",
                Standing::Survived => "survived",
                Standing::Fallen => "fallen",
            };
            live.push(dispute(shard, range, claim, status, schedule.end()));
        }
    }
    let ended = view.ended_disputes()?.into_iter().map(|it| {
        let status = match it.verdict {
            Verdict::Final => "final",
            Verdict::Survived => "survived",
            Verdict::Fallen => "fallen",
            Verdict::Cancelled => "cancelled",
        };
        dispute(it.shard, it.range, &it.claim, status, it.block)
    });
    Ok(Disputes { live, ended: ended.collect() })
}
