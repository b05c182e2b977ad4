//! The command line: the SDK's own options, and the commands that set up a consortium.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sc_cli::{BuildSpecCmd, DatabasePruningMode, KeySubcommand, RunCmd, SubstrateCli};
use sc_network::config::NetworkBackendType;
use sc_service::{ChainSpec, ChainType};

use crate::{genesis, loopback, service, validator_keys::ValidatorKeys};

#[derive(clap::Parser)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    /// Listen on loopback and look for no peers, whatever the other options say.
    ///
    /// Development and local chains keep their peers on loopback unless --listen-addr is given.
    #[arg(long)]
    loopback: bool,

    #[command(flatten)]
    run: RunCmd,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make a validator's keys, and print its entry for the consortium file.
    ValidatorKeys(ValidatorKeys),
    /// Print the chain spec of a new network.
    Genesis {
        /// The consortium's validators and funded accounts, in TOML.
        file: PathBuf,
    },
    /// Print the chain spec that --chain names.
    BuildSpec(Box<BuildSpecCmd>),
    /// Make, inspect and import single keys.
    #[command(subcommand)]
    Key(Box<KeySubcommand>),
}

impl Cli {
    pub fn execute(mut self) -> Result<()> {
        match &self.command {
            Some(Command::ValidatorKeys(keys)) => print!("{}", keys.make()?),
            Some(Command::Genesis { file }) => println!("{}", genesis::consortium::spec(file)?),
            Some(Command::BuildSpec(command)) => {
                let runner = self.create_runner(command.as_ref())?;
                runner.sync_run(|config| command.run(config.chain_spec, config.network))?;
            }
            Some(Command::Key(command)) => command.run(&self)?,
            None => self.run_node()?,
        }
        Ok(())
    }

    fn run_node(&mut self) -> Result<()> {
        let shared = &self.run.shared_params;
        ensure!(
            shared.dev || shared.chain.as_ref().is_some_and(|chain| !chain.is_empty()),
            "name a chain: --dev, --chain local or --chain FILE"
        );
        // The market's log is read from the events of old blocks, which pruning discards.
        let pruning = &mut self.run.import_params.pruning_params;
        pruning.state_pruning.get_or_insert(DatabasePruningMode::Archive);

        let mut runner = self.create_runner(&self.run)?;
        let config = runner.config_mut();
        ensure!(
            config.telemetry_endpoints.as_ref().is_none_or(|endpoints| endpoints.is_empty()),
            "this node sends no telemetry: remove the endpoints, or add --no-telemetry"
        );
        ensure!(
            matches!(config.network.network_backend, NetworkBackendType::Litep2p),
            "this node is built with the litep2p network backend only"
        );
        let keys_are_public =
            matches!(config.chain_spec.chain_type(), ChainType::Development | ChainType::Local);
        if self.loopback {
            loopback::confine_peers(&mut config.network);
            loopback::confine_servers(config);
        } else if keys_are_public && self.run.network_params.listen_addr.is_empty() {
            loopback::confine_peers(&mut config.network);
        }
        Ok(runner.run_node_until_exit(|config| async { service::start(config) })?)
    }
}

impl SubstrateCli for Cli {
    fn impl_name() -> String {
        env!("CARGO_PKG_NAME").into()
    }

    fn impl_version() -> String {
        env!("CARGO_PKG_VERSION").into()
    }

    fn description() -> String {
        env!("CARGO_PKG_DESCRIPTION").into()
    }

    fn author() -> String {
        "the twinmarket project".into()
    }

    fn support_url() -> String {
        "docs/reference/nodes.md in twinmarket's source".into()
    }

    fn copyright_start_year() -> i32 {
        2026
    }

    fn load_spec(&self, name: &str) -> Result<Box<dyn ChainSpec>, String> {
        let spec = match name {
            "dev" => genesis::development::single_node(),
            // The `key` commands load a spec even when they are given none and need none.
            "local" | "" => genesis::development::four_validators(),
            file => return Ok(Box::new(genesis::Spec::from_json_file(file.into())?)),
        };
        Ok(Box::new(spec.map_err(|error| format!("{error:#}"))?))
    }
}
