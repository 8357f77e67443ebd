use crate::{context::RESEND_BLOCKS, Context, Duty, Ledger, Result};
use free2shard_machine::{mail, prove_read, ShardMachine};
use free2shard_types::{Bounded, MailRelay, ShardId};

/// Brings the letters under each loaded shard's final root to the root chain, if that has mail.
pub struct Postman;

fn relay<M: ShardMachine>(context: &Context<M>, shard: ShardId, ledger: &Ledger<M>) -> Result<()> {
    let view = context.view;
    let Some((first, room)) = view.relayed_letters(shard)? else { return Ok(()) };
    let root = view.final_root(shard)?.map(|last| last.root);
    let Some(state) = ledger.states().find(|it| Some(it.root()) == root) else { return Ok(()) };

    let posted = |number| state.read(|it| mail::posted(it, number)).ok().flatten();
    let letters = (first..).map_while(posted).take(room as usize).map(|it| it.letter);
    let (letters, root) = (Bounded::truncate_from(letters.collect()), state.root());
    if !letters.is_empty() && context.is_due(("mail", shard, root, first), RESEND_BLOCKS) {
        let last = first + letters.len() as u64 - 1;
        let proof = prove_read(&state.nodes(), root, |state| mail::posted(state, last))?;
        view.submit_mail(&MailRelay { shard, root, first, letters, proof })?;
        context.count("messages", 1);
    }
    Ok(())
}

impl<M: ShardMachine> Duty<M> for Postman {
    fn name(&self) -> &'static str {
        "postman"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for (shard, ledger) in context.shards.loaded() {
            context.note(relay(context, shard, &ledger));
        }
        Ok(())
    }
}
