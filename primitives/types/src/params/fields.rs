//! The parameters by name, for tools that read and write them.

use super::{Change, Params, Policy, Ratio};
use crate::{Balance, Perbill};

/// One parameter.
pub struct Field<'a> {
    /// Its name in [`Params`].
    pub name: &'static str,
    /// What it means, in one line.
    pub meaning: &'static str,
    /// Its value.
    pub value: Value<'a>,
}

macro_rules! values {
    ($($kind:ident($type:ty)),*) => {
        /// A parameter's value, by type.
        pub enum Value<'a> {
            $(#[doc = concat!("A [`", stringify!($type), "`].")] $kind(&'a mut $type),)*
        }

        $(impl<'a> From<&'a mut $type> for Value<'a> {
            fn from(value: &'a mut $type) -> Self {
                Self::$kind(value)
            }
        })*
    };
}

values!(U8(u8), U16(u16), U32(u32), Amount(Balance), Part(Perbill), Ratio(Ratio), Policy(Policy));

impl Params {
    /// The fewest changes that lead to `new`. None do if it drops a shard or brings one back.
    pub fn changes_to(&self, new: &Self) -> Option<Vec<Change>> {
        let mut changes = Vec::new();
        for (id, shard) in (0..).zip(&new.shards) {
            let old = self.shards.get(usize::from(id));
            match old {
                None => changes.push(Change::AddShard(shard.target)),
                Some(old) if old.target != shard.target => {
                    changes.push(Change::Target(id, shard.target))
                }
                Some(_) => (),
            }
            if shard.retired && !old.is_some_and(|old| old.retired) {
                changes.push(Change::RetireShard(id));
            }
        }
        changes.extend(self.field_changes(new));

        let mut reached = self.clone();
        changes.iter().try_for_each(|change| reached.apply(change.clone())).ok()?;
        (reached == *new).then_some(changes)
    }
}
