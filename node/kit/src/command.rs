//! Runs what the command line asks for.

use crate::{
    chain_spec::{self, Identity, IDENTITY},
    cli::{Benchmark, Cli, Command, DevSeats},
    service::{self, members::Members, Base},
    tools,
};
use clap::{ArgMatches, Args, FromArgMatches};
use frame_benchmarking_cli::SUBSTRATE_REFERENCE_HARDWARE;
use free2shard_runtime_kit::OpaqueBlock;
use futures::FutureExt;
use sc_cli::{CliConfiguration, Result, SubstrateCli};
use sc_network::config::NetworkBackendType;
use sc_service::{ChainType, Configuration};
use sp_runtime::traits::BlakeTwo256;
use std::{cell::Cell, error::Error, future::Future};

type Outcome = std::result::Result<(), Box<dyn Error>>;

/// A command that depends on the chain's runtime.
pub struct Added {
    pub form: clap::Command,
    pub run: Box<dyn Fn(&ArgMatches) -> Outcome>,
}

/// All of a node that depends on the chain's runtime.
pub struct Chain {
    pub commands: Vec<Added>,
    pub members: Members,
}

pub fn run(identity: Identity, Chain { commands, members }: Chain) -> Outcome {
    sp_core::crypto::set_default_ss58_version(IDENTITY.get_or_init(|| identity).ss58_prefix.into());
    let added = clap::Command::default().subcommands(commands.iter().map(|it| it.form.clone()));
    let given = Cli::setup_command(Cli::augment_args(added)).get_matches();
    for Added { form, run } in commands {
        if let Some(given) = given.subcommand_matches(form.get_name()) {
            return run(given);
        }
    }
    let cli = Cli::from_arg_matches(&given).unwrap_or_else(|cause| cause.exit());
    match &cli.command {
        None => run_node(&cli, members)?,
        Some(Command::Simulate(command)) => command.run()?,
        Some(Command::Key(command)) => command.run(&cli)?,
        Some(Command::ExportChainSpec(command)) => command.run(cli.load_spec(&command.chain)?)?,
        Some(Command::BuildSpec(command)) => {
            configured(&cli, &**command, |config| command.run(config.chain_spec, config.network))?
        }
        Some(Command::PurgeChain(command)) => {
            configured(&cli, &**command, |config| tools::purge(command, config))?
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
            on_chain(&cli, &**command, |config, base| tools::export_blocks(command, config, base))?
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
    let has_ended = Cell::new(false);
    cli.create_runner(command)?.async_run(|config| {
        let (base, consensus, mut tasks) = service::open(&config, has_built_in_chain(command)?)?;
        // The pool's and BABE's tasks are essential, and end when their handles are dropped.
        tasks.keep_alive(consensus);
        Ok::<_, sc_cli::Error>((tool(config, base).inspect(|_| has_ended.set(true)), tasks))
    })?;
    // The SDK takes a signal for success.
    has_ended.get().then_some(()).ok_or("it was stopped before it had finished".into())
}

fn benchmark_pallets(cli: &Cli, command: &frame_benchmarking_cli::PalletCmd) -> Result<()> {
    configured(cli, command, |config| {
        command.run_with_spec::<BlakeTwo256, ()>(
            command.runtime.is_none().then_some(config.chain_spec),
        )
    })
}

fn has_built_in_chain(command: &impl CliConfiguration) -> Result<bool> {
    Ok(chain_spec::is_built_in(&command.chain_id(command.is_dev()?)?))
}

/// A test chain listens on loopback only, and any other as it advertises.
fn choose_listen_addresses(config: &mut Configuration, port: Option<u16>) {
    if is_for_testing(config) {
        let loopback = format!("/ip4/127.0.0.1/tcp/{}", port.unwrap_or(0));
        config.network.listen_addresses = loopback.parse().into_iter().collect();
    } else {
        free2shard_network::listen_as_advertised(&mut config.network);
    }
}

pub fn is_for_testing(config: &Configuration) -> bool {
    matches!(config.chain_spec.chain_type(), ChainType::Development | ChainType::Local)
}

fn run_node(cli: &Cli, members: Members) -> Result<()> {
    let mut options = cli.members.clone();
    options.dev_seats = options.dev_seats.or(cli.run.shared_params.dev.then_some(DevSeats::ALL));
    options.underwriting.is_implied = cli.run.shared_params.dev;

    cli.create_runner(&cli.run)?.run_node_until_exit(|mut config| async move {
        let for_testing = [
            (options.dev_seats.is_some(), "--dev-seats"),
            (!options.misbehave.is_empty(), "--misbehave"),
        ];
        if let Some((_, flag)) = for_testing.iter().find(|(given, _)| *given) {
            if !is_for_testing(&config) {
                return Err(format!("{flag} is only for a development or local chain").into());
            }
        }
        if cli.run.network_params.listen_addr.is_empty() {
            choose_listen_addresses(&mut config, cli.run.network_params.port);
        }
        let opened = service::open(&config, has_built_in_chain(&cli.run)?)?;
        service::watch_disk(&config, cli.storage.clone(), &opened.2)?;
        let started = match config.network.network_backend {
            NetworkBackendType::Litep2p => service::start::<sc_network::Litep2pNetworkBackend>(
                config, opened, &options, members,
            ),
            NetworkBackendType::Libp2p => {
                service::start::<sc_network::NetworkWorker<_, _>>(config, opened, &options, members)
            }
        };
        started.map_err(sc_cli::Error::Service)
    })
}
