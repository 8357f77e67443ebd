//! Runs what the command line asks for.

use crate::{
    cli::{Benchmark, Cli, Command, DevSeats},
    service::{self, Base},
};
use frame_benchmarking_cli::SUBSTRATE_REFERENCE_HARDWARE;
use free2shard_runtime::{configs::system::SS58_PREFIX, OpaqueBlock};
use sc_cli::{CliConfiguration, PurgeChainCmd, Result, SubstrateCli};
use sc_network::config::NetworkBackendType;
use sc_service::{ChainType, Configuration};
use sp_runtime::traits::BlakeTwo256;
use std::{error::Error, future::Future};

pub fn run() -> std::result::Result<(), Box<dyn Error>> {
    sp_core::crypto::set_default_ss58_version(SS58_PREFIX.into());
    let cli = Cli::from_args();
    match &cli.command {
        None => run_node(&cli)?,
        Some(Command::Shard(command)) => command.run()?,
        Some(Command::Member(command)) => command.run()?,
        Some(Command::Params(command)) => command.run()?,
        Some(Command::Council(command)) => command.run()?,
        Some(Command::Simulate(command)) => command.run()?,
        Some(Command::Key(command)) => command.run(&cli)?,
        Some(Command::ExportChainSpec(command)) => command.run(cli.load_spec(&command.chain)?)?,
        Some(Command::BuildSpec(command)) => {
            configured(&cli, &**command, |config| command.run(config.chain_spec, config.network))?
        }
        Some(Command::PurgeChain(command)) => {
            configured(&cli, &**command, |config| purge(command, config))?
        }
        Some(Command::ChainInfo(command)) => {
            configured(&cli, &**command, |config| command.run::<OpaqueBlock>(&config))?
        }
        Some(Command::CheckBlock(command)) => {
            on_chain(&cli, &**command, |_, base| command.run(base.client, base.import_queue))?
        }
        Some(Command::ImportBlocks(command)) => {
            on_chain(&cli, &**command, |_, base| command.run(base.client, base.import_queue))?
        }
        Some(Command::ExportBlocks(command)) => {
            on_chain(&cli, &**command, |config, base| command.run(base.client, config.database))?
        }
        Some(Command::ExportState(command)) => {
            on_chain(&cli, &**command, |config, base| command.run(base.client, config.chain_spec))?
        }
        Some(Command::Revert(command)) => on_chain(&cli, &**command, |_, base| {
            command.run(base.client, base.backend, Some(Box::new(service::revert_consensus)))
        })?,
        Some(Command::Benchmark(Benchmark::Pallet(command))) => benchmark_pallets(&cli, command)?,
        Some(Command::Benchmark(Benchmark::Block(command))) => {
            on_chain(&cli, &**command, |_, base| async { command.run(base.client) })?
        }
        Some(Command::Benchmark(Benchmark::Machine(command))) => {
            configured(&cli, &**command, |config| {
                command.run(&config, SUBSTRATE_REFERENCE_HARDWARE.clone())
            })?
        }
    }
    Ok(())
}

/// Runs a tool that needs the configuration only.
fn configured(
    cli: &Cli,
    command: &impl CliConfiguration,
    tool: impl FnOnce(Configuration) -> Result<()>,
) -> Result<()> {
    cli.create_runner(command)?.sync_run(tool)
}

/// Runs a tool on the opened database.
fn on_chain<F: Future<Output = Result<()>>>(
    cli: &Cli,
    command: &impl CliConfiguration,
    tool: impl FnOnce(Configuration, Base) -> F,
) -> Result<()> {
    cli.create_runner(command)?.async_run(|config| {
        let (base, consensus, mut tasks) = service::open(&config)?;
        // The pool's and BABE's tasks are essential, and end when their handles are dropped.
        tasks.keep_alive(consensus);
        Ok::<_, sc_cli::Error>((tool(config, base), tasks))
    })
}

fn benchmark_pallets(cli: &Cli, command: &frame_benchmarking_cli::PalletCmd) -> Result<()> {
    configured(cli, command, |config| {
        command.run_with_spec::<BlakeTwo256, ()>(
            command.runtime.is_none().then_some(config.chain_spec),
        )
    })
}

/// A shard store that outlived its chain would hold another history's state and journal.
fn purge(command: &PurgeChainCmd, config: Configuration) -> Result<()> {
    let (database, shards) =
        (config.database.path().map(ToOwned::to_owned), service::shard_folder(&config));
    command.run(config.database)?;
    let confirmed = database.is_some_and(|database| !database.exists());
    if confirmed && shards.exists() {
        std::fs::remove_dir_all(&shards)?;
        println!("{shards:?} removed.");
    }
    Ok(())
}

fn run_node(cli: &Cli) -> Result<()> {
    let mut options = cli.members.clone();
    options.dev_seats = options.dev_seats.or(cli.run.shared_params.dev.then_some(DevSeats::ALL));

    cli.create_runner(&cli.run)?.run_node_until_exit(|mut config| async move {
        let kind = config.chain_spec.chain_type();
        let for_testing = [
            (options.dev_seats.is_some(), "--dev-seats"),
            (!options.misbehave.is_empty(), "--misbehave"),
        ];
        if let Some((_, flag)) = for_testing.iter().find(|(given, _)| *given) {
            if !matches!(kind, ChainType::Development | ChainType::Local) {
                return Err(format!("{flag} is only for a development or local chain").into());
            }
        }
        if matches!(kind, ChainType::Development | ChainType::Local)
            && cli.run.network_params.listen_addr.is_empty()
        {
            let loopback =
                format!("/ip4/127.0.0.1/tcp/{}", cli.run.network_params.port.unwrap_or(0));
            config.network.listen_addresses = loopback.parse().into_iter().collect();
        }
        let started = match config.network.network_backend {
            NetworkBackendType::Litep2p => {
                service::start::<sc_network::Litep2pNetworkBackend>(config, &options)
            }
            NetworkBackendType::Libp2p => {
                service::start::<sc_network::NetworkWorker<_, _>>(config, &options)
            }
        };
        started.map_err(sc_cli::Error::Service)
    })
}
