//! The top of the command line.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};
use twinmarket_app::market::MarketName;

use crate::{
    commands::{
        attestation, audit, buy, buyer, cohort, consent, demo, deploy, federation, init, listing,
        mailbox, manual, market, model, offer, relayer, serve, subscription, twin, wallet,
    },
    context::Context,
    shell::Output,
};

/// Sell answers about your health data, never the data.
#[derive(Parser)]
#[command(
    name = "twinmarket",
    version,
    after_help = "\
Examples:
  twinmarket demo                    watch a sale, and a model being trained
  twinmarket init                    set up a home and a local chain
  twinmarket wallet new owner        make an account
  twinmarket twin import export.zip  read an Apple Health export

The password comes from --password-file, TWINMARKET_PASSWORD or a hidden prompt.
Exit status: 0 on success, 1 on a refusal or failure, 2 on wrong usage."
)]
pub struct Cli {
    #[command(flatten)]
    pub globals: Globals,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Args)]
#[command(next_help_heading = "Global options")]
pub struct Globals {
    /// The folder for accounts and twins [default: ~/.twinmarket]
    #[arg(long, global = true, env = "TWINMARKET_HOME", value_name = "DIR")]
    pub home: Option<PathBuf>,
    /// The account to act as [default: the only one]
    #[arg(long, global = true, env = "TWINMARKET_ACCOUNT", value_name = "NAME")]
    pub account: Option<String>,
    /// A node's ws:// URL, an Ethereum RPC's http:// URL, `embedded`, or the folder of an embedded
    /// chain that several homes share [default: the one given to `init`]
    #[arg(long, global = true, env = "TWINMARKET_CHAIN", value_name = "URL")]
    pub chain: Option<String>,
    /// Which of the home's markets, once it has upgraded: a number from `market list`, or an address
    /// [default: the newest, or the one that has your order, listing or grant]
    #[arg(long, global = true, env = "TWINMARKET_MARKET", value_name = "N")]
    pub on_market: Option<MarketName>,
    /// Read the password from the first line of this file
    #[arg(long, global = true, env = "TWINMARKET_PASSWORD_FILE", value_name = "FILE")]
    pub password_file: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Answer yes to every question
    #[arg(long, short, global = true)]
    pub yes: bool,
}

#[derive(Subcommand)]
pub enum Command {
    Demo(demo::Demo),
    Init(init::Init),
    Deploy(deploy::Deploy),
    /// Go on to a market's successor, and see the markets that this home has used
    #[command(subcommand)]
    Market(market::Command),
    /// Make accounts, and see and move their money
    #[command(subcommand)]
    Wallet(wallet::Command),
    /// Import health files and see what the twin holds
    #[command(subcommand)]
    Twin(twin::Command),
    /// Put a twin on the market, and browse others
    #[command(subcommand)]
    Listing(listing::Command),
    /// Say who may ask what, and take it back
    #[command(subcommand)]
    Consent(consent::Command),
    /// Order answers, and follow or end orders
    #[command(subcommand)]
    Offer(offer::Command),
    Buy(buy::Buy),
    /// Buy one answer about many people, in which no one's own value shows
    #[command(subcommand)]
    Cohort(cohort::Command),
    /// Prepay an answer for each period
    #[command(subcommand)]
    Subscription(subscription::Command),
    /// Keep the register of buyers' public names
    #[command(subcommand)]
    Buyer(buyer::Command),
    /// Have a clinic or a vendor vouch for a snapshot
    #[command(subcommand)]
    Attestation(attestation::Command),
    /// Serve the orders on your listings
    #[command(subcommand)]
    Relayer(relayer::Command),
    /// Train a model across sites and twins, with no one seeing their data
    #[command(subcommand)]
    Federation(federation::Command),
    /// See, follow and export trained models
    #[command(subcommand)]
    Model(model::Command),
    /// Run the store of sealed blobs through which parties on a network meet
    #[command(subcommand)]
    Mailbox(mailbox::Command),
    /// Read and check the logs of sales and training
    #[command(subcommand)]
    Audit(audit::Command),
    Serve(serve::Serve),
    Completions(manual::Completions),
    Manual(manual::Manual),
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        match self {
            Self::Demo(command) => command.run(context).await,
            Self::Init(command) => command.run(context).await,
            Self::Deploy(command) => command.run(context).await,
            Self::Market(command) => command.run(context).await,
            Self::Mailbox(command) => command.run(context).await,
            Self::Wallet(command) => command.run(context).await,
            Self::Twin(command) => command.run(context).await,
            Self::Listing(command) => command.run(context).await,
            Self::Consent(command) => command.run(context).await,
            Self::Offer(command) => command.run(context).await,
            Self::Buy(command) => command.run(context).await,
            Self::Cohort(command) => command.run(context).await,
            Self::Subscription(command) => command.run(context).await,
            Self::Buyer(command) => command.run(context).await,
            Self::Attestation(command) => command.run(context).await,
            Self::Relayer(command) => command.run(context).await,
            Self::Federation(command) => command.run(context).await,
            Self::Model(command) => command.run(context).await,
            Self::Audit(command) => command.run(context).await,
            Self::Completions(command) => command.run(context),
            Self::Manual(command) => command.run(),
            Self::Serve(command) => command.run(context).await,
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    fn leaves(command: &clap::Command) -> Vec<&clap::Command> {
        if command.has_subcommands() {
            command.get_subcommands().flat_map(leaves).collect()
        } else {
            vec![command]
        }
    }

    /// A line for each command, for each of its own arguments, and for each fact about one.
    fn flags(command: &clap::Command, path: &str) -> Vec<String> {
        let describe = |argument: &clap::Arg| {
            let name = match (argument.get_long(), argument.get_index()) {
                (Some(long), _) => format!("{path} --{long}"),
                (None, index) => format!("{path} argument {}", index.unwrap_or_default()),
            };
            let mut lines = vec![name.clone()];
            if argument.get_action().takes_values() {
                lines = vec![format!("{name} VALUE")];
                let (values, defaults) =
                    (argument.get_possible_values(), argument.get_default_values());
                lines.extend(values.iter().map(|it| format!("{name} ={}", it.get_name())));
                lines.extend(defaults.iter().map(|it| format!("{name} default {}", it.display())));
            }
            lines.extend(argument.get_short().map(|short| format!("{name} -{short}")));
            lines.extend(argument.get_env().map(|it| format!("{name} ${}", it.display())));
            lines.extend(argument.is_required_set().then(|| format!("{name} required")));
            lines
        };
        let is_own = |argument: &&clap::Arg| {
            (!argument.is_global_set() || path == "twinmarket") && argument.get_id() != "help"
        };
        let below = command.get_subcommands().filter(|it| it.get_name() != "help");
        let below = below.flat_map(|it| flags(it, &format!("{path} {}", it.get_name())));
        let own = command.get_arguments().filter(is_own).flat_map(describe);
        [path.to_owned()].into_iter().chain(own).chain(below).collect()
    }

    #[test]
    fn the_flags_are_those_of_the_snapshot() {
        let mut cli = Cli::command();
        cli.build();
        let flags = flags(&cli, "twinmarket").join("\n") + "\n";
        if std::env::var_os("UPDATE_FLAGS").is_some() {
            std::fs::write("flags.txt", &flags).unwrap();
        }
        let snapshot = std::fs::read_to_string("flags.txt").unwrap();
        assert!(flags == snapshot, "flags.txt is out of date: run this with UPDATE_FLAGS=1");
    }

    #[test]
    fn every_command_has_examples_and_each_parses() {
        let cli = Cli::command();
        for command in leaves(&cli) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> =
                help.lines().filter(|line| line.starts_with("  twinmarket")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                assert!(Cli::try_parse_from(example.split_whitespace()).is_ok(), "{example}");
            }
        }
    }
}
