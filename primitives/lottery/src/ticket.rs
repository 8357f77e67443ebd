use codec::Encode;
use free2shard_types::{Epoch, HotKey, Perbill, Round, ShardId, Ticket, VrfProof, H256};
use schnorrkel::{
    vrf::{VRFPreOut, VRFProof},
    PublicKey, SignatureResult,
};
use sp_core::sr25519::vrf::{VrfPreOutput, VrfSignData, VrfSignature, VrfTranscript};

const TICKET_CONTEXT: &[u8] = b"free2shard ticket";

/// The input of a VRF. Each key has exactly one ticket for it.
#[derive(Clone)]
pub struct Lot(VrfTranscript);

impl Lot {
    /// The lot for entering a round. It names no shard and no block, so a seat cannot try many of
    /// either for a better ticket.
    pub fn entry(genesis: H256, round: &Round) -> Self {
        Self::new(b"free2shard entry", (genesis, round.index, round.randomness))
    }

    /// The lot that decides whether a seat leads a shard in an epoch, and ranks its claims.
    pub fn leader(genesis: H256, epoch: &Epoch, shard: ShardId) -> Self {
        Self::new(b"free2shard leader", (genesis, epoch.index, epoch.randomness, shard))
    }

    /// The lot that decides whether a seat audits one turn of a contest. A seat keeps the ticket to
    /// itself unless it asks for time.
    pub fn auditor(genesis: H256, contest: H256, turn: u8) -> Self {
        Self::new(b"free2shard auditor", (genesis, contest, turn))
    }

    fn new(label: &'static [u8], input: impl Encode) -> Self {
        Self(VrfTranscript::new(label, &[(b"input", &input.encode())]))
    }

    /// What a keystore needs to find a ticket without proving it.
    pub fn input(&self) -> &VrfTranscript {
        &self.0
    }

    /// The transcript of a statement that a proof signs, and that cannot change the ticket.
    pub fn extra(statement: &impl Encode) -> VrfTranscript {
        VrfTranscript::new(b"free2shard statement", &[(b"statement", &statement.encode())])
    }

    /// What a keystore needs to prove a ticket and sign `statement` with it.
    pub fn sign_data(&self, statement: &impl Encode) -> VrfSignData {
        VrfSignData::new(self.0.clone()).with_extra(Self::extra(statement))
    }

    /// The ticket behind a pre-output. This proves nothing; [`Lot::verify`] does.
    pub fn ticket(&self, key: &HotKey, pre_output: &VrfPreOutput) -> Option<Ticket> {
        key.make_bytes::<32>(TICKET_CONTEXT, &self.0, pre_output).ok().map(Into::into)
    }

    /// A keystore's signature in the form that messages carry.
    pub fn proof(signature: &VrfSignature) -> VrfProof {
        VrfProof {
            pre_output: signature.pre_output.0.to_bytes(),
            proof: signature.proof.0.to_bytes(),
        }
    }

    /// Whether `ticket` is the one that `key` has, and `key` signed `statement` with it.
    pub fn verify(
        &self,
        key: &HotKey,
        statement: &impl Encode,
        ticket: &Ticket,
        proof: &VrfProof,
    ) -> bool {
        // `sp-core` would hash to the curve twice: once for the ticket, and once for the proof.
        let proved = || {
            let (point, _) = PublicKey::from_bytes(&key.0)?.vrf_verify_extra(
                self.0 .0.clone(),
                &VRFPreOut(proof.pre_output),
                &VRFProof::from_bytes(&proof.proof)?,
                Self::extra(statement).0,
            )?;
            SignatureResult::Ok(point.make_bytes::<[u8; 32]>(TICKET_CONTEXT))
        };
        proved() == Ok(ticket.0)
    }
}

/// Whether a ticket is among the smallest `threshold` part of all tickets.
pub fn is_under(ticket: &Ticket, threshold: Perbill) -> bool {
    let top = ticket.0.first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes));
    u128::from(top) * 1_000_000_000 < u128::from(threshold.deconstruct()) << 64
}

/// The threshold that elects `leaders`, or as many auditors, of `members` on average, or all of them.
pub fn leader_threshold(leaders: u16, members: u32) -> Perbill {
    Perbill::from_rational(u32::from(leaders).min(members), members.max(1))
}
