use alloc::vec::Vec;
use codec::Encode;
use free2shard_lottery::Lot;
use free2shard_machine::{
    payments::{Outbound, Signature, Transfer},
    Scope,
};
use free2shard_types::*;
use rand_chacha::{rand_core::SeedableRng, ChaChaRng};
use schnorrkel::{context::attach_rng, signing_context, ExpansionMode, Keypair, MiniSecretKey};
use sp_core::sr25519::{
    self,
    vrf::{VrfPreOutput, VrfSignature},
};

/// A numbered sr25519 key that signs without system randomness, and so also in Wasm. As a hot key
/// it signs for the seat of the same number.
pub struct Signer {
    number: SeatId,
    pair: Keypair,
}

fn fixed_rng() -> ChaChaRng {
    ChaChaRng::from_seed([0; 32])
}

impl Signer {
    /// The key with this number.
    pub fn new(number: SeatId) -> Self {
        let secret = MiniSecretKey::from_bytes(&Self::seed(number)).expect("32 bytes");
        Self { number, pair: secret.expand_to_keypair(ExpansionMode::Ed25519) }
    }

    /// The seed from which `sr25519::Pair` makes the same key.
    pub fn seed(number: SeatId) -> [u8; 32] {
        tagged_hash("test key", number).0
    }

    /// The keys of the first `count` seats.
    pub fn keys(count: u32) -> Vec<HotKey> {
        (0..count).map(|number| Self::new(number).key()).collect()
    }

    /// Like [`Signer::keys`] but quick: only the first two can sign.
    pub fn crowd(count: u32) -> Vec<HotKey> {
        let mute = (2..count).map(|number| Self::seed(number).into());
        Self::keys(count.min(2)).into_iter().chain(mute).collect()
    }

    /// The account that owns the seat with this number.
    pub fn owner(number: SeatId) -> AccountId {
        tagged_hash("test owner", number).0.into()
    }

    /// Its public key.
    pub fn key(&self) -> HotKey {
        self.pair.public.to_bytes().into()
    }

    /// Signs a hash.
    pub fn sign_hash(&self, hash: H256) -> sr25519::Signature {
        self.sign_bytes(&hash.0)
    }

    /// Signs bytes, as the root chain's accounts do.
    pub fn sign_bytes(&self, bytes: &[u8]) -> sr25519::Signature {
        let transcript = signing_context(b"substrate").bytes(bytes);
        self.pair.sign(attach_rng(transcript, fixed_rng())).to_bytes().into()
    }

    /// Signs a protocol message.
    pub fn sign<P: Payload>(&self, genesis: H256, payload: P) -> Signed<P> {
        let signature = self.sign_hash(payload.signing_hash(genesis, self.number));
        Signed { seat: self.number, payload, signature }
    }

    /// Its ticket for a lot, and a proof that also signs `statement`.
    pub fn prove(&self, lot: &Lot, statement: &impl Encode) -> (Ticket, VrfProof) {
        let extra = attach_rng(Lot::extra(statement).0, fixed_rng());
        let (output, proof, _) = self.pair.vrf_sign_extra(lot.input().0.clone(), extra);
        let signature = VrfSignature {
            pre_output: VrfPreOutput(output.to_preout()),
            proof: sr25519::vrf::VrfProof(proof),
        };
        let ticket = lot.ticket(&self.key(), &signature.pre_output).expect("a valid key");
        (ticket, Lot::proof(&signature))
    }

    /// Its entry in a round.
    pub fn entry(&self, genesis: H256, round: &Round, pointer: Pointer) -> Entry {
        let (ticket, proof) = self.prove(&Lot::entry(genesis, round), &pointer);
        Entry { round: round.index, seat: self.number, pointer, ticket, proof }
    }

    /// The same with a signature in place of the VRF's proof.
    pub fn signed_entry(&self, genesis: H256, round: &Round, pointer: Pointer) -> Entry {
        let sign = |hash| Ok::<_, core::convert::Infallible>(self.sign_hash(hash));
        let Ok(entry) =
            free2shard_lottery::signed_entry(genesis, round, self.number, pointer, sign);
        entry
    }

    /// Its claim in a contest of `epoch`.
    pub fn claim(
        &self,
        genesis: H256,
        epoch: &Epoch,
        shard: ShardId,
        contest: &Contest,
        split: Split,
    ) -> NewClaim {
        let lot = Lot::leader(genesis, epoch, shard);
        let (ticket, proof) = self.prove(&lot, &contest.claim_id(&split));
        NewClaim { shard, contest: contest.id, seat: self.number, split, ticket, proof }
    }

    /// Its request for more time in a contest, whether or not it is drawn as an auditor.
    pub fn time_request(
        &self,
        genesis: H256,
        shard: ShardId,
        contest: H256,
        extensions: u8,
    ) -> TimeRequest {
        let (ticket, proof) = self.prove(&Lot::auditor(genesis, contest, 1), &extensions);
        TimeRequest { shard, contest, extensions, seat: self.number, ticket, proof }
    }

    /// Its account in a shard.
    pub fn account(&self) -> AccountId {
        self.key().into()
    }

    /// The cell of a transfer from its account, with a fee of one.
    pub fn pay(&self, scope: &Scope, to: &AccountId, amount: Balance, nonce: u64) -> Vec<u8> {
        let transfer = Transfer { from: self.account(), to: to.clone(), amount, fee: 1, nonce };
        let signature = Signature::Sr25519(self.sign_hash(transfer.signing_hash(scope)));
        transfer.into_cell(signature)
    }

    /// The same, to an account outside the shard.
    pub fn export(
        &self,
        scope: &Scope,
        (destination, to): (Destination, &AccountId),
        amount: Balance,
        nonce: u64,
    ) -> Vec<u8> {
        let transfer = Transfer { from: self.account(), to: to.clone(), amount, fee: 1, nonce };
        let outbound = Outbound { transfer, destination };
        let signature = Signature::Sr25519(self.sign_hash(outbound.signing_hash(scope)));
        outbound.into_cell(signature)
    }
}
