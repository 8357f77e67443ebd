use crate::{BlockId, Error, Result};
use codec::{Decode, DecodeAll, Encode};
use free2shard_types::*;
use parking_lot::Mutex;
use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

/// The hash of a runtime API's name.
type ApiId = [u8; 8];

/// A root-chain block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChainBlock {
    /// Its hash.
    pub hash: H256,
    /// Its height.
    pub number: BlockNumber,
}

/// The root chain, as the workers need it.
pub trait Chain: Send + Sync {
    /// The genesis hash.
    fn genesis(&self) -> H256;
    /// The best block.
    fn best(&self) -> ChainBlock;
    /// The latest block that can no longer be reverted.
    fn finalised(&self) -> ChainBlock;
    /// Calls a runtime API in the state after a block.
    fn call(&self, at: H256, method: &str, arguments: &[u8]) -> Result<Vec<u8>>;
    /// Puts an encoded transaction in the pool.
    fn submit(&self, at: H256, transaction: &[u8]) -> Result<()>;
}

/// A runtime API's name and its encoded arguments.
type Question = (&'static str, Vec<u8>);

/// The state after one block. It remembers its answers, so duties can ask freely.
pub struct View {
    chain: Arc<dyn Chain>,
    block: ChainBlock,
    answers: Mutex<HashMap<Question, Arc<[u8]>>>,
    votings: OnceLock<Vec<Voting>>,
    apis: OnceLock<Vec<ApiId>>,
    /// None if this block is the finalised one.
    finalised: Option<Box<View>>,
}

macro_rules! runtime_apis {
    ($($api:ident::$name:ident($($argument:ident: $type:ty),*) -> $answer:ty;)*) => {$(
        #[doc = concat!("See [`api::", stringify!($api), "::", stringify!($name), "`].")]
        pub fn $name(&self, $($argument: $type),*) -> Result<$answer> {
            self.ask(concat!(stringify!($api), "_", stringify!($name)), ($($argument,)*).encode())
        }
    )*};
}

/// A round whose winners are being voted on.
pub struct Voting {
    /// Its number.
    pub round: RoundIndex,
    /// Its ballot.
    pub ballot: Ballot,
    /// Each winner's seat and block, in the ballot's order. Never empty.
    pub winners: Vec<(SeatId, BlockId)>,
    /// Each member's chunk, by its place in the set.
    chunks: Vec<u16>,
}

impl Voting {
    /// The chunk that a member holds of each block.
    pub fn chunk_of(&self, member: &Member) -> u16 {
        self.chunks.get(usize::from(member.index)).copied().unwrap_or(u16::MAX)
    }

    /// Whether a block is among the winners.
    pub fn has(&self, block: &BlockId) -> bool {
        self.winners.iter().any(|(_, winner)| winner == block)
    }
}

impl View {
    /// The state after the best block.
    pub fn best(chain: &Arc<dyn Chain>) -> Self {
        let at = |block, finalised| {
            let (answers, votings, apis) = Default::default();
            Self { chain: chain.clone(), block, answers, votings, apis, finalised }
        };
        // In this order, so that the finalised block is the best one or an ancestor of it.
        let (finalised, best) = (chain.finalised(), chain.best());
        at(best, (finalised != best).then(|| Box::new(at(finalised, None))))
    }

    /// The state after the latest block that could no longer be reverted when this view was made.
    pub fn finalised(&self) -> &Self {
        self.finalised.as_deref().unwrap_or(self)
    }

    /// Its block.
    pub fn block(&self) -> ChainBlock {
        self.block
    }

    /// The first block that a message sent now can enter.
    pub fn next_block(&self) -> BlockNumber {
        self.block.number.saturating_add(1)
    }

    /// The genesis hash.
    pub fn genesis(&self) -> H256 {
        self.chain.genesis()
    }

    fn ask<T: DecodeAll>(&self, method: &'static str, arguments: Vec<u8>) -> Result<T> {
        let question = (method, arguments);
        // The lock is not held during a call, or one lane's question would hold up another's.
        let known = self.answers.lock().get(&question).cloned();
        let answer = match known {
            Some(answer) => answer,
            None => {
                let answer = Arc::from(self.chain.call(self.block.hash, method, &question.1)?);
                self.answers.lock().entry(question).or_insert(answer).clone()
            }
        };
        T::decode_all(&mut &answer[..]).map_err(|_| {
            Error::Chain(format!("cannot decode the answer of {method}; upgrade this node"))
        })
    }

    runtime_apis! {
        RoundsApi::current_round() -> Round;
        RoundsApi::epoch(index: EpochIndex) -> Option<Epoch>;
        RoundsApi::members(epoch: EpochIndex) -> Vec<Member>;
        RoundsApi::round(index: RoundIndex) -> Option<RoundRecord>;
        RoundsApi::oldest_open_round() -> RoundIndex;
        RoundsApi::winners(round: RoundIndex) -> Winners;
        RoundsApi::voters(round: RoundIndex) -> Bits;
        LogsApi::log_head(shard: ShardId) -> LogHead;
        LogsApi::log_items(shard: ShardId, from: u64) -> Vec<LogItem>;
        RootsApi::final_root(shard: ShardId) -> Option<FinalRoot>;
        RootsApi::genesis_state(shard: ShardId) -> Option<Vec<u8>>;
        RootsApi::contest(shard: ShardId) -> Option<Contest>;
        RootsApi::segments(claim: H256) -> Vec<(Position, Staked)>;
        RootsApi::ended_disputes() -> Vec<EndedDispute>;
        RootsApi::totals() -> Totals;
        OracleApi::allocation() -> Allocation;
        SeatsApi::seats() -> Vec<SeatStatus>;
        TransfersApi::relayed(shard: ShardId) -> OutboxHead;
        TransfersApi::escrow(shard: ShardId) -> Balance;
    }

    fn has_api(&self, id: ApiId) -> bool {
        let listed = self.apis.get_or_init(|| {
            // A runtime's version begins with its two names, three numbers, and its APIs.
            type Version = (String, String, [u32; 3], Vec<(ApiId, u32)>);
            let version = self.chain.call(self.block.hash, "Core_version", &[]).unwrap_or_default();
            let (.., apis) = Version::decode(&mut &version[..]).unwrap_or_default();
            apis.into_iter().map(|(id, _)| id).collect()
        });
        listed.contains(&id)
    }

    /// Whether the runtime has [`api::RolesApi`]. Without it, no seat signs a word or asks for time.
    pub fn has_roles(&self) -> bool {
        self.has_api(api::runtime_decl_for_roles_api::ID)
    }

    /// Whether the latest round takes entries that have a signature in place of a VRF proof.
    pub fn takes_signed_entries(&self) -> Result<bool> {
        Ok(self.has_api(api::runtime_decl_for_entries_api::ID)
            && self.ask("EntriesApi_takes_signed_entries", Vec::new())?)
    }

    /// Whether the runtime has [`api::TransfersApi`], and so funds in its shards.
    pub fn has_transfers(&self) -> bool {
        self.has_api(api::runtime_decl_for_transfers_api::ID)
    }

    /// See [`api::MailApi::relayed_letters`]. None on a chain without mail.
    pub fn relayed_letters(&self, shard: ShardId) -> Result<Option<(u64, u32)>> {
        let has_mail = self.has_api(api::runtime_decl_for_mail_api::ID);
        has_mail.then(|| self.ask("MailApi_relayed_letters", shard.encode())).transpose()
    }

    /// The seats that were removed lately, oldest first.
    pub(crate) fn removals(&self) -> Result<Vec<attendance::Removal>> {
        let has_api = self.has_api(attendance::api::runtime_decl_for_attendance_api::ID);
        let asked = has_api.then(|| self.ask("AttendanceApi_register", Vec::new())).transpose()?;
        Ok(asked.map_or_else(Vec::new, |it: attendance::Register| it.removals))
    }

    /// See [`api::StepsApi::void_steps`].
    pub fn void_steps(&self, shard: ShardId) -> Result<Vec<u64>> {
        match self.has_api(api::runtime_decl_for_steps_api::ID) {
            true => self.ask("StepsApi_void_steps", shard.encode()),
            false => Ok(Vec::new()),
        }
    }

    fn can_overlap(&self) -> bool {
        self.has_api(api::runtime_decl_for_overlap_api::ID)
    }

    /// The settings of an epoch, if its contests overlap.
    pub fn overlap(&self, epoch: EpochIndex) -> Result<Option<Overlap>> {
        let set = self.can_overlap().then(|| self.ask("OverlapApi_overlap", epoch.encode()));
        Ok(set.transpose()?.filter(Overlap::is_on))
    }

    /// A shard's running contests, oldest first, with their deadlines as of the next block.
    pub fn range_contests(&self, shard: ShardId) -> Result<Vec<RangeContest>> {
        if self.can_overlap() {
            return self.ask("OverlapApi_range_contests", shard.encode());
        }
        let Some(contest) = self.contest(shard)? else { return Ok(Vec::new()) };
        let extensions =
            self.epoch(contest.epoch)?.map(|it| it.params.extensions(&contest.schedule));
        Ok(vec![RangeContest::alone(contest, extensions.unwrap_or(0))])
    }

    /// What a seat has used of its allowance of openings, on a chain where contests overlap.
    pub fn quota(&self, seat: SeatId) -> Result<Quota> {
        self.ask("OverlapApi_quota", seat.encode())
    }

    /// The running contests of every shard.
    pub fn all_range_contests(&self) -> Result<Vec<(ShardId, RangeContest)>> {
        let mut all = Vec::new();
        for shard in self.current_epoch()?.params.shard_ids() {
            all.extend(self.range_contests(shard)?.into_iter().map(|contest| (shard, contest)));
        }
        Ok(all)
    }

    /// The roles of an epoch, which are the default ones if the chain records none.
    pub fn roles(&self, epoch: EpochIndex) -> Result<EpochRoles> {
        let recorded: Option<_> =
            if self.has_roles() { self.ask("RolesApi_roles", epoch.encode())? } else { None };
        Ok(recorded.unwrap_or(EpochRoles::first(Roles::default(), epoch)))
    }

    /// The size of an epoch's set (N). Unlike the list of members, it counts the slashed ones.
    pub(crate) fn member_count(&self, epoch: &Epoch) -> Result<u32> {
        Ok(self.round(epoch.first_round)?.map_or(0, |record| record.layout.chunks.into()))
    }

    /// The epoch of the latest round.
    pub fn current_epoch(&self) -> Result<Epoch> {
        let epoch = self.epoch(self.current_round()?.epoch)?;
        epoch.ok_or_else(|| Error::Chain("there is no current epoch".into()))
    }

    /// The latest round's record.
    pub fn open_round(&self) -> Result<RoundRecord> {
        let record = self.round(self.current_round()?.index)?;
        record.ok_or_else(|| Error::Chain("there is no open round".into()))
    }

    /// Every item of a log that is not pruned, with its place.
    pub fn log(&self, shard: ShardId) -> Result<Vec<(u64, LogItem)>> {
        let head = self.log_head(shard)?;
        let mut items = Vec::new();
        for from in (head.first..head.length).step_by(limits::MAX_LOG_PAGE as usize) {
            items.extend((from..).zip(self.log_items(shard, from)?));
        }
        Ok(items)
    }

    /// Every block of a log that is neither pruned nor voided, with its place.
    pub fn logged_blocks(&self, shard: ShardId) -> Result<Vec<(u64, BlockId)>> {
        let block = |(index, item): (u64, LogItem)| Some((index, BlockId::of_item(&item)?));
        Ok(self.log(shard)?.into_iter().filter_map(block).collect())
    }

    /// Each shard's oldest running contest. See [`Self::all_range_contests`] for the later ones.
    pub fn contests(&self) -> Result<Vec<(ShardId, Contest)>> {
        let running =
            |shard| Some(self.contest(shard).transpose()?.map(|contest| (shard, contest)));
        self.current_epoch()?.params.shard_ids().filter_map(running).collect()
    }

    /// The rounds that have winners to vote on.
    pub fn votings(&self) -> Result<&[Voting]> {
        if let Some(votings) = self.votings.get() {
            return Ok(votings);
        }
        let mut votings = Vec::new();
        for round in self.oldest_open_round()?..self.current_round()?.index {
            let Some(record) = self.round(round)? else { continue };
            let Some(ballot) = record.ballot().filter(|ballot| ballot.pointers > 0) else {
                continue;
            };
            let layout = record.layout;
            let name = |it: Winner| (it.seat, BlockId { round, pointer: it.pointer, layout });
            let winners = self.winners(round)?.into_iter().map(name).collect();
            let chunks = free2shard_lottery::chunk_assignment(&ballot.seed, layout.chunks);
            votings.push(Voting { round, ballot, winners, chunks });
        }
        Ok(self.votings.get_or_init(|| votings))
    }

    /// The vote in which a block is among the winners.
    pub fn voting_on(&self, block: &BlockId) -> Option<&Voting> {
        self.votings().ok()?.iter().find(|voting| voting.round == block.round && voting.has(block))
    }

    /// Puts a protocol message in the pool.
    pub fn submit(&self, message: &Message) -> Result<()> {
        self.submit_through("MessagesApi_transaction", message)
    }

    /// The same for a holder's or an auditor's message, if the runtime [has roles](Self::has_roles).
    pub fn submit_role(&self, message: &RoleMessage) -> Result<()> {
        self.submit_through("RolesApi_role_transaction", message)
    }

    /// The same for a claim that was made for [`RangeContest::starting_at`] the root `from`.
    pub fn submit_claim(&self, contest: &RangeContest, from: H256, claim: NewClaim) -> Result<()> {
        if contest.from == Some(from) {
            return self.submit(&Message::Claim(claim));
        }
        let named = RangeClaim { start: contest.range.start, from, claim };
        self.submit_through("OverlapApi_claim_transaction", &named)
    }

    /// The same for letters, on a chain that has mail.
    pub fn submit_mail(&self, relay: &MailRelay) -> Result<()> {
        self.submit_through("MailApi_mail_transaction", relay)
    }

    fn submit_through(&self, method: &str, message: &impl Encode) -> Result<()> {
        let arguments = (message, rand::random::<u32>()).encode();
        let transaction = self.chain.call(self.block.hash, method, &arguments)?;
        self.chain.submit(self.block.hash, &transaction)
    }
}
