//! How nodes reach each other off chain.

pub mod calls;
mod hub;
mod peers;
mod pending;
mod table;
mod transport;
mod wire;

pub use hub::Hub;
pub(crate) use peers::Heard;
pub use peers::Peers;
pub(crate) use pending::Pending;
pub use transport::{Event, Peer, Reply, Server, Transport};
pub use wire::*;
