use crate::{Error, Result, View};
use codec::Encode;
use free2shard_lottery::{is_under, leader_threshold, signed_entry, Lot};
use free2shard_types::*;
use parking_lot::Mutex;
use sp_core::sr25519::Signature;
use sp_keystore::KeystorePtr;
use std::sync::Arc;

/// Some of the seats whose hot keys are in a keystore. A key that is added while the node runs is
/// picked up in the next block.
#[derive(Clone)]
pub struct Seats {
    keystore: KeystorePtr,
    includes: Arc<dyn Fn(&HotKey) -> bool + Send + Sync>,
    /// The keys as of one block. Listing them reads a folder.
    listed: Arc<Mutex<(H256, Vec<HotKey>)>>,
}

impl Seats {
    /// All of them.
    pub fn new(keystore: KeystorePtr) -> Self {
        Self { keystore, includes: Arc::new(|_| true), listed: Default::default() }
    }

    /// Those of the keystore whose key passes `includes`.
    pub fn filtered(&self, includes: impl Fn(&HotKey) -> bool + Send + Sync + 'static) -> Self {
        Self {
            keystore: self.keystore.clone(),
            includes: Arc::new(includes),
            listed: Default::default(),
        }
    }

    /// Their hot keys, in order.
    pub fn keys(&self) -> Vec<HotKey> {
        let mut keys = self.keystore.sr25519_public_keys(HOT_KEY_TYPE);
        keys.retain(|key| (self.includes)(key));
        keys.sort();
        keys.dedup();
        keys
    }

    pub(crate) fn keys_at(&self, view: &View) -> Vec<HotKey> {
        let mut listed = self.listed.lock();
        if listed.0 != view.block().hash {
            *listed = (view.block().hash, self.keys());
        }
        listed.1.clone()
    }

    /// Those that are members of an epoch.
    pub fn members(&self, view: &View, epoch: EpochIndex) -> Result<Vec<Member>> {
        let (keys, mut members) = (self.keys_at(view), view.members(epoch)?);
        members.retain(|member| keys.binary_search(&member.key).is_ok());
        Ok(members)
    }

    /// One that is a member now, to sign a report.
    pub fn any(&self, view: &View) -> Result<Option<Member>> {
        Ok(self.members(view, view.current_round()?.epoch)?.into_iter().next())
    }

    /// Signs a protocol message.
    pub fn sign<P: Payload>(&self, view: &View, member: &Member, payload: P) -> Result<Signed<P>> {
        let hash = payload.signing_hash(view.genesis(), member.seat);
        Ok(Signed { seat: member.seat, payload, signature: self.sign_hash(&member.key, hash)? })
    }

    pub(crate) fn sign_hash(&self, key: &HotKey, hash: H256) -> Result<Signature> {
        self.keystore
            .sr25519_sign(HOT_KEY_TYPE, key, &hash.0)
            .ok()
            .flatten()
            .ok_or(Error::Key(*key))
    }

    fn ticket(&self, member: &Member, lot: &Lot) -> Result<Ticket> {
        let output = self.keystore.sr25519_vrf_pre_output(HOT_KEY_TYPE, &member.key, lot.input());
        output
            .ok()
            .flatten()
            .and_then(|it| lot.ticket(&member.key, &it))
            .ok_or(Error::Key(member.key))
    }

    fn prove(
        &self,
        member: &Member,
        lot: &Lot,
        statement: &impl Encode,
    ) -> Result<(Ticket, VrfProof)> {
        let signed =
            self.keystore.sr25519_vrf_sign(HOT_KEY_TYPE, &member.key, &lot.sign_data(statement));
        let proved = |it: sp_core::sr25519::vrf::VrfSignature| {
            Some((lot.ticket(&member.key, &it.pre_output)?, Lot::proof(&it)))
        };
        signed.ok().flatten().and_then(proved).ok_or(Error::Key(member.key))
    }

    /// Whether a member may enter the latest round.
    pub fn is_eligible(&self, view: &View, member: &Member) -> Result<bool> {
        let eligibility = view.current_epoch()?.params.eligibility;
        let ticket = || self.ticket(member, &Lot::entry(view.genesis(), &view.current_round()?));
        Ok(eligibility.is_one() || is_under(&ticket()?, eligibility))
    }

    /// Signs an entry in the latest round. Doing so for two pointers costs the seat.
    pub fn entry(&self, view: &View, member: &Member, pointer: Pointer) -> Result<Entry> {
        let round = view.current_round()?;
        let (ticket, proof) = self.prove(member, &Lot::entry(view.genesis(), &round), &pointer)?;
        Ok(Entry { round: round.index, seat: member.seat, pointer, ticket, proof })
    }

    /// The same, but without a VRF if the round needs none.
    pub fn cheapest_entry(&self, view: &View, member: &Member, pointer: Pointer) -> Result<Entry> {
        if !view.takes_signed_entries()? {
            return self.entry(view, member, pointer);
        }
        let sign = |hash| self.sign_hash(&member.key, hash);
        signed_entry(view.genesis(), &view.current_round()?, member.seat, pointer, sign)
    }

    fn leader_lot(view: &View, shard: ShardId, epoch: EpochIndex) -> Result<(Lot, Epoch)> {
        let epoch = view.epoch(epoch)?.ok_or(Error::Refused(Refusal::Late))?;
        Ok((Lot::leader(view.genesis(), &epoch, shard), epoch))
    }

    /// Those that lead a contest, with their tickets, best first.
    pub fn leaders(
        &self,
        view: &View,
        shard: ShardId,
        contest: &Contest,
    ) -> Result<Vec<(Ticket, Member)>> {
        self.leaders_in(view, shard, contest.epoch)
    }

    /// The same for any contest that a shard gets in an epoch.
    pub fn leaders_in(
        &self,
        view: &View,
        shard: ShardId,
        epoch: EpochIndex,
    ) -> Result<Vec<(Ticket, Member)>> {
        let (lot, epoch) = Self::leader_lot(view, shard, epoch)?;
        let threshold =
            leader_threshold(epoch.params.leaders_per_shard, view.member_count(&epoch)?);
        let mut leaders = Vec::new();
        for member in self.members(view, epoch.index)? {
            leaders.push((self.ticket(&member, &lot)?, member));
        }
        leaders.retain(|(ticket, _)| is_under(ticket, threshold));
        leaders.sort_by_key(|(ticket, _)| *ticket);
        Ok(leaders)
    }

    /// One that is drawn to audit a turn of a contest, if any is.
    pub fn auditor(&self, view: &View, contest: &RangeContest, turn: u8) -> Result<Option<Member>> {
        let epoch = view.epoch(contest.epoch)?.ok_or(Error::Refused(Refusal::Late))?;
        let auditors = view.roles(epoch.index)?.roles.auditors_per_shard;
        let threshold = leader_threshold(auditors, view.member_count(&epoch)?);
        let lot = Lot::auditor(view.genesis(), contest.id, turn);
        for member in self.members(view, epoch.index)? {
            if is_under(&self.ticket(&member, &lot)?, threshold) {
                return Ok(Some(member));
            }
        }
        Ok(None)
    }

    /// Signs the request of an auditor of the first turn for that turn's next extension.
    pub fn time_request(
        &self,
        view: &View,
        auditor: &Member,
        shard: ShardId,
        contest: &RangeContest,
    ) -> Result<TimeRequest> {
        let extensions = contest.extensions;
        let lot = Lot::auditor(view.genesis(), contest.id, 1);
        let (ticket, proof) = self.prove(auditor, &lot, &extensions)?;
        Ok(TimeRequest {
            shard,
            contest: contest.id,
            extensions,
            seat: auditor.seat,
            ticket,
            proof,
        })
    }

    /// Signs a leader's claim.
    pub fn claim(
        &self,
        view: &View,
        leader: &Member,
        shard: ShardId,
        contest: &Contest,
        split: Split,
    ) -> Result<Message> {
        self.new_claim(view, leader, shard, contest, split).map(Message::Claim)
    }

    /// The same, for [`View::submit_claim`].
    pub fn new_claim(
        &self,
        view: &View,
        leader: &Member,
        shard: ShardId,
        contest: &Contest,
        split: Split,
    ) -> Result<NewClaim> {
        let (lot, _) = Self::leader_lot(view, shard, contest.epoch)?;
        let (ticket, proof) = self.prove(leader, &lot, &contest.claim_id(&split))?;
        Ok(NewClaim { shard, contest: contest.id, seat: leader.seat, split, ticket, proof })
    }
}
