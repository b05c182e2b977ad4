//! `wallet`.

mod accounts;

use anyhow::{Result, ensure};
use clap::Subcommand;
use serde_json::json;
use twinmarket_protocol::Amount;

use self::accounts::{Export, Import, New, describe};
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
        match self {
            Self::New(command) => command.run(context).await,
            Self::Import(command) => command.run(context).await,
            Self::Export(command) => command.run(context),
            Self::List => Ok(Output::table(
                context
                    .home
                    .keystore()
                    .list()?
                    .iter()
                    .map(|(name, id)| describe(name, *id))
                    .collect(),
                &[("NAME", "name"), ("KIND", "kind"), ("ADDRESS", "address"), ("SS58", "ss58")],
                "No accounts yet. Make one with `twinmarket wallet new NAME`.",
            )),
            Self::Phrase => {
                let words = context.wallet()?.phrase()?.reveal();
                Ok(Output::new(json!({ "phrase": *words }), &*words))
            }
            Self::Balance { who } => balance(context, who).await,
            Self::Transfer { to, amount } => transfer(context, &to, amount).await,
            Self::Withdraw => {
                let (market, account) = (context.market().await?, context.wallet()?.account);
                let amount = market.withdraw(&account, account.address()).await?;
                Ok(Output::new(json!({ "withdrawn": amount }), format!("Withdrew {amount:#}.")))
            }
        }
    }
}

async fn balance(context: &Context, who: Option<String>) -> Result<Output> {
    let (id, address) = match who {
        Some(who) => (context.account_named(&who).ok(), context.address_named(&who)?),
        None => context.account().map(|(_, id)| (Some(id), id.address()))?,
    };
    let chain = context.connect().await?;
    let balance = match id {
        Some(id) => chain.balance_of(id).await?,
        None => chain.balance(address).await?,
    };
    let credit = match context.market_on(&chain).await? {
        Some(market) => market.view().await?.credit(address).await?,
        None => Amount::ZERO,
    };
    let mut text = format!("{balance:#}");
    if credit > Amount::ZERO {
        text += &format!(", and {credit} to take with `twinmarket wallet withdraw`");
    }
    Ok(Output::new(json!({ "address": address, "balance": balance, "credit": credit }), text))
}

async fn transfer(context: &Context, to: &str, amount: Amount) -> Result<Output> {
    ensure!(amount > Amount::ZERO, "The amount is 0. Give one above it.");
    let chain = context.connect().await?;
    let address = context.address_named(to)?;
    let recipient = match context.account_named(to) {
        Ok(id) => id,
        Err(_) => chain.account_of(address).await?,
    };
    // A 0x address has no checksum, so a mistyped one looks like any other.
    if to.starts_with("0x") && !chain.is_known(recipient).await? {
        let caution =
            format!("This chain has never seen {address}; money sent to a wrong address is lost.");
        context.shell.confirm(&caution)?;
    }
    chain.transfer(&context.wallet()?.account, recipient, amount).await?;
    Ok(Output::new(
        json!({ "to": address, "amount": amount }),
        format!("Sent {amount:#} to {address}."),
    ))
}
