use super::{
    calls::{Call, OnServed, Served},
    Packet, Request, Response,
};
use free2shard_types::H256;
use std::{collections::HashSet, sync::Weak};

/// A node's name, which the transport has authenticated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Peer(pub H256);

/// What a transport reports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Packets can go both ways.
    Connected(Peer),
    /// They no longer can.
    Disconnected(Peer),
    /// One has come.
    Packet(Peer, Packet),
}

/// Takes a request's response, or none if the peer failed to give one.
pub type Reply = Box<dyn FnOnce(Option<Response>) + Send>;

/// Answers peers' requests. It may block.
pub trait Server: Send + Sync {
    /// The response to a request.
    fn serve(&self, request: Request) -> Response;

    /// The same for a known peer, which can be reported for what it sent.
    fn serve_peer(&self, _: Peer, request: Request) -> Response {
        self.serve(request)
    }

    /// What a peer's call returns.
    fn serve_call(&self, _: Peer, _: Call) -> Served {
        Served::Lacking
    }
}

/// Carries messages between nodes, at best effort: duties repeat what gets lost.
pub trait Transport: Send + Sync {
    /// This node's name.
    fn local(&self) -> Peer;
    /// Sends a packet to other nodes.
    fn send(&self, to: &[Peer], packet: &Packet);
    /// Asks another node, and calls `reply` exactly once.
    fn request(&self, to: Peer, request: &Request, reply: Reply);
    /// The same for a call. On a transport without calls, producers get no offers from other nodes.
    fn call(&self, _: Peer, _: &Call, reply: OnServed) {
        reply(Some(Served::Lacking));
    }
    /// Hands every request from now on to `server`.
    fn serve(&self, server: Weak<dyn Server>);
    /// Takes what has happened.
    fn receive(&self) -> Vec<Event>;
    /// Lowers the reputation of a peer that has sent bad data.
    fn report(&self, peer: Peer, cause: &'static str);
    /// Names the peers that run a seat, which may send more than others.
    fn favour(&self, members: HashSet<Peer>);
}
