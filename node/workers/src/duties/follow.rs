use free2shard_types::ShardId;
use std::{collections::BTreeSet, str::FromStr};

/// The shards that a node holds whatever its seats are assigned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Follow {
    /// Every shard, also one that is added later.
    All,
    /// These.
    Only(BTreeSet<ShardId>),
}

impl Default for Follow {
    fn default() -> Self {
        Self::Only(BTreeSet::new())
    }
}

impl FromStr for Follow {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        if text.trim() == "all" {
            return Ok(Self::All);
        }
        let shards = text.split(',').map(|shard| shard.trim().parse().ok()).collect::<Option<_>>();
        shards.map(Self::Only).ok_or("give `all`, or shard numbers with commas, such as 0,2")
    }
}

impl Follow {
    pub(crate) fn has(&self, shard: ShardId) -> bool {
        !matches!(self, Self::Only(shards) if !shards.contains(&shard))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_to_follow_are_all_or_a_list() {
        assert_eq!("all".parse(), Ok(Follow::All));
        assert_eq!("2, 0".parse(), Ok(Follow::Only([0, 2].into())));
        assert!(["", "0,", "-1", "every", "70000"].iter().all(|it| it.parse::<Follow>().is_err()));
    }
}
