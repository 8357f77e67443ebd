//! All that a parameter file sets.

use free2shard_types::{Field, Params, Roles, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub params: Params,
    /// None on a runtime that has no roles.
    pub roles: Option<Roles>,
}

impl Settings {
    /// Everything but the shards.
    pub fn fields(&mut self) -> Vec<Field<'_>> {
        let mut fields = self.params.fields();
        if let Some(Roles { holders_per_shard, auditors_per_shard, hold_epochs, kept_contests }) =
            &mut self.roles
        {
            let roles = [
                ("holders_per_shard", "The seats that should hold each shard.", holders_per_shard),
                (
                    "auditors_per_shard",
                    "The seats that are expected to audit each turn of a contest.",
                    auditors_per_shard,
                ),
                (
                    "hold_epochs",
                    "The epochs for which a seat keeps the shards that it holds.",
                    hold_epochs,
                ),
                (
                    "kept_contests",
                    "The contests for which old states and chunks are kept, for rebuilding.",
                    kept_contests,
                ),
            ];
            fields.extend(roles.map(|(name, meaning, it)| Field {
                name,
                meaning,
                value: Value::U16(it),
            }));
        }
        fields
    }
}
