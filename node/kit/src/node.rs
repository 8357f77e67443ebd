//! A chain's node, as its `main` puts it together.

use crate::{
    chain_spec::Identity,
    command::{self, Added, Chain},
    service::members::{self, Extras},
    underwriting::Underwriting,
};
use free2shard_client::{
    AuthorityCommand, CouncilCommand, ExplorerCommand, MachineCommand, MemberCommand,
    ParamsCommand, ShardCommand,
};
use free2shard_machine::payments::Payments;
use free2shard_runtime_kit::{
    crates::{frame_support::traits::Get, pallet_state_commitments},
    Funded, MachineOf, RootRuntime,
};
use free2shard_workers::{duties, Duty, Gateway, Seats};
use jsonrpsee::Methods;
use std::{error::Error, process::ExitCode, sync::Arc};

/// The node of a chain whose runtime is `R`.
pub struct Node<R: RootRuntime> {
    identity: Identity,
    commands: Vec<Added>,
    extras: Extras<MachineOf<R>>,
}

impl<R: RootRuntime> Node<R> {
    /// `name` is the chain's, as in its logs and its built-in specs. `wasm` is its `WASM_BINARY`.
    pub fn new(name: &'static str, version: &'static str, wasm: Option<&'static [u8]>) -> Self {
        let (token, ss58_prefix) = (R::TOKEN_SYMBOL, R::SS58Prefix::get());
        let identity = Identity { name, version, author: name, wasm, token, ss58_prefix };
        let extras = Extras {
            duties: Vec::new(),
            methods: vec![Box::new(free2shard_rpc::methods)],
            underwriter: None,
        };
        Self { identity, commands: Vec::new(), extras }
            .command(
                "shard",
                "Submit to shards, and read their state, events and status",
                MachineCommand::run_for::<R>,
            )
            .command(
                "member",
                "Bond a seat, give it up, and see how it stands",
                MemberCommand::run_for::<R>,
            )
            .command(
                "authority",
                "Set session keys, and see whether an account is drawn as an authority",
                AuthorityCommand::run_for::<R>,
            )
            .command(
                "params",
                "Show the shard parameters, check a change to them, and propose it",
                ParamsCommand::run_for::<R>,
            )
            .command(
                "council",
                "Make, list and vote on the council's motions",
                CouncilCommand::run_for::<R>,
            )
            .command(
                "explorer",
                "Serve a page that shows a chain at work",
                ExplorerCommand::run_for::<R>,
            )
    }

    /// Who the log says has made it.
    pub fn author(mut self, author: &'static str) -> Self {
        self.identity.author = author;
        self
    }

    /// Adds a command with the arguments `A`, in place of any added one of that name.
    pub fn command<A: clap::Args + 'static, E: Into<Box<dyn Error>> + 'static>(
        mut self,
        name: &'static str,
        about: &'static str,
        run: fn(&A) -> Result<(), E>,
    ) -> Self {
        let added = Added {
            form: A::augment_args(clap::Command::new(name)).about(about).long_about(None),
            run: Box::new(move |given| run(&A::from_arg_matches(given)?).map_err(Into::into)),
        };
        match self.commands.iter_mut().find(|it| it.form.get_name() == name) {
            Some(replaced) => *replaced = added,
            None => self.commands.push(added),
        }
        self
    }

    /// Adds RPC methods, which reach the shards and the root chain through the gateway.
    pub fn methods<T: Into<Methods>>(
        mut self,
        make: impl Fn(Arc<Gateway<MachineOf<R>>>) -> T + 'static,
    ) -> Self {
        self.extras.methods.push(Box::new(move |gateway| vec![make(gateway.clone()).into()]));
        self
    }

    /// Adds a duty, which runs beside the node's own after every block.
    pub fn duty(mut self, make: fn(&Seats) -> Box<dyn Duty<MachineOf<R>>>) -> Self {
        self.extras.duties.push(make);
        self
    }

    /// Does what the command line asks for.
    pub fn run(self) -> ExitCode {
        let Self { identity, commands, extras } = self;
        let members = Box::new(move |parts: members::Parts| members::start(parts, extras));
        match command::run(identity, Chain { commands, members }) {
            Ok(()) => ExitCode::SUCCESS,
            Err(cause) => {
                eprintln!("error: {cause}");
                ExitCode::FAILURE
            }
        }
    }
}

impl<R: Funded + pallet_state_commitments::Config<Machine = Payments>> Node<R> {
    /// Adds the payments machine's commands and RPC methods, relays its exports, and lets the node
    /// underwrite its fast transfers.
    pub fn payments(mut self) -> Self {
        self.extras.methods.push(Box::new(free2shard_rpc::payment_methods));
        self.extras.underwriter = Some(Underwriting::duty);
        let about =
            "Move funds in, between and out of shards, and read balances, status and disputes";
        self.duty(duties::relayer).command("shard", about, ShardCommand::run_for::<R>)
    }
}
