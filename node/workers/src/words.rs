//! What a node without a shard's state can check of a holder's word.

use crate::{calls::Call, Peers, Result, View};
use free2shard_types::*;

/// A word may lack what the finalised log has gained in this many rounds.
const STALE_ROUNDS: RoundIndex = 2;
/// The holders that each word is shown to.
const JUDGES: usize = 4;

impl View {
    /// Whether a member of this epoch or the last has signed it.
    pub(crate) fn is_bonded(&self, word: &Signed<Word>) -> Result<bool> {
        let signer = self.signer_of(word)?;
        Ok(signer.is_some_and(|(_, member)| word.is_signed_by(self.genesis(), &member.key)))
    }

    /// The member that a word names, with an epoch in which it is one.
    pub(crate) fn signer_of(&self, word: &Signed<Word>) -> Result<Option<(EpochIndex, Member)>> {
        let latest = self.current_round()?.epoch;
        for epoch in (latest.saturating_sub(1)..=latest).rev() {
            if let Some(member) = self.members(epoch)?.into_iter().find(|it| it.seat == word.seat) {
                return Ok(Some((epoch, member)));
            }
        }
        Ok(None)
    }

    /// Whether a word is recent, and is either proved by the final root or would cost its seat if
    /// it were false.
    pub(crate) fn can_rely_on(&self, shard: ShardId, signed: &Signed<Word>) -> Result<bool> {
        let (word, finalised) = (signed.payload, self.finalised());
        let Some(last) = self.final_root(shard)?.filter(|_| word.shard == shard) else {
            return Ok(false);
        };
        // Holders judge only the root after a whole item, which they have at hand.
        let ends_an_item = self.log(shard)?.iter().any(|(_, item)| item.steps.end == word.steps);
        let is_judged = word.steps > last.steps && ends_an_item;
        let is_final = FinalRoot { root: word.root, steps: word.steps } == last;

        let (head, open) = (finalised.log_head(shard)?, finalised.oldest_open_round()?);
        let is_missed = |(_, item): &(u64, LogItem)| {
            let is_old =
                matches!(&item.content, Content::Block(it) if it.round + STALE_ROUNDS < open);
            is_old && item.steps.end > word.steps
        };
        let is_recent = !finalised.log(shard)?.iter().any(is_missed);
        let is_same_log = head.steps != word.steps || head.digest == word.digest;
        // A seat that has left could withdraw its bond before the word is judged.
        let is_member =
            self.signer_of(signed)?.map(|(epoch, _)| epoch) == Some(self.current_round()?.epoch);
        Ok((is_judged || is_final)
            && is_recent
            && is_same_log
            && is_member
            && self.is_bonded(signed)?)
    }
}

impl Peers {
    /// Shows words to some holders of their shard, who report the false ones.
    pub(crate) fn pass_on(&self, shard: ShardId, words: Vec<Signed<Word>>) {
        let call =
            Some(words).filter(|it| !it.is_empty()).map(Bounded::truncate_from).map(Call::Words);
        for (call, judge) in call.iter().cycle().zip(self.followers(shard)).take(JUDGES) {
            self.call(judge, call, drop);
        }
    }
}
