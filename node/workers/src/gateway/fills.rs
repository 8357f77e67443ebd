//! Whether an underwriter has paid a fast transfer. This assumes the payments machine.

use super::Gateway;
use crate::Result;
use codec::DecodeAll;
use free2shard_machine::{
    outbox::{self, Bridged, FastCredit},
    payments::{fills, Event},
    Fault, State,
};
use free2shard_types::{AccountId, Export, ShardId, H256};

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
        let Some(confirmed) = self.confirmation(shard, id)? else { return Ok(None) };
        let (page, is_own) = self.events(shard, confirmed.step)?;
        let step = page.steps.iter().find(|it| it.transaction == Some(id));
        let event = step.and_then(|it| Event::decode_all(&mut &it.events.first()?[..]).ok());
        let Some(Event::Posted { number }) = event else { return Ok(None) };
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
            Err(_) => (None, true),
        };
        let is_proved = has_number && has_source && has_destination;
        Ok(Some(FastProgress { export, to_shard, credit, underwriter, is_proved }))
    }
}
