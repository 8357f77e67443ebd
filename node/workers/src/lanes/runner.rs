//! Runs the duties of one lane.

use super::{Duty, Lane, Mailbox};
use crate::{context::Timers, net::Heard, ChainBlock, Context, Gateway, Metrics};
use free2shard_machine::ShardMachine;
use std::sync::Arc;

type Visit<'a, M> = dyn Fn(&mut dyn Duty<M>, &Context<M>) + 'a;

pub(crate) struct Runner<M: ShardMachine> {
    pub lane: Lane,
    pub mailbox: Arc<Mailbox>,
    pub duties: Vec<Box<dyn Duty<M>>>,
    best: Option<ChainBlock>,
    timers: Timers,
}

impl<M: ShardMachine> Runner<M> {
    pub fn new(lane: Lane, mailbox: Arc<Mailbox>, duties: Vec<Box<dyn Duty<M>>>) -> Self {
        Self { lane, mailbox, duties, best: None, timers: Timers::default() }
    }

    /// Runs the duties if there is a new best block, a message or work left, and says whether there
    /// was.
    pub fn poll(&mut self, gateway: &Gateway<M>, metrics: &Metrics) -> bool {
        // In this order, the view is at least as new as the one that the packets were sorted by.
        let (heard, view) = (self.mailbox.take_heard(), gateway.view());
        let last = self.best.replace(view.block());
        let is_new = last != Some(view.block());
        if is_new {
            let now = view.block().number;
            // After a reorg, what was sent on the old fork is due again.
            let is_reorg = last.is_some_and(|last| last.number >= now);
            self.timers.get_mut().retain(|_, rest| *rest > now && !is_reorg);
        }

        let Self { lane, mailbox, duties, timers, .. } = self;
        let (shards, peers, view) = (&gateway.shards, &gateway.peers, &*view);
        let context = Context { view, shards, peers, mailbox, timers, metrics, duty: "" };
        let is_vacant = duties.is_empty();
        let mut each_duty = |run: &Visit<M>| {
            for duty in duties.iter_mut() {
                let name = duty.name();
                match lane {
                    // Its stages are timed one by one.
                    Lane::Shard(_) => run(&mut **duty, &Context { duty: name, ..context }),
                    _ => context.as_duty(name, |context| run(&mut **duty, context)),
                }
            }
        };
        if !heard.is_empty() {
            each_duty(&|duty, context| {
                for heard in &heard {
                    context.note(match &**heard {
                        Heard::Packet(from, _) if peers.is_muted(*from) => Ok(()),
                        Heard::Packet(from, packet) => duty.hear(context, *from, packet),
                        Heard::Response(from, asked, it) => {
                            duty.answered(context, *from, asked, it)
                        }
                    });
                }
            });
        }
        let is_woken = mailbox.take_woken();
        // A duty that wraps one of ours, and does not pass its lane on, runs on the general lane.
        if is_woken && *lane != Lane::General && is_vacant {
            shards.lanes.wake(Lane::General);
        }
        let works = is_woken || is_new;
        if works {
            each_duty(&|duty, context| context.note(duty.work(context)));
        }

        duties.retain(|duty| !duty.is_done());
        if self.has_ended() {
            shards.lanes.close(self.lane);
            shards.lanes.wake(Lane::General);
        }
        works || !heard.is_empty()
    }

    pub fn has_ended(&self) -> bool {
        self.duties.is_empty() && matches!(self.lane, Lane::Shard(_))
    }
}
