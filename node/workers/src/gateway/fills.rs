//! Whether an underwriter has paid a fast transfer. This assumes the payments machine.

use super::Gateway;
use crate::{Error, Result};
use codec::DecodeAll;
use free2shard_machine::{
    outbox::{self, Bridged, FastCredit},
    payments::{fills, Event},
    Fault, State,
};
use free2shard_types::{AccountId, BlockNumber, Export, ShardId, H256};
use std::collections::HashMap;

/// A number is looked up again after at most so many blocks, since a peer's may be false.
const REMEMBERED_BLOCKS: BlockNumber = 16;
/// The most numbers that are remembered.
const REMEMBERED: usize = 4096;

/// Where the transfers that users poll are in their outboxes. Finding one takes a page of events.
#[derive(Default)]
pub(super) struct Numbers {
    period: BlockNumber,
    known: HashMap<(ShardId, H256), (u64, bool)>,
}

impl Numbers {
    fn of(&mut self, period: BlockNumber) -> &mut HashMap<(ShardId, H256), (u64, bool)> {
        if std::mem::replace(&mut self.period, period) != period || self.known.len() >= REMEMBERED {
            self.known.clear();
        }
        &mut self.known
    }
}

/// A fast transfer that is confirmed in its payer's shard.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FastProgress {
    /// As the outbox has it. Unless `is_proved`, only its payer and nonce show whose it is.
    pub export: Export,
    /// The payee's shard.
    pub to_shard: ShardId,
    /// What that shard will get.
    pub credit: FastCredit,
    /// Who has paid the payee, in the finalised log of that shard.
    pub underwriter: Option<AccountId>,
    /// Whether this node executed both shards. If not, a holder's bonded word stands in.
    pub is_proved: bool,
}

impl<M: Bridged> Gateway<M> {
    /// Reads one key in the state after the finalised log, and says whether the node executed that.
    fn read_confirmed<T>(
        &self,
        shard: ShardId,
        read: impl Fn(&mut State) -> std::result::Result<T, Fault>,
    ) -> Result<(T, bool)> {
        match self.shards.confirmed_state(shard)? {
            Some(state) => Ok((state.read(read)?, true)),
            None => Ok((self.read_bonded(shard, read)?.value, false)),
        }
    }

    /// The place in the outbox of a confirmed fast transfer, and whether the node saw that itself.
    fn posted_number(&self, shard: ShardId, id: H256) -> Result<Option<(u64, bool)>> {
        let period = self.view().block().number / REMEMBERED_BLOCKS;
        if let Some(known) = self.numbers.lock().of(period).get(&(shard, id)) {
            return Ok(Some(*known));
        }
        let Some(confirmed) = self.confirmation(shard, id)? else { return Ok(None) };
        let (page, is_own) = self.events(shard, confirmed.step)?;
        let step = page.steps.iter().find(|it| it.transaction == Some(id));
        let event = step.and_then(|it| Event::decode_all(&mut &it.events.first()?[..]).ok());
        let Some(Event::Posted { number }) = event else { return Ok(None) };
        self.numbers.lock().of(period).insert((shard, id), (number, is_own));
        Ok(Some((number, is_own)))
    }

    /// Gives nothing before a fast transfer is confirmed, and again once it is relayed.
    pub fn fast_progress(&self, shard: ShardId, id: H256) -> Result<Option<FastProgress>> {
        let Some((number, has_number)) = self.posted_number(shard, id)? else { return Ok(None) };
        let (posted, has_source) = self.read_confirmed(shard, |it| outbox::posted(it, number))?;
        let fast = posted.and_then(|it| {
            FastCredit::of::<M>(shard, number, &it.export).map(|fast| (it.export, fast))
        });
        let Some((export, (to_shard, credit))) = fast else { return Ok(None) };
        let (underwriter, has_destination) = match self.view_of(to_shard) {
            Ok(_) => self.read_confirmed(to_shard, |it| fills::underwriter(it, &credit))?,
            Err(Error::UnknownShard { .. }) => (None, true),
            Err(cause) => return Err(cause),
        };
        let is_proved = has_number && has_source && has_destination;
        Ok(Some(FastProgress { export, to_shard, credit, underwriter, is_proved }))
    }
}
