mod economy;
mod effects;
mod read;
mod settings;
#[cfg(test)]
mod tests;
mod write;

use crate::{accounts::Sender, connection::Connection, council, text, Common, Error, Result};
use codec::Encode;
use economy::Economy;
use free2shard_runtime_kit::{CallOf, RootRuntime};
use free2shard_types::{
    limits::{MAX_CHANGES, MAX_KEPT_CONTESTS},
    pay::Pay,
    BlockUse, Change, EpochRoles, Overlap, OverlapError, ParamError, Params, Roles, RolesError,
};
use serde_json::{json, Value};
use settings::Settings;
use sp_core::bytes::to_hex;
use std::path::{Path, PathBuf};

/// The version of the file's form.
const FORMAT: i64 = 1;
const MAX_FILE_BYTES: u64 = 1 << 20;

#[derive(Debug, clap::Subcommand)]
pub enum Action {
    /// Print the parameters as TOML, with any pending changes made.
    Show,
    /// Print what a file would change, and what would follow.
    Check {
        /// TOML as `show` writes it. A parameter that it leaves out stays as it is.
        file: PathBuf,
    },
    /// Check a file and print its call data. With a council member's secret, also make the motion.
    Propose {
        /// As for `check`.
        file: PathBuf,
        #[command(flatten)]
        member: Sender,
    },
}

/// The parameters in force, and those that the next epoch will have.
async fn fetch<R: RootRuntime>(node: &Connection) -> Result<(Settings, Settings)> {
    // In this order, a change that takes effect in between is in both.
    let pending: Option<Params> = node.call("ParamsApi_pending", ()).await?;
    // The first release's runtime lacks these four APIs.
    let pending_roles = node.call::<Option<Roles>>("RolesApi_pending_roles", ()).await.ok();
    let next_overlap = node.call::<Overlap>("OverlapApi_next_overlap", ()).await.ok();
    let next_crowd = node.call::<bool>("CrowdApi_next_crowd", ()).await.ok();
    let next_pay = node.call::<Option<Pay>>("PayApi_next_pay", ()).await.ok();
    let epoch = node.epoch().await?;
    let mut crowd = None;
    if next_crowd.is_some() {
        crowd = Some(node.call("CrowdApi_crowd", ()).await?);
    }
    let mut overlap = None;
    if next_overlap.is_some() {
        overlap = Some(node.call("OverlapApi_overlap", epoch.index).await?);
    }
    let mut pay = None;
    if next_pay.is_some() {
        pay = Some(node.call("PayApi_pay", ()).await?);
    }
    let mut roles = None;
    if pending_roles.is_some() {
        let recorded: Option<EpochRoles> = node.call("RolesApi_roles", epoch.index).await?;
        roles = Some(recorded.map(|it| it.roles).unwrap_or_default());
    }
    let params = pending.unwrap_or(epoch.params.clone());
    let next = Settings {
        token: R::TOKEN_SYMBOL,
        params,
        roles: pending_roles.flatten().or(roles),
        overlap: next_overlap,
        crowd: next_crowd,
        pay: next_pay,
    };
    Ok((
        Settings { token: R::TOKEN_SYMBOL, params: epoch.params, roles, overlap, crowd, pay },
        next,
    ))
}

/// A line for each setting that will change when the next epoch begins.
pub(crate) async fn pending_changes<R: RootRuntime>(node: &Connection) -> Result<Vec<String>> {
    let (active, next) = fetch::<R>(node).await?;
    Ok(write::differences(&active, &next))
}

fn check_roles(file: &Path, source: &str, roles: Roles) -> Result<()> {
    let (name, most) = match roles.check() {
        Ok(()) => return Ok(()),
        Err(RolesError::NoHolders) => ("holders_per_shard", u16::MAX.into()),
        Err(RolesError::NoAuditors) => ("auditors_per_shard", u16::MAX.into()),
        Err(RolesError::EmptyTerm) => ("hold_epochs", u16::MAX.into()),
        Err(RolesError::KeptContestsOutOfRange) => ("kept_contests", MAX_KEPT_CONTESTS),
    };
    let line = read::line_of(source, name).unwrap_or(1);
    Err(Error(format!("{file:?}, line {line}: `{name}` must be from 1 to {most}")))
}

/// The settings beside the parameters, each only if a file changes it.
#[derive(Default, PartialEq)]
struct Beside {
    roles: Option<Roles>,
    overlap: Option<Overlap>,
    crowd: Option<bool>,
    pay: Option<Pay>,
}

/// A file that has passed the chain's check.
struct Checked {
    changes: Vec<Change>,
    beside: Beside,
    json: Value,
    text: String,
}

async fn verdict(
    node: &Connection,
    settings: &Settings,
) -> Result<std::result::Result<BlockUse, OverlapError>> {
    let Some(overlap) = settings.overlap else {
        let verdict: std::result::Result<_, ParamError> =
            node.call("ParamsApi_check", &settings.params).await?;
        return Ok(verdict.map_err(Into::into));
    };
    node.call("OverlapApi_check_overlap", (&settings.params, overlap)).await
}

/// The lines without any one of which the chain would not refuse `new` for `cause`.
async fn blame(
    node: &Connection,
    source: &str,
    (old, new): (&Settings, &Settings),
    cause: OverlapError,
) -> Result<String> {
    let mut blamed = Vec::new();
    for (name, without) in write::undoings(old, new) {
        if verdict(node, &without).await? != Err(cause) {
            blamed.extend(read::line_of(source, name).map(|at| format!(", line {at} (`{name}`)")));
        }
    }
    Ok(blamed.concat())
}

async fn check<R: RootRuntime>(common: &Common, file: &Path) -> Result<(Connection, Checked)> {
    let source = text::read_ascii(file, MAX_FILE_BYTES)?;
    let node = common.connect().await?;
    let (_, old) = fetch::<R>(&node).await?;
    let new =
        read::read(&source, &old).map_err(|Error(cause)| Error(format!("{file:?}, {cause}")))?;
    new.roles.map_or(Ok(()), |roles| check_roles(file, &source, roles))?;
    let changes = old
        .params
        .changes_to(&new.params)
        .ok_or_else(|| Error("no change leads to these shards".into()))?;
    let block_use = match verdict(&node, &new).await? {
        Ok(block_use) => block_use,
        Err(cause) => {
            let lines = blame(&node, &source, (&old, &new), cause).await?;
            return Err(Error(format!("{file:?}{lines}: the chain would refuse this: {cause}")));
        }
    };

    let (lines, effects) = (write::differences(&old, &new), effects::Effects::of(&new, block_use)?);
    let listed = if lines.is_empty() { "none".into() } else { lines.join("\n  ") };
    let economy = Economy::of(&new, &economy::Chain::fetch::<R>(&node).await?);
    let text = format!("changes:\n  {listed}\n{effects}\n{economy}");
    let beside = Beside {
        roles: new.roles.filter(|_| new.roles != old.roles),
        overlap: new.overlap.filter(|_| new.overlap != old.overlap),
        crowd: new.crowd.filter(|_| new.crowd != old.crowd),
        pay: new.pay.flatten().filter(|_| new.pay != old.pay),
    };
    let json = json!({"changes": lines, "effects": effects, "economy": economy});
    Ok((node, Checked { changes, beside, json, text }))
}

fn motion<R: RootRuntime>(file: &Path, changes: Vec<Change>, beside: Beside) -> Result<CallOf<R>> {
    use pallet_shard_config::Call;

    if changes.is_empty() && beside == Beside::default() {
        return Err(Error(format!("{file:?} changes nothing")));
    }
    let changes = changes.try_into().map_err(|_| {
        Error(format!("one motion can make at most {MAX_CHANGES} changes; make these in several"))
    })?;
    if let Beside { pay: Some(pay), crowd, overlap, roles } = beside {
        let call = pallet_seat_pay::Call::<R>::change_pay { pay, crowd, overlap, roles, changes };
        return Ok(CallOf::<R>::from(call));
    }
    // The oldest call that can make the change, which an older runtime has too.
    Ok(CallOf::<R>::from(match (beside.crowd, beside.overlap, beside.roles) {
        (Some(crowd), overlap, roles) => Call::<R>::change_crowd { crowd, overlap, roles, changes },
        (None, Some(overlap), roles) => Call::<R>::change_overlap { overlap, roles, changes },
        (None, None, Some(roles)) => Call::<R>::change_roles { roles, changes },
        (None, None, None) => Call::<R>::change_parameters { changes },
    }))
}

impl Action {
    pub async fn run<R: RootRuntime>(&self, common: &Common) -> Result<()> {
        match self {
            Self::Show => {
                let (active, next) = fetch::<R>(&common.connect().await?).await?;
                let json = json!({
                    "active": active.params,
                    "pending": (next.params != active.params).then_some(&next.params),
                    "roles": active.roles,
                    "pending_roles": next.roles.filter(|_| next.roles != active.roles),
                    "overlap": active.overlap,
                    "pending_overlap": next.overlap.filter(|_| next.overlap != active.overlap),
                    "crowd": active.crowd,
                    "pending_crowd": next.crowd.filter(|_| next.crowd != active.crowd),
                    "pay": active.pay,
                    "pending_pay": next.pay.filter(|_| next.pay != active.pay),
                });
                common.finish(json, write::file(&active, &next).trim_end())
            }
            Self::Check { file } => {
                let (_, Checked { json, text, .. }) = check::<R>(common, file).await?;
                common.finish(json, text)
            }
            Self::Propose { file, member } => {
                let (node, Checked { changes, beside, mut json, text }) =
                    check::<R>(common, file).await?;
                let call = motion::<R>(file, changes, beside)?;
                let data = to_hex(&call.encode(), false);
                common.progress(format!("{text}\ncall data: {data}"));
                json["call"] = data.into();
                let mut text = "No motion was made: give a council member's secret, or propose \
                    the call data in polkadot.js."
                    .into();
                if member.is_given() {
                    (json["motion"], text) =
                        council::propose::<R>(&node, &member.payer()?, call).await?;
                }
                common.finish(json, text)
            }
        }
    }
}
