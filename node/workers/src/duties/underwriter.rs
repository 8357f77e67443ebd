//! Paying fast transfers early, for their fees.

use crate::{Context, Duty, Error, Result};
use free2shard_machine::{
    outbox::{self, Bridged, FastCredit},
    payments::{fills, Account, Fill, Order, Payments, Signature},
    trie::Path,
    Fault, Scope, State,
};
use free2shard_types::{AccountId, Balance, Params, ShardId};
use sp_core::{crypto::KeyTypeId, sr25519};
use sp_keystore::KeystorePtr;
use std::collections::BTreeMap;

/// The keystore's type for the sr25519 key of an underwriter's account.
pub const UNDERWRITER_KEY_TYPE: KeyTypeId = KeyTypeId(*b"f2su");

/// The most fast transfers that it keeps in mind. Later ones wait until some are relayed.
const MOST_OPEN: usize = 16_384;
/// The most exports of one shard that it reads in a block, so that other duties get their turn.
const READ_PER_BLOCK: u64 = 16_384;

/// A confirmed fast transfer that no finalised block has relayed.
struct Open {
    to_shard: ShardId,
    credit: FastCredit,
    /// Whether a fill of it has left this node. It has no last round, so it may still pay.
    is_at_risk: bool,
}

/// Fills the fast transfers between the shards that the node holds, from its own account in each.
///
/// It acts only on its own execution of the finalised log, so it trusts no peer, and no reorg or
/// void can take back a transfer that it has paid.
pub struct Underwriter {
    keystore: KeystorePtr,
    key: sr25519::Public,
    limit: Balance,
    least_fee: Balance,
    /// The next export to read in each shard.
    unread: BTreeMap<ShardId, u64>,
    /// The settled steps at which each shard's outbox was last read to its end.
    read_at: BTreeMap<ShardId, u64>,
    /// By source and number.
    open: BTreeMap<(ShardId, u64), Open>,
    /// Whether it has once had all its shards, and so has found its fills from before a restart.
    is_ready: bool,
}

/// Reads a shard that the node holds, as it will be once its pool is executed.
fn read_pending<T>(
    context: &Context<Payments>,
    shard: ShardId,
    read: impl FnOnce(&mut State) -> std::result::Result<T, Fault>,
) -> Result<Option<T>> {
    let Some(pool) = context.shards.pool(shard) else { return Ok(None) };
    let pool = pool.lock();
    let mut values = |path: &Path| pool.state().get(path);
    Ok(Some(read(&mut State::new(&mut values, u32::MAX))?))
}

impl Underwriter {
    /// One that signs with a key of [`UNDERWRITER_KEY_TYPE`], has at most `limit` paid out for credits
    /// that are not yet logged, and takes no fast fee under `least_fee`, nor one that the fill
    /// would burn.
    pub fn new(
        keystore: KeystorePtr,
        key: sr25519::Public,
        limit: Balance,
        least_fee: Balance,
    ) -> Self {
        let (unread, read_at, open, is_ready) = Default::default();
        Self { keystore, key, limit, least_fee, unread, read_at, open, is_ready }
    }

    /// Forgets a shard's exports that are relayed for good, and notes its newly confirmed ones.
    fn read_outbox(&mut self, context: &Context<Payments>, source: ShardId) -> Result<()> {
        let relayed = context.view.finalised().relayed(source)?.length;
        let done = self.open.range((source, 0)..(source, relayed)).map(|(id, _)| *id);
        for id in done.collect::<Vec<_>>() {
            self.open.remove(&id);
        }
        let settled = context.shards.settled(source);
        let Some(settled) = settled.filter(|it| self.read_at.get(&source) != Some(it)) else {
            return Ok(());
        };
        let Some(state) = context.shards.confirmed_state(source)? else { return Ok(()) };
        let next = self.unread.entry(source).or_default();
        *next = relayed.max(*next);
        let length = state.read(outbox::length)?;
        let end = length.min(next.saturating_add(READ_PER_BLOCK));
        while *next < end && self.open.len() < MOST_OPEN {
            let posted = state.read(|it| outbox::posted(it, *next))?;
            let fast = posted.and_then(|it| FastCredit::of::<Payments>(source, *next, &it.export));
            if let Some((to_shard, credit)) = fast.filter(|(shard, _)| context.follows(*shard)) {
                self.open.insert((source, *next), Open { to_shard, credit, is_at_risk: false });
            }
            *next += 1;
        }
        if *next >= length {
            self.read_at.insert(source, settled);
        }
        Ok(())
    }

    /// Notes who has filled each open transfer, and returns those that nobody has, best fee first.
    fn survey(&mut self, context: &Context<Payments>) -> Result<Vec<(ShardId, u64)>> {
        let (own, mut unfilled) = (AccountId::from(self.key), Vec::new());
        for (id, open) in &mut self.open {
            let found = read_pending(context, open.to_shard, |state| {
                Ok((
                    fills::underwriter(state, &open.credit)?,
                    fills::has_arrived(state, id.0, id.1)?,
                ))
            })?;
            match found {
                Some((Some(underwriter), _)) => open.is_at_risk |= underwriter == own,
                Some((None, false)) => unfilled.push((std::cmp::Reverse(open.credit.fee), *id)),
                _ => (),
            }
        }
        unfilled.sort();
        Ok(unfilled.into_iter().map(|(_, id)| id).collect())
    }

    /// What a fill would burn. The payee counts as new unless the executed state has it, since a
    /// pooled transfer that makes its account may never be logged.
    fn cost(context: &Context<Payments>, open: &Open, version: u16) -> Result<Balance> {
        let state = context.shards.ledger(open.to_shard)?.state();
        Ok(fills::cost(version, state.read(|it| Account::load(it, &open.credit.to))?.is_new()))
    }

    /// Signs and pools a fill, if that gains something and can still be in time. Says whether it did.
    fn fill(&self, context: &Context<Payments>, open: &Open, version: u16) -> Result<bool> {
        let (shard, underwriter) = (open.to_shard, AccountId::from(self.key));
        let FastCredit { source, number, to, amount, fee, .. } = open.credit.clone();
        let cost = Self::cost(context, open, version)?;
        if fee <= cost || context.view.relayed(source)?.length > number {
            return Ok(false);
        }
        let account = read_pending(context, shard, |state| Account::load(state, &underwriter))?;
        let Some(Account { balance, nonce }) = account else { return Ok(false) };
        if balance < amount.saturating_add(cost) {
            let cause = format!("{underwriter} has too little in shard {shard} for a fill");
            return Err(Error::Rejected(cause));
        }

        let order = Order::Fill(Fill { underwriter, to, amount, nonce, source, number });
        let hash = order.signing_hash(&Scope { genesis: context.view.genesis(), shard, version });
        let signed = self.keystore.sr25519_sign(UNDERWRITER_KEY_TYPE, &self.key, &hash.0);
        let cell =
            order.into_cell(Signature::Sr25519(signed.ok().flatten().ok_or(Error::Key(self.key))?));
        let checked = context.shards.check(context.view, shard, &[cell])?;
        let outcomes = context.shards.submit(context.peers, shard, checked);
        let Some(outcome) = outcomes.ok().and_then(|mut it| it.pop()) else { return Ok(false) };
        outcome.map_err(|failure| failure.in_shard(shard))?;
        context.count("fills", 1);
        Ok(true)
    }

    /// Fills what its limit allows, in the order given.
    fn fill_all(
        &mut self,
        context: &Context<Payments>,
        params: &Params,
        unfilled: Vec<(ShardId, u64)>,
    ) -> Result<()> {
        // On a fork where the payee's shard is added after the relay, the payer would be refunded.
        let finalised = context.view.finalised().current_epoch()?.params;
        let at_risk = self.open.values().filter(|it| it.is_at_risk).map(|it| it.credit.amount);
        let mut room = at_risk.fold(self.limit, Balance::saturating_sub);
        for id in unfilled {
            let open = &self.open[&id];
            let Open { to_shard, credit: FastCredit { amount, fee, .. }, is_at_risk } = *open;
            // One whose fill has left the pool is filled again, and adds no risk: only one can pay.
            let is_wanted = is_at_risk || (amount <= room && fee >= self.least_fee);
            if !(is_wanted && params.is_active(to_shard) && finalised.is_active(to_shard)) {
                continue;
            }
            match self.fill(context, open, params.machine_version) {
                Ok(true) if !is_at_risk => {
                    room -= amount;
                    self.open.entry(id).and_modify(|it| it.is_at_risk = true);
                }
                filled => context.note(filled.map(drop)),
            }
        }
        Ok(())
    }
}

impl Duty<Payments> for Underwriter {
    fn name(&self) -> &'static str {
        "underwriter"
    }

    fn work(&mut self, context: &Context<Payments>) -> Result<()> {
        let params = context.view.current_epoch()?.params;
        let shards = params.shard_ids();
        if !self.is_ready {
            let held: Vec<_> = shards.clone().filter(|it| context.follows(*it)).collect();
            let is_current =
                |it: &ShardId| matches!(context.shards.confirmed_state(*it), Ok(Some(_)));
            self.is_ready = !held.is_empty() && held.iter().all(is_current);
            if !self.is_ready {
                return Ok(());
            }
        }
        for source in shards {
            if context.follows(source) || self.unread.contains_key(&source) {
                self.read_outbox(context, source)?;
            }
        }
        let unfilled = self.survey(context)?;
        if unfilled.is_empty() || !Payments::has_fills(params.machine_version) {
            return Ok(());
        }
        self.fill_all(context, &params, unfilled)
    }
}
