//! The council's motions about seats.

use super::{register, seats};
use crate::{connection::Connection, Error, Result};
use free2shard_runtime_kit::{CallOf, RootRuntime};
use free2shard_types::{
    attendance::{Rules, MAX_DISMISSED},
    SeatId,
};
use pallet_seat_attendance::Call;

/// The settings to change. The others stay as they are.
#[derive(Debug, clap::Args)]
pub struct RuleChanges {
    /// The most silent seats that are removed in an epoch, up to 16. 0 removes none.
    #[arg(long, value_name = "SEATS")]
    removals_per_epoch: Option<u16>,
    /// The rounds in a row that a seat must miss while most others enter, from 8.
    #[arg(long, value_name = "ROUNDS")]
    silent_rounds: Option<u16>,
    /// A round counts only if over this percentage of the expected entries came, from 50 to 99.
    #[arg(long, value_name = "PERCENT")]
    heard_percent: Option<u8>,
    /// The size below which neither silence nor giving way takes the set, from 4.
    #[arg(long, value_name = "SEATS")]
    least_members: Option<u16>,
    /// How many seats can wait for a place, up to 1024. 0 closes the line.
    #[arg(long, value_name = "SEATS")]
    line_places: Option<u16>,
    /// The most seats that give way in an epoch while others wait, up to 4.
    #[arg(long, value_name = "SEATS")]
    giving_way_per_epoch: Option<u16>,
    /// The epochs that a seat serves before it can be made to give way.
    #[arg(long, value_name = "EPOCHS")]
    tenure_epochs: Option<u32>,
}

impl RuleChanges {
    pub async fn call<R: RootRuntime>(&self, node: &Connection) -> Result<CallOf<R>> {
        let old = register(node).await?.rules;
        let rules = Rules {
            removals_per_epoch: self.removals_per_epoch.unwrap_or(old.removals_per_epoch),
            silent_rounds: self.silent_rounds.unwrap_or(old.silent_rounds),
            heard_percent: self.heard_percent.unwrap_or(old.heard_percent),
            least_members: self.least_members.unwrap_or(old.least_members),
            line_places: self.line_places.unwrap_or(old.line_places),
            giving_way_per_epoch: self.giving_way_per_epoch.unwrap_or(old.giving_way_per_epoch),
            tenure_epochs: self.tenure_epochs.unwrap_or(old.tenure_epochs),
        };
        rules.check().map_err(|cause| Error(cause.to_string()))?;
        if rules == old {
            return Err(Error("that changes nothing; `member status --all` has the rules".into()));
        }
        // Or the motion would pass, and seem to do what it does not.
        let most = node.epoch().await?.params.max_members;
        if rules.removals_per_epoch + rules.giving_way_per_epoch > 0 && rules.least_members >= most
        {
            return Err(Error(format!(
                "no seat could go: `least_members` is {}, and `max_members` {most}; give a lower \
                 --least-members",
                rules.least_members
            )));
        }
        Ok(Call::<R>::set_rules { rules }.into())
    }
}

pub async fn removal_call<R: RootRuntime>(
    node: &Connection,
    named: &[SeatId],
) -> Result<CallOf<R>> {
    let too_many = |_| Error(format!("one motion removes at most {MAX_DISMISSED} seats"));
    let call = Call::<R>::remove { seats: named.to_vec().try_into().map_err(too_many)? };
    let (all, line) = (seats(node).await?, register(node).await?.line);
    let has_place = |seat| all.iter().any(|it| it.seat == seat && it.last_epoch.is_none());
    match named.iter().find(|seat| !has_place(**seat) && !line.contains(*seat)) {
        Some(seat) => Err(Error(format!("seat {seat} is neither on the roster nor in the line"))),
        None => Ok(call.into()),
    }
}
