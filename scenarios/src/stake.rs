//! Authorities that are drawn from the seats, and the reports of their equivocations.

use crate::{chain::*, governance::motion};
use codec::{Decode, Encode};
use frame_support::{
    dispatch::{DispatchClass, GetDispatchInfo},
    traits::OnFinalize,
};
use free2shard_runtime::{
    capacity::{worst_hook_weight, Load},
    configs::{consensus::SLOT_MILLIS, system::Weights},
    *,
};
use free2shard_testing::Signer;
use free2shard_types::{
    stake::{Bonds, Draw, REPORT_SESSIONS},
    *,
};
use pallet_grandpa::fg_primitives as grandpa;
use sp_consensus_babe::{
    self as babe,
    digests::{CompatibleDigestItem, PreDigest, SecondaryPlainPreDigest},
};
use sp_core::{ed25519, sr25519, Pair};
use sp_runtime::{
    traits::Header as _,
    transaction_validity::{InvalidTransaction, TransactionSource, TransactionValidityError},
    Digest, DigestItem, DispatchResult,
};
use std::sync::Arc;

type Ownership = <Runtime as pallet_babe::Config>::KeyOwnerProof;
type Verdict = Result<DispatchResult, TransactionValidityError>;

const SESSION_SLOTS: u64 = 5;
/// The first authority, which has no seat.
const FOUNDER: u32 = 9;
const DRAW: Option<Draw> = Some(Draw { least: 2, most: 100 });
const NO_PROOF: Verdict = Err(TransactionValidityError::Invalid(InvalidTransaction::BadProof));

/// The owner of the seat with this number.
fn owner(number: u32) -> Signer {
    Signer::new(3000 + number)
}

fn author_key(number: u32) -> sr25519::Pair {
    Pair::from_seed(&tagged_hash("babe", number).0)
}

fn voter_key(number: u32) -> ed25519::Pair {
    Pair::from_seed(&tagged_hash("grandpa", number).0)
}

fn keys(number: u32) -> SessionKeys {
    let (babe, grandpa) = (author_key(number).public().into(), voter_key(number).public().into());
    SessionKeys { babe, grandpa }
}

fn header(number: BlockNumber, parent: H256, slot: babe::Slot, authority_index: u32) -> Header {
    let claim = PreDigest::SecondaryPlain(SecondaryPlainPreDigest { authority_index, slot });
    let logs = vec![<DigestItem as CompatibleDigestItem>::babe_pre_digest(claim)];
    Header::new(number, H256::zero(), H256::zero(), parent, Digest { logs })
}

/// Evidence against one authority, with the runtime's proof of whose key it is.
#[derive(Clone)]
enum Report {
    Blocks(Box<babe::EquivocationProof<Header>>, Ownership),
    Votes(Box<grandpa::EquivocationProof<H256, BlockNumber>>, Ownership),
}

impl Report {
    fn bare(&self) -> Extrinsic {
        Extrinsic::new_bare(match self.clone() {
            Self::Blocks(equivocation_proof, key_owner_proof) => {
                use pallet_babe::Call::report_equivocation_unsigned;
                report_equivocation_unsigned { equivocation_proof, key_owner_proof }.into()
            }
            Self::Votes(equivocation_proof, key_owner_proof) => {
                use pallet_grandpa::Call::report_equivocation_unsigned;
                report_equivocation_unsigned { equivocation_proof, key_owner_proof }.into()
            }
        })
    }

    fn for_signing(&self) -> RuntimeCall {
        match self.clone() {
            Self::Blocks(equivocation_proof, key_owner_proof) => {
                pallet_babe::Call::report_equivocation { equivocation_proof, key_owner_proof }
                    .into()
            }
            Self::Votes(equivocation_proof, key_owner_proof) => {
                pallet_grandpa::Call::report_equivocation { equivocation_proof, key_owner_proof }
                    .into()
            }
        }
    }
}

/// Five seats whose owners have session keys, on a chain whose blocks have slots and authors.
struct Staked(Arc<TestChain>);

impl Staked {
    fn new(draw: Option<Draw>) -> Self {
        let chain = Self(TestChain::edited(5, params(1), |genesis| {
            let entry = |it| (owner(it).account(), owner(it).account(), keys(it));
            genesis.session.keys = vec![entry(FOUNDER)];
            genesis.session.non_authority_keys = (0..5).map(entry).collect();
            genesis.balances.balances.extend((0..=FOUNDER).map(|it| (owner(it).account(), FUNDS)));
            for (number, seat) in (0..).zip(&mut genesis.shard_members.seats) {
                seat.0 = owner(number).account();
            }
            genesis.chain_admin.session_slots = Some(SESSION_SLOTS);
            genesis.seat_authorities.draw = draw;
        }));
        chain.block();
        chain
    }

    /// With the owners sitting and queued, and the founder gone.
    fn drawn() -> Self {
        let chain = Self::new(DRAW);
        chain.pass_sessions(4);
        assert_eq!(chain.sitting(), [0, 1, 2, 3, 4]);
        chain
    }

    /// Ends the block, and begins one in the next slot. Owner 0 authors it if it can.
    fn block(&self) {
        self.0.with(|| {
            let (now, slot) = (System::block_number(), Babe::current_slot() + 1u64);
            <(Babe, Grandpa, Authorship)>::on_finalize(now);
            pallet_babe::AuthorVrfRandomness::<Runtime>::put(Some(tagged_hash("author", now).0));
            let is_first = now > 1 && slot >= Babe::current_epoch_start() + SESSION_SLOTS;
            let queued = || Session::queued_keys().into_iter().map(|(it, _)| it).collect();
            let set = if is_first { queued() } else { Session::validators() };
            let index = set.iter().position(|it| *it == owner(0).account()).unwrap_or(0);
            let parent = tagged_hash("block", now);
            Executive::initialize_block(&header(now + 1, parent, slot, index as u32));
        });
        self.0.check_invariants();
    }

    /// Ends in a session's second block, since the first has no room for a transaction.
    fn pass_sessions(&self, count: u32) {
        let until = self.0.with(Session::current_index) + count;
        while self.0.with(Session::current_index) < until {
            self.block();
        }
        self.block();
    }

    fn sitting(&self) -> Vec<u32> {
        let all = self.0.with(Session::validators);
        (0..=FOUNDER).filter(|it| all.contains(&owner(*it).account())).collect()
    }

    fn bonded(&self) -> Vec<SeatId> {
        self.0.with(|| (0..5).filter(|seat| ShardMembers::is_bonded(*seat)).collect())
    }

    /// Asks as a node does, for the current slot. GRANDPA's API ignores that argument.
    fn ownership(&self, api: &str, key: impl Encode) -> Option<Ownership> {
        self.ownership_in(self.0.with(Babe::current_slot), api, key)
    }

    fn ownership_in(&self, slot: babe::Slot, api: &str, key: impl Encode) -> Option<Ownership> {
        let method = format!("{api}_generate_key_ownership_proof");
        let answer = self.0.with(|| call_natively(&method, &(slot, key).encode())).unwrap();
        let opaque = Option::<Vec<u8>>::decode(&mut &answer[..]).unwrap()?;
        Some(Ownership::decode(&mut &opaque[..]).unwrap())
    }

    /// Two blocks in this slot, said to be `accused`'s and sealed by `signer`.
    fn two_blocks(&self, accused: u32, signer: u32) -> Report {
        let (slot, offender) = (self.0.with(Babe::current_slot), keys(accused).babe);
        let [first_header, second_header] = [1, 2].map(|fork| {
            let mut header = header(self.0.now(), H256::repeat_byte(fork), slot, 0);
            let seal = author_key(signer).sign(header.hash().as_ref());
            header.digest.push(<DigestItem as CompatibleDigestItem>::babe_seal(seal.into()));
            header
        });
        let ownership = self.ownership("BabeApi", &offender).unwrap();
        let proof = babe::EquivocationProof { offender, slot, first_header, second_header };
        Report::Blocks(proof.into(), ownership)
    }

    /// The same with two prevotes in one round.
    fn two_votes(&self, accused: u32, signer: u32) -> Report {
        const PREVOTE: u8 = 0;
        let (set, round, offender) =
            (self.0.with(Grandpa::current_set_id), 1, keys(accused).grandpa);
        let votes = [1, 2].map(|fork| {
            let vote = (H256::repeat_byte(fork), self.0.now());
            (
                vote,
                voter_key(signer).sign(&grandpa::localized_payload(round, set, &(PREVOTE, vote))),
            )
        });
        // The SDK does not export the type that holds the two.
        let encoded = (set, PREVOTE, round, &offender, votes).encode();
        let proof = Decode::decode(&mut &encoded[..]).unwrap();
        Report::Votes(proof, self.ownership("GrandpaApi", &offender).unwrap())
    }

    fn apply(&self, transaction: Extrinsic) -> Verdict {
        self.0.with(|| Executive::apply_extrinsic(transaction))
    }

    fn send(&self, from: &Signer, call: impl Into<RuntimeCall>) -> Verdict {
        self.apply(self.0.signed(from, call))
    }

    fn is_pooled(&self, source: TransactionSource, report: &Report) -> bool {
        let validate = || Executive::validate_transaction(source, report.bare(), GENESIS).is_ok();
        self.0.fork(|| self.0.with(validate))
    }
}

const KINDS: [fn(&Staked, u32, u32) -> Report; 2] = [Staked::two_blocks, Staked::two_votes];

#[test]
fn either_equivocation_costs_the_bond_once_and_the_offender_is_disabled_and_not_drawn_again() {
    for kind in KINDS {
        let chain = Staked::drawn();
        let (report, others) = (kind(&chain, 3, 3), KINDS.map(|kind| kind(&chain, 3, 3)));
        assert!(chain.is_pooled(TransactionSource::Local, &report));
        assert!(!chain.is_pooled(TransactionSource::External, &report));

        let Params { seat_bond, bounty, .. } = params(1);
        let funds = || chain.0.with(|| System::account(owner(3).account()).data);
        let (before, earned) = (funds(), chain.0.free_balance(&owner(0).account()));
        assert_eq!(chain.apply(report.bare()), Ok(Ok(())));
        assert_eq!(chain.0.free_balance(&owner(0).account()), earned + bounty * seat_bond);
        others.iter().for_each(|again| assert_eq!(chain.apply(again.bare()), NO_PROOF));
        assert_eq!((funds().free, funds().reserved), (before.free, before.reserved - seat_bond));
        assert_eq!(chain.bonded(), [0, 1, 2, 4]);

        chain.block();
        let place = chain.0.with(|| Session::validator_id_to_index(&owner(3).account()));
        assert_eq!(chain.0.with(Session::disabled_validators), [place.unwrap()]);
        chain.pass_sessions(2);
        assert_eq!(chain.sitting(), [0, 1, 2, 4]);
        assert_eq!(chain.0.with(Grandpa::grandpa_authorities).len(), 4);
    }
}

#[test]
fn a_false_or_stale_report_costs_the_accused_nothing_and_a_signer_its_fee() {
    let chain = Staked::drawn();
    let funds = || chain.0.free_balance(&user(0).account());
    for kind in KINDS {
        let (forged, before) = (kind(&chain, 3, 4), funds());
        assert!(matches!(chain.apply(forged.bare()), Ok(Err(_))));
        assert!(matches!(chain.send(&user(0), forged.for_signing()), Ok(Err(_))));
        assert!(funds() < before);
    }
    let reports = KINDS.map(|kind| kind(&chain, 3, 3));
    chain.pass_sessions(REPORT_SESSIONS + 1);
    reports.iter().for_each(|stale| assert_eq!(chain.apply(stale.bare()), NO_PROOF));
    assert_eq!(chain.bonded(), [0, 1, 2, 3, 4]);
    let sets = chain.0.with(|| pallet_grandpa::SetIdSession::<Runtime>::iter().count());
    assert_eq!(sets as u32, REPORT_SESSIONS + 2);
}

#[test]
fn no_key_is_proved_for_a_slot_of_the_next_session_so_that_a_node_asks_in_a_later_block() {
    let chain = Staked::drawn();
    let last = chain.0.with(Babe::current_epoch_start) + (SESSION_SLOTS - 1);
    let is_proved = |slot| chain.ownership_in(slot, "BabeApi", keys(3).babe).is_some();
    assert_eq!([last, last + 1u64].map(is_proved), [true, false]);
}

#[test]
fn neither_new_keys_nor_leaving_saves_the_bond() {
    for kind in KINDS {
        let chain = Staked::drawn();
        let signed = [&b"POP_"[..], &owner(3).account().encode()].concat();
        let proof = (author_key(30).sign(&signed), voter_key(30).sign(&signed)).encode();
        let new_keys = pallet_session::Call::set_keys { keys: keys(30), proof };
        assert_eq!(chain.send(&owner(3), new_keys), Ok(Ok(())));
        let purge = chain.0.signed(&owner(3), pallet_session::Call::purge_keys {});
        assert_eq!(chain.0.validate(purge), Err(InvalidTransaction::Call.into()));

        let (report, origin) = (kind(&chain, 3, 3), || RuntimeOrigin::signed(owner(3).account()));
        chain.0.with(|| ShardMembers::leave(origin(), 3)).unwrap();
        chain.pass_sessions(REPORT_SESSIONS);
        assert!(!chain.sitting().contains(&3));
        assert!(chain.0.with(|| ShardMembers::withdraw(origin(), 3)).is_err());

        assert_eq!(chain.send(&user(0), report.for_signing()), Ok(Ok(())));
        assert_eq!(chain.bonded(), [0, 1, 2, 4]);
        let bounty = params(1).bounty * params(1).seat_bond;
        assert!((FUNDS + 1..FUNDS + bounty).contains(&chain.0.free_balance(&user(0).account())));
    }
}

#[test]
fn a_chain_without_roots_or_set_ids_goes_on_and_the_council_switches_it_to_stake_and_back() {
    let chain = Staked::new(None);
    chain.pass_sessions(2);
    // The release has no historical pallet, and keeps only the running set's id.
    let prefix = <frame_support::Twox128 as frame_support::StorageHasher>::hash(b"Historical");
    let _all = chain.0.with(|| frame_support::storage::unhashed::clear_prefix(&prefix, None, None));
    chain.pass_sessions(REPORT_SESSIONS + 2);
    assert_eq!((chain.sitting(), chain.0.with(Grandpa::current_set_id)), (vec![FOUNDER], 0));
    assert_eq!(chain.ownership("BabeApi", keys(FOUNDER).babe), None);

    motion(&chain.0, pallet_seat_authorities::Call::set_draw { draw: DRAW }, 2);
    chain.pass_sessions(2);
    assert_eq!(chain.sitting(), [0, 1, 2, 3, 4, FOUNDER]);
    assert_eq!(chain.ownership("GrandpaApi", keys(FOUNDER).grandpa), None);
    assert_eq!(chain.apply(chain.two_votes(3, 3).bare()), Ok(Ok(())));
    assert_eq!(chain.bonded(), [0, 1, 2, 4]);

    let authorities = vec![owner(0).account(), owner(1).account()].try_into().unwrap();
    motion(&chain.0, pallet_chain_admin::Call::set_authorities { authorities }, 2);
    chain.pass_sessions(2);
    assert_eq!(chain.sitting(), [0, 1, 2, 4]);
    motion(&chain.0, pallet_seat_authorities::Call::set_draw { draw: None }, 2);
    chain.pass_sessions(2);
    assert_eq!(chain.sitting(), [0, 1]);
    assert_eq!(chain.ownership("BabeApi", keys(1).babe), None);
}

#[test]
fn a_report_fits_beside_the_worst_hooks_whatever_it_states_and_a_draw_fits_its_authors_time() {
    let (chain, params) = (Staked::drawn(), Params::production_overlapping());
    let hooks = worst_hook_weight(&params).saturating_add(SeatAuthorities::worst_hook_weight());
    let room = Weights::get().get(DispatchClass::Normal).max_total.unwrap();
    for kind in KINDS {
        let mut report = kind(&chain, 3, 3);
        let info = report.for_signing().get_dispatch_info();
        assert!(info.call_weight.all_gte(SeatAuthorities::report_weight()));
        assert!(info.call_weight.saturating_add(hooks).all_lte(room));
        let (Report::Blocks(_, ownership) | Report::Votes(_, ownership)) = &mut report;
        ownership.validator_count = u32::MAX;
        assert_eq!(report.for_signing().get_dispatch_info(), info);
    }
    // An author has two thirds of its slot.
    let change = hooks.saturating_add(SeatAuthorities::session_weight()).ref_time();
    assert!(3 * (change + Load::reserved().time) <= 2 * SLOT_MILLIS * 1_000_000_000);
}
