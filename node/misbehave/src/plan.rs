use std::{fmt, str::FromStr};

/// A way to misbehave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Claims a false root, and defends it for as long as it can.
    FalseRoot,
    /// Opens true claims, turn after turn.
    FalseChallenge,
    /// Claims true and false roots, defends neither, and opens the true ones.
    AbandonClaim,
    /// Commits to a block that is no codeword.
    BadCoding,
    /// Sends chunks to one voter too few.
    WithholdChunks,
    /// Fills its blocks with random bytes, and sends only their chunks.
    GarbageBlock,
    /// Signs two pointers under one ticket.
    Equivocate,
    /// Always enters shard 0, with empty blocks.
    CrowdShard,
}

impl Kind {
    /// Every kind, with its name on the command line.
    pub const ALL: [(Self, &'static str); 8] = [
        (Self::FalseRoot, "false-root"),
        (Self::FalseChallenge, "false-challenge"),
        (Self::AbandonClaim, "abandon-claim"),
        (Self::BadCoding, "bad-coding"),
        (Self::WithholdChunks, "withhold-chunks"),
        (Self::GarbageBlock, "garbage-block"),
        (Self::Equivocate, "equivocate"),
        (Self::CrowdShard, "crowd-shard"),
    ];

    pub(crate) fn plays_games(self) -> bool {
        matches!(self, Self::FalseRoot | Self::FalseChallenge | Self::AbandonClaim)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let names = Self::ALL.iter().filter(|(kind, _)| kind == self);
        names.into_iter().try_for_each(|(_, name)| formatter.write_str(name))
    }
}

/// `KIND[:SEATS]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Misbehaviour {
    /// What the seats do.
    pub kind: Kind,
    /// How many do it. A quarter of the node's if not given.
    pub seats: Option<usize>,
}

/// Why seats cannot misbehave as asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PlanError {
    /// Not one of [`Kind::ALL`].
    #[error("the kind must be one of {}", Kind::ALL.map(|(_, name)| name).join(", "))]
    UnknownKind,
    /// Not a count.
    #[error("SEATS must be a whole number from 1 up")]
    BadCount,
    /// The node has fewer seats.
    #[error("{asked} seats would misbehave, but this node runs only {seats}")]
    TooMany {
        /// Over all kinds.
        asked: usize,
        /// The node's.
        seats: usize,
    },
}

impl FromStr for Misbehaviour {
    type Err = PlanError;

    fn from_str(text: &str) -> Result<Self, PlanError> {
        let (name, count) =
            text.split_once(':').map_or((text, None), |(name, count)| (name, Some(count)));
        let (kind, _) =
            Kind::ALL.into_iter().find(|it| it.1 == name).ok_or(PlanError::UnknownKind)?;
        let parse =
            |count: &str| count.parse().ok().filter(|count| *count > 0).ok_or(PlanError::BadCount);
        Ok(Self { kind, seats: count.map(parse).transpose()? })
    }
}

/// How many of `seats` each misbehaviour takes.
pub fn counts(
    misbehaviours: &[Misbehaviour],
    seats: usize,
) -> Result<Vec<(Kind, usize)>, PlanError> {
    let count = |it: &Misbehaviour| (it.kind, it.seats.unwrap_or((seats / 4).max(1)));
    let counts: Vec<_> = misbehaviours.iter().map(count).collect();
    let asked = counts.iter().fold(0usize, |sum, (_, count)| sum.saturating_add(*count));
    (asked <= seats).then_some(counts).ok_or(PlanError::TooMany { asked, seats })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(arguments: &[&str]) -> Result<Vec<(Kind, usize)>, PlanError> {
        counts(&arguments.iter().map(|it| it.parse()).collect::<Result<Vec<_>, _>>()?, 16)
    }

    #[test]
    fn a_kind_takes_a_quarter_of_the_seats_unless_told_otherwise() {
        let expected = vec![(Kind::FalseRoot, 4), (Kind::Equivocate, 1)];
        assert_eq!(plan(&["false-root", "equivocate:1"]), Ok(expected));
    }

    #[test]
    fn a_bad_plan_names_its_cause() {
        assert_eq!(plan(&["lie"]), Err(PlanError::UnknownKind));
        assert_eq!(plan(&["false-root:0"]), Err(PlanError::BadCount));
        assert_eq!(plan(&["false-root:-1"]), Err(PlanError::BadCount));
        assert_eq!(
            plan(&["false-root:13", "bad-coding"]),
            Err(PlanError::TooMany { asked: 17, seats: 16 })
        );
    }
}
