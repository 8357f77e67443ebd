//! A node's honest workers, as a [`Tactic`] lets its peers see them.

use crate::{offers::Forger, Tactic};
use free2shard_machine::ShardMachine;
use free2shard_types::{limits::MAX_SHARDS, Bits};
use free2shard_workers::{calls::*, *};
use parking_lot::RwLock;
use std::{
    collections::HashSet,
    sync::{Arc, OnceLock, Weak},
};

/// A transport that alters what its node sends and serves.
pub struct Hostile<M: ShardMachine> {
    honest: Arc<dyn Transport>,
    tactics: RwLock<Vec<Tactic>>,
    /// How a slow holder passes the time.
    stall: fn(),
    forger: Forger,
    gateway: OnceLock<Weak<Gateway<M>>>,
    this: Weak<Self>,
}

impl<M: ShardMachine> Hostile<M> {
    /// Give it to the workers in place of `honest`, and then [`Hostile::attach`] their gateway.
    pub fn new(honest: Arc<dyn Transport>, seats: Seats, stall: fn()) -> Arc<Self> {
        let (tactics, gateway, forger) = (RwLock::default(), OnceLock::new(), Forger::new(seats));
        Arc::new_cyclic(|this| Self { honest, tactics, stall, forger, gateway, this: this.clone() })
    }

    /// Gives it the answers that it is to alter.
    pub fn attach(&self, gateway: &Arc<Gateway<M>>) {
        self.gateway.get_or_init(|| Arc::downgrade(gateway));
    }

    /// Has it use a tactic from now on.
    pub fn adopt(&self, tactic: Tactic) {
        log::warn!(target: LOG, "This node misbehaves as {tactic}");
        self.tactics.write().push(tactic);
    }

    /// Makes it honest again.
    pub fn relent(&self) {
        self.tactics.write().clear();
    }

    fn uses(&self, tactic: Tactic) -> bool {
        self.tactics.read().contains(&tactic)
    }

    fn gateway(&self) -> Option<Arc<Gateway<M>>> {
        if self.uses(Tactic::SlowHolder) {
            (self.stall)();
        }
        self.gateway.get()?.upgrade()
    }
}

impl<M: ShardMachine> Server for Hostile<M> {
    fn serve(&self, request: Request) -> Response {
        self.serve_peer(self.local(), request)
    }

    fn serve_peer(&self, from: Peer, request: Request) -> Response {
        let Some(gateway) = self.gateway() else { return Response::Lacking };
        match request {
            Request::Body(block) if self.uses(Tactic::FalseHolder) => {
                Response::Body(vec![0; block.pointer.length as usize])
            }
            _ if self.uses(Tactic::FalseHolder) => Response::Lacking,
            Request::Body(_) if self.uses(Tactic::SilentProducer) => Response::Lacking,
            Request::Body(_) | Request::Chunks(_) | Request::Pieces(..) | Request::Defence(..)
                if self.uses(Tactic::WithholdState) =>
            {
                Response::Lacking
            }
            request => gateway.serve_peer(from, request),
        }
    }

    fn serve_call(&self, from: Peer, call: Call) -> Served {
        let Some(gateway) = self.gateway() else { return Served::Lacking };
        let lies = self.uses(Tactic::FalseOffer);
        match call {
            Call::Offer(..) if self.uses(Tactic::FalseHolder) => {
                Served::Offer(Offer { version: M::VERSION, word: None, parts: Default::default() })
            }
            Call::Recipe(_) if self.uses(Tactic::FalseHolder) => Served::Noted,
            _ if self.uses(Tactic::FalseHolder) => Served::Lacking,
            Call::Chunk(..) if self.uses(Tactic::SilentProducer) => Served::Lacking,
            Call::Words(_) if lies => Served::Noted,
            call if lies || self.uses(Tactic::JunkOffers) => {
                self.forger.serve(&gateway, from, call, lies)
            }
            call => gateway.serve_call(from, call),
        }
    }
}

impl<M: ShardMachine> Transport for Hostile<M> {
    fn local(&self) -> Peer {
        self.honest.local()
    }

    fn send(&self, to: &[Peer], packet: &Packet) {
        match packet {
            Packet::Chunk(..) | Packet::Body(..) if self.uses(Tactic::SilentProducer) => (),
            Packet::Presence(_) if self.uses(Tactic::FalseHolder) => {
                let all: Bits = (0..MAX_SHARDS as usize).collect();
                let presence =
                    Presence { holds: all.clone(), follows: all, keeps: Bits::default() };
                self.honest.send(to, &Packet::Presence(presence));
            }
            packet => self.honest.send(to, packet),
        }
    }

    fn request(&self, to: Peer, request: &Request, reply: Reply) {
        self.honest.request(to, request, reply);
    }

    fn call(&self, to: Peer, call: &Call, reply: OnServed) {
        self.honest.call(to, call, reply);
    }

    fn serve(&self, _: Weak<dyn Server>) {
        self.honest.serve(self.this.clone());
    }

    fn receive(&self) -> Vec<Event> {
        self.honest.receive()
    }

    fn report(&self, peer: Peer, cause: &'static str) {
        self.honest.report(peer, cause);
    }

    fn favour(&self, members: HashSet<Peer>) {
        self.honest.favour(members);
    }
}
