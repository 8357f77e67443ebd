use crate::{
    context::Board, net::Heard, Chain, Context, Gateway, Metrics, Packet, Peer, Peers, Request,
    Response, Result, Server, Shards, Transport, View,
};
use codec::Encode;
use free2shard_machine::ShardMachine;
use free2shard_types::BlockNumber;
use std::{sync::Arc, time::Instant};

/// The bytes of chunks and bodies that wait for the block with their draw,
const EARLY_BYTES: usize = 128 << 20;
/// and for how many blocks.
const EARLY_BLOCKS: BlockNumber = 2;

/// One job of a node.
pub trait Duty<M: ShardMachine>: Send {
    /// Its name in the log and the metrics.
    fn name(&self) -> &'static str;

    /// Takes note of a packet.
    fn hear(&mut self, _: &Context<M>, _: Peer, _: &Packet) -> Result<()> {
        Ok(())
    }

    /// Takes note of a peer's response to a request of any duty.
    fn answered(&mut self, _: &Context<M>, _: Peer, _: &Request, _: &Response) -> Result<()> {
        Ok(())
    }

    /// Does whatever the best block calls for. It runs once per block, and after
    /// [`Context::wake`].
    fn work(&mut self, context: &Context<M>) -> Result<()>;
}

/// Runs a node's duties in turn.
pub struct Workers<M: ShardMachine> {
    gateway: Arc<Gateway<M>>,
    duties: Vec<Box<dyn Duty<M>>>,
    view: Option<Arc<View>>,
    board: Board,
    metrics: Metrics,
    /// With the block in which each came. A producer may import the draw before this node does.
    early: Vec<(BlockNumber, Heard)>,
    early_bytes: usize,
}

impl<M: ShardMachine> Workers<M> {
    /// Workers that do `duties`, in this order.
    pub fn new(
        chain: Arc<dyn Chain>,
        transport: Arc<dyn Transport>,
        shards: Shards<M>,
        duties: Vec<Box<dyn Duty<M>>>,
        metrics: Metrics,
    ) -> Self {
        let peers = Peers::new(transport.clone(), chain.genesis());
        let gateway = Arc::new(Gateway::new(chain, peers, shards));
        transport.serve(Arc::downgrade(&(gateway.clone() as Arc<dyn Server>)));
        let (board, early) = Default::default();
        Self { gateway, duties, view: None, board, metrics, early, early_bytes: 0 }
    }

    /// A user's way into the same shards.
    pub fn gateway(&self) -> Arc<Gateway<M>> {
        self.gateway.clone()
    }

    /// Keeps a member's chunk or body for a later block if this one does not have its draw.
    fn unless_early(&mut self, view: &View, came: BlockNumber, heard: Heard) -> Option<Heard> {
        let Heard::Packet(from, packet @ (Packet::Chunk(block, _) | Packet::Body(block, _))) =
            &heard
        else {
            return Some(heard);
        };
        if view.voting_on(block).is_some() {
            return Some(heard);
        }
        let bytes = self.early_bytes + packet.encoded_size();
        let is_recent = view.block().number.abs_diff(came) < EARLY_BLOCKS;
        if is_recent && bytes <= EARLY_BYTES && self.gateway.peers.is_member(*from) {
            self.early_bytes = bytes;
            self.early.push((came, heard));
        }
        None
    }

    /// Runs the duties if there is a new best block, a message or work left, and says whether
    /// there was.
    pub fn poll(&mut self) -> bool {
        let view = self.gateway.view();
        let best = view.block();
        let (arrived, peers_changed) = self.gateway.peers.receive(best.number);
        let mut arrived: Vec<_> = arrived.into_iter().map(|heard| (best.number, heard)).collect();

        let last = self.view.replace(view.clone()).map(|view| view.block());
        if last != Some(best) {
            // After a reorg, what was sent on the old fork is due again.
            let reorg = last.is_some_and(|last| last.number >= best.number);
            self.board.timers.get_mut().retain(|_, rest| *rest > best.number && !reorg);
            self.board.needs.get_mut().retain(|_, until| *until >= best.number);
            arrived.append(&mut self.early);
            self.early_bytes = 0;
        }
        let heard = arrived.into_iter().filter_map(|(came, it)| self.unless_early(&view, came, it));
        let heard: Vec<_> = heard.collect();

        self.each_duty(&view, !heard.is_empty(), |duty, context| {
            for heard in &heard {
                context.note(match heard {
                    Heard::Packet(from, _) if context.peers.is_muted(*from) => Ok(()),
                    Heard::Packet(from, packet) => duty.hear(context, *from, packet),
                    Heard::Response(from, asked, it) => duty.answered(context, *from, asked, it),
                });
            }
        });
        let works = self.board.woken.take() || peers_changed || last != Some(best);
        self.each_duty(&view, works, |duty, context| context.note(duty.work(context)));
        works || !heard.is_empty()
    }

    fn each_duty(&mut self, view: &View, due: bool, run: impl Fn(&mut dyn Duty<M>, &Context<M>)) {
        let Self { gateway, board, metrics, duties, .. } = self;
        for duty in duties.iter_mut().filter(|_| due) {
            let (shards, peers, began) = (&gateway.shards, &gateway.peers, Instant::now());
            let context = Context { view, shards, peers, board, metrics, duty: duty.name() };
            run(&mut **duty, &context);
            metrics.spend(duty.name(), began.elapsed());
        }
    }
}
