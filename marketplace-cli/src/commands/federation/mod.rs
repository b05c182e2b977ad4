//! `federation`.

mod create;
mod data;
mod participate;
mod record;
mod simulate;
mod status;
mod work;

use anyhow::Result;
use clap::Subcommand;
use serde_json::json;
use twinmarket_federation::{Aggregator, Coordinator};
use twinmarket_node_client::Wallet;
use twinmarket_protocol::{FederationId, federation::Action};

use self::work::Work;
use crate::{
    context::{AGGREGATOR, Context},
    shell::Output,
};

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

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let coordinator = async |id| {
            anyhow::Ok(Coordinator::new(context.board().await?, context.wallet()?.account, id))
        };
        match self {
            Self::Simulate(command) => command.run(context).await,
            Self::Create(command) => command.run(context).await,
            Self::Invite { federation, accounts } => {
                let invited = create::addresses(context, &accounts)?;
                let coordinator = coordinator(federation).await?;
                for &account in &invited {
                    coordinator.invite(account).await?;
                }
                let text =
                    format!("Invited {} account(s) to federation {federation}.", invited.len());
                Ok(Output::new(json!({ "federation": federation, "invited": invited }), text))
            }
            Self::Remove { federation, member } => {
                let (board, account) = (context.board().await?, context.address_named(&member)?);
                board
                    .contract()
                    .act(&context.wallet()?.account, federation, Action::Remove { account })
                    .await?;
                let text =
                    format!("{account} is out of federation {federation} from the next round on.");
                Ok(Output::new(json!({ "federation": federation, "removed": account }), text))
            }
            Self::Coordinate { work, start_with } => {
                let coordinator = coordinator(work.federation).await?;
                match start_with {
                    Some(members) => work.run(context, coordinator.starting_with(members)).await,
                    None => work.run(context, coordinator).await,
                }
            }
            Self::Aggregate(work) => {
                let (board, Wallet { account, vault }) =
                    (context.board().await?, context.wallet()?);
                let aggregator =
                    Aggregator::new(board, account, vault.child(AGGREGATOR)?, work.federation);
                work.run(context, aggregator).await
            }
            Self::Join(command) => command.run(context).await,
            Self::Train(command) => command.run(context).await,
            Self::Leave { federation } => participate::leave(context, federation).await,
            Self::Finish { federation } => {
                Ok(work::outcome(federation, &coordinator(federation).await?.finish().await?, &[]))
            }
            Self::List => status::list(context).await,
            Self::Show(command) => command.run(context).await,
            Self::Check(command) => command.run(context).await,
            Self::Record(command) => command.run(context).await,
        }
    }
}
