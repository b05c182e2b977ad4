//! `federation`.

mod create;
mod participate;
mod record;
mod simulate;
mod status;

use anyhow::Result;
use clap::{Args, Subcommand};
use twinmarket_app::{
    federation::{Left, Worked},
    protocol::FederationId,
};

use crate::{commands::until, context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    Simulate(simulate::Simulate),
    Create(create::Create),
    /// Let accounts join a federation that you coordinate
    #[command(after_help = "Example:\n  twinmarket federation invite 1 hospital insurer")]
    Invite {
        federation: FederationId,
        /// Addresses or account names
        #[arg(required = true, value_name = "WHO")]
        accounts: Vec<String>,
    },
    /// Take a participant or an invitee out of a federation that you coordinate, for good
    #[command(after_help = "Example:\n  twinmarket federation remove 1 hospital")]
    Remove {
        federation: FederationId,
        /// An address or account name
        #[arg(value_name = "WHO")]
        member: String,
    },
    /// Open rounds and publish their models, until the plan is done
    #[command(
        after_help = "Examples:\n  twinmarket federation coordinate 1\n  twinmarket federation coordinate 1 --start-with 3 --once"
    )]
    Coordinate {
        #[command(flatten)]
        work: Work,
        /// Open the first round once this many have joined [default: all who are invited]
        #[arg(long, value_name = "N")]
        start_with: Option<u32>,
    },
    /// Serve as one of a federation's two aggregators, until it ends
    #[command(after_help = "Example:\n  twinmarket federation aggregate 1 --account university")]
    Aggregate(Work),
    Join(participate::Join),
    Train(participate::Train),
    /// Withdraw your opt-in and leave, for good. Rounds that are released stay so
    #[command(after_help = "Example:\n  twinmarket federation leave 1")]
    Leave {
        federation: FederationId,
    },
    /// End a federation that you coordinate before its last round, and register its model
    #[command(after_help = "Example:\n  twinmarket federation finish 1")]
    Finish {
        federation: FederationId,
    },
    /// Show every federation. Needs no account
    #[command(after_help = "Example:\n  twinmarket federation list")]
    List,
    Show(status::Show),
    Check(status::Check),
    /// Keep an audit trail of training that other software runs, such as Flower
    #[command(subcommand)]
    Record(record::Command),
}

#[derive(Args)]
pub struct Work {
    federation: FederationId,
    /// Do what can be done now, then stop
    #[arg(long)]
    once: bool,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let app = &context.app;
        match self {
            Self::Simulate(command) => command.run(app).await,
            Self::Create(command) => command.run(context).await,
            Self::Invite { federation, accounts } => Output::new(
                app.invite(federation, context.addresses(&accounts)?).await?,
                format!("Invited {} account(s) to federation {federation}.", accounts.len()),
            ),
            Self::Remove { federation, member } => {
                let account = app.address_named(&member)?;
                Output::new(
                    app.remove_member(federation, account).await?,
                    format!("{account} is out of federation {federation} from the next round on."),
                )
            }
            Self::Coordinate { work, start_with } => {
                outcome(app.coordinate(work.federation, start_with, until(work.once)).await?)
            }
            Self::Aggregate(work) => {
                outcome(app.aggregate(work.federation, until(work.once)).await?)
            }
            Self::Join(command) => command.run(context).await,
            Self::Train(command) => command.run(app).await,
            Self::Leave { federation } => Output::new(
                app.leave_federation(federation).await?,
                format!("Left federation {federation}. {}", Left::EFFECT),
            ),
            Self::Finish { federation } => outcome(app.finish_federation(federation).await?),
            Self::List => status::list(app).await,
            Self::Show(command) => command.run(app).await,
            Self::Check(command) => command.run(app).await,
            Self::Record(command) => command.run(app).await,
        }
    }
}

fn outcome(worked: Worked) -> Result<Output> {
    Output::new(&worked, &worked.last)
}
