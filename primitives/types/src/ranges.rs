//! A contest whose claims each name the root that they start from, so that it can run before the
//! range ahead of it is final.

use crate::{
    limits::MAX_RIVALS, tagged_hash, BlockNumber, Bounded, Claim, Contest, EpochIndex, NewClaim,
    Schedule, Segment, Stakes, Standing, H256,
};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// One of a contest's claims, with the state root that it starts from.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Rival {
    /// The root that it takes the range to start from. Its game does not question that.
    pub from: H256,
    /// The root that it claims after the range, and how far its game has come.
    pub claim: Claim,
}

/// The claims about one range of a shard's log, from any start.
///
/// Those from one start make a plain [`Contest`], which is what a player deals with.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct RangeContest {
    /// Commits to the chain, the range and the log's content. Auditors are drawn by it.
    pub id: H256,
    /// The epoch whose leaders claim and whose members open.
    pub epoch: EpochIndex,
    /// The steps of the shard's log whose result is claimed.
    pub range: Segment,
    /// The root before them, if that was final when the contest began.
    pub from: Option<H256>,
    /// Children per segment (S).
    pub arity: u8,
    /// The deadlines, as extensions and full blocks have left them so far.
    pub schedule: Schedule,
    /// How often auditors have had its first turn extended.
    pub extensions: u8,
    /// The bonds and rewards, as the parameters had them when the contest began.
    pub stakes: Stakes,
    /// The claims kept, from every start, best rank first.
    pub claims: Bounded<Rival, MAX_RIVALS>,
}

impl RangeContest {
    /// A contest that began at a final root, and has had this many extensions.
    pub fn alone(contest: Contest, extensions: u8) -> Self {
        let Contest { id, epoch, range, from, arity, schedule, stakes, claims } = contest;
        let claims = claims.into_iter().map(|claim| Rival { from, claim }).collect();
        let (from, claims) = (Some(from), Bounded::truncate_from(claims));
        Self { id, epoch, range, from, arity, schedule, extensions, stakes, claims }
    }

    /// The id of [`Self::starting_at`]. Through it, a claim's id commits to its start.
    pub fn id_from(&self, from: H256) -> H256 {
        match self.from == Some(from) {
            true => self.id,
            false => tagged_hash("contest from", (self.id, from)),
        }
    }

    /// The contest among the claims from one start. It lists only the best-ranked
    /// [`MAX_CLAIMS`](crate::limits::MAX_CLAIMS) of them, so a watcher needs [`Self::claims_from`].
    pub fn starting_at(&self, from: H256) -> Contest {
        let Self { epoch, range, arity, schedule, stakes, .. } = *self;
        let claims = Bounded::truncate_from(self.claims_from(from).cloned().collect());
        Contest { id: self.id_from(from), epoch, range, from, arity, schedule, stakes, claims }
    }

    /// Every claim from one start.
    pub fn claims_from(&self, from: H256) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(move |it| it.from == from).map(|it| &it.claim)
    }

    /// The claims whose games are not over in block `now`.
    pub fn live_claims(&self, now: BlockNumber) -> impl Iterator<Item = &Rival> {
        self.claims
            .iter()
            .filter(move |it| it.claim.standing(&self.schedule, now) == Standing::Live)
    }

    /// Whether no claim from this start can be made or changed from block `now` on.
    pub fn is_decided(&self, from: H256, now: BlockNumber) -> bool {
        now > self.schedule.claims_end && self.live_claims(now).all(|it| it.from != from)
    }
}

/// A leader's claim in any of a shard's running contests.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct RangeClaim {
    /// The first step of the range, which says which of the shard's contests is meant.
    pub start: u64,
    /// The root before it: the final one, or that of a claim on the range before.
    pub from: H256,
    /// The claim, made for the contest that [`RangeContest::starting_at`] gives for `from`.
    pub claim: NewClaim,
}
