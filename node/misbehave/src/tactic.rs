use crate::{Kind, Misbehaviour, PlanError};
use std::{fmt, str::FromStr};

/// A way for a whole node to misbehave towards its peers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tactic {
    /// Offers cells that have been applied already, under its true word.
    JunkOffers,
    /// Offers such cells under an old state, which it signs as the latest. They pass the spot check.
    FalseOffer,
    /// Answers every request late.
    SlowHolder,
    /// Claims to hold every shard, and serves nothing true.
    FalseHolder,
    /// Serves no state and no bodies.
    WithholdState,
    /// Enters, and then sends and serves no chunk and no body.
    SilentProducer,
}

impl Tactic {
    /// Every tactic, with its name on the command line.
    pub const ALL: &[(Self, &str)] = &[
        (Self::JunkOffers, "junk-offers"),
        (Self::FalseOffer, "false-offer"),
        (Self::SlowHolder, "slow-holder"),
        (Self::FalseHolder, "false-holder"),
        (Self::WithholdState, "withhold-state"),
        (Self::SilentProducer, "silent-producer"),
    ];
}

impl fmt::Display for Tactic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut names = Self::ALL.iter().filter(|(tactic, _)| tactic == self);
        names.try_for_each(|(_, name)| formatter.write_str(name))
    }
}

/// One value of `--misbehave`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Of some of a node's seats.
    OfSeats(Misbehaviour),
    /// Of the whole node.
    OfNode(Tactic),
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.split(':').next().unwrap_or(text);
        match (Tactic::ALL.iter().find(|it| it.1 == name), text.parse()) {
            (Some((tactic, _)), _) if name == text => Ok(Self::OfNode(*tactic)),
            (Some((tactic, _)), _) => {
                Err(format!("{tactic} turns the whole node, so it takes no SEATS"))
            }
            (None, Err(PlanError::UnknownKind)) => {
                let kinds =
                    Kind::ALL.iter().map(|it| it.1).chain(Tactic::ALL.iter().map(|it| it.1));
                Err(format!("the kind must be one of {}", kinds.collect::<Vec<_>>().join(", ")))
            }
            (None, parsed) => parsed.map(Self::OfSeats).map_err(|cause| cause.to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tactic_takes_no_count_and_an_unknown_name_lists_both_sorts() {
        assert_eq!("slow-holder".parse(), Ok(Fault::OfNode(Tactic::SlowHolder)));
        let liars = Misbehaviour { kind: Kind::FalseRoot, seats: Some(2) };
        assert_eq!("false-root:2".parse(), Ok(Fault::OfSeats(liars)));
        assert!("slow-holder:2".parse::<Fault>().unwrap_err().contains("whole node"));
        let unknown = "lie".parse::<Fault>().unwrap_err();
        assert!(unknown.contains("crowd-shard, junk-offers"), "{unknown}");
    }
}
