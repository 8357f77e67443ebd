//! How nodes reach each other off chain.

mod hub;
mod peers;
mod table;
mod transport;
mod wire;

pub use hub::Hub;
pub(crate) use peers::Heard;
pub use peers::Peers;
pub use transport::{Event, Peer, Reply, Server, Transport};
pub use wire::*;
