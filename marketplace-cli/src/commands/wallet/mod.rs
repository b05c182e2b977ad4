//! `wallet`.

mod accounts;

use anyhow::Result;
use clap::Subcommand;
use twinmarket_app::protocol::Amount;

use self::accounts::{Export, Import, New};
use crate::{context::Context, shell::Output};

#[derive(Subcommand)]
pub enum Command {
    New(New),
    Import(Import),
    Export(Export),
    /// List the accounts in this home
    #[command(after_help = "Example:\n  twinmarket wallet list")]
    List,
    /// Show the recovery phrase. It restores the account's money, and not its twin
    #[command(after_help = "Example:\n  twinmarket wallet phrase --account owner")]
    Phrase,
    /// Show what an account can spend, and what the market owes it
    #[command(after_help = "\
Examples:
  twinmarket wallet balance
  twinmarket wallet balance insurer --json")]
    Balance {
        /// An account's name or address [default: your own]
        who: Option<String>,
    },
    /// Send tokens
    #[command(after_help = "Example:\n  twinmarket wallet transfer insurer 2.5 --account owner")]
    Transfer {
        /// An account's name or address
        to: String,
        /// How many tokens
        #[arg(allow_negative_numbers = true)]
        amount: Amount,
    },
    /// Take what the market owes you. Sales and refunds usually do this by themselves
    #[command(after_help = "Example:\n  twinmarket wallet withdraw --account operator")]
    Withdraw,
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let app = &context.app;
        match self {
            Self::New(command) => command.run(context).await,
            Self::Import(command) => command.run(context).await,
            Self::Export(command) => command.run(context),
            Self::List => Output::table(
                app.accounts()?,
                &[("NAME", "name"), ("KIND", "kind"), ("ADDRESS", "address"), ("SS58", "ss58")],
                "No accounts yet. Make one with `twinmarket wallet new NAME`.",
            ),
            Self::Phrase => {
                let words = app.recovery_phrase()?;
                Output::new(&words, &*words.phrase)
            }
            Self::Balance { who } => {
                let money = app.balance(who.as_deref()).await?;
                let mut text = format!("{:#}", money.balance);
                if money.credit > Amount::ZERO {
                    let credit = money.credit;
                    text += &format!(", and {credit} to take with `twinmarket wallet withdraw`");
                }
                Output::new(money, text)
            }
            Self::Transfer { to, amount } => {
                let sent = app.transfer(&to, amount).await?;
                Output::new(&sent, format!("Sent {amount:#} to {}.", sent.to))
            }
            Self::Withdraw => {
                let money = app.withdraw().await?;
                Output::new(&money, format!("Withdrew {:#}.", money.withdrawn))
            }
        }
    }
}
