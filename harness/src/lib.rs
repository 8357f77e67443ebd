//! The real runtime and the real workers in one process, without a clock: a block is made when the
//! workers have nothing left to do. Only consensus and the sockets are left out.
//!
//! [`node::Network`] has a few nodes with any duties. [`cluster::Cluster`] has a node per seat,
//! counts their work and bytes, and lets an adversary corrupt them.

pub mod chain;
pub mod cluster;
pub mod liar;
pub mod load;
pub mod node;
pub mod search;
pub mod wire;
