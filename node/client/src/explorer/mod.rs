//! `free2shard explorer`: follows a node, and serves a page that shows its chain.
//!
//! The [`follower`] reads the node and posts JSON on the [`board`], from which the [`site`] answers
//! every visitor. So only a [`search`] makes work for the node. All of it runs on one thread.

mod assets;
mod board;
mod follower;
mod games;
mod node_url;
mod rounds;
mod search;
mod server;
mod site;
mod tree;

use crate::{block_on, Error, Result};
use board::Board;
use free2shard_runtime_kit::RootRuntime;
use node_url::NodeUrl;
use site::Site;
use std::{
    fmt::Display,
    io::Write,
    net::{IpAddr, Ipv4Addr, SocketAddr},
};

/// Serves a page that shows the chain at work.
#[derive(Debug, clap::Parser)]
pub struct ExplorerCommand {
    /// The node's RPC address: ws://, wss://, http:// or https://.
    #[arg(long, default_value = crate::DEFAULT_URL)]
    url: String,

    /// The page's port. With 0, the system picks a free one.
    #[arg(long, default_value_t = 8080)]
    port: u16,

    /// The address to listen on. With 0.0.0.0, other machines can open the page.
    #[arg(long, value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    listen: IpAddr,

    /// A name under which visitors may open the page, beside localhost and any IP address.
    /// Repeatable.
    #[arg(long, value_name = "NAME", value_parser = site::host_name)]
    allow_host: Vec<String>,
}

impl ExplorerCommand {
    /// Serves a chain of the stock runtime, until the process is stopped.
    #[cfg(feature = "stock")]
    pub fn run(&self) -> Result<()> {
        self.run_for::<free2shard_runtime::Runtime>()
    }

    /// Serves a chain of the runtime `R`, until the process is stopped.
    pub fn run_for<R: RootRuntime>(&self) -> Result<()> {
        block_on(self.serve::<R>())
    }

    async fn serve<R: RootRuntime>(&self) -> Result<()> {
        let url = NodeUrl::parse(&self.url)?;
        let listener = server::listen(SocketAddr::new(self.listen, self.port)).await?;
        let address = listener.local_addr().map_err(|cause| Error(cause.to_string()))?;
        // Unlike `println!`, this does not panic when the reader has gone.
        let _ = writeln!(std::io::stdout(), "the explorer is at http://{address}/");

        let board = Board::new(url.shown());
        let site = Site::new(&board, &self.allow_host);
        tokio::join!(follower::follow::<R>(&url, &board), server::serve(&listener, &site));
        Ok(())
    }
}

/// Tells whoever runs the explorer what has become of the node.
fn report(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
