//! All that a parameter file sets.

use free2shard_types::{pay::Pay, Field, Overlap, Params, Roles, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The symbol that amounts may be written with.
    pub token: &'static str,
    pub params: Params,
    /// None on a runtime that has no roles.
    pub roles: Option<Roles>,
    /// None on a runtime whose contests cannot overlap.
    pub overlap: Option<Overlap>,
    /// Whether the policy `crowd` steers in place of `params.policy`. None on a runtime without it.
    pub crowd: Option<bool>,
    /// None on a runtime that cannot have a cap, and `Some(None)` on a chain that has set none.
    pub pay: Option<Option<Pay>>,
}

impl Settings {
    pub fn runs_crowd(&self) -> bool {
        self.crowd == Some(true)
    }

    /// Everything but the shards and the pay.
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
        if let Some(Overlap { range_steps, catch_up_blocks, games_per_seat, answers_per_block }) =
            &mut self.overlap
        {
            let field = |name, meaning, value| Field { name, meaning, value };
            fields.extend([
                field("range_steps", "The most steps in a contest. With 0, contests do not overlap.", range_steps.into()),
                field("catch_up_blocks", "Added to a contest's claims and first turn, per full range that is before it.", catch_up_blocks.into()),
                field("games_per_seat", "The games that one seat can keep going at once.", games_per_seat.into()),
                field("answers_per_block", "A block with this many of the largest answers counts against no answer's deadline.", answers_per_block.into()),
            ]);
        }
        fields
    }
}

/// The keys under `[pay]`.
pub fn pay_fields(Pay { cap_per_block, entries, votes, roots }: &mut Pay) -> [Field<'_>; 4] {
    let field = |name, meaning, value| Field { name, meaning, value };
    [
        field("cap_per_block", "The most that is minted for the seats, per root-chain block.", cap_per_block.into()),
        field("entries", "The part of the cap that pays for entries, won or lost.", entries.into()),
        field("votes", "The part that pays for votes.", votes.into()),
        field("roots", "The part that pays holders and auditors for final roots. The two rewards get the rest.", roots.into()),
    ]
}
