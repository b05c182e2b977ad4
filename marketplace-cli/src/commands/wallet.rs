//! `wallet`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Subcommand;
use serde_json::{Value, json};
use twinmarket_node_client::{AccountId, Phrase};
use twinmarket_protocol::Amount;

use crate::{
    commands::consent::ANYONE,
    context::{Context, Faucet, PURCHASES, TWIN},
    home::Location,
    secrets::read_phrase,
    shell::Output,
};

#[derive(Subcommand)]
pub enum Command {
    /// Make an account. The embedded chain gives it 1,000 tokens of play money
    #[command(after_help = "Example:\n  twinmarket wallet new owner")]
    New { name: String },
    /// Add an account from its BIP-39 recovery phrase, typed at a hidden prompt or piped in
    #[command(after_help = "\
Examples:
  twinmarket wallet import owner
  twinmarket wallet import owner --phrase-file phrase.txt")]
    Import {
        name: String,
        /// Read the phrase from this file
        #[arg(long, value_name = "FILE")]
        phrase_file: Option<PathBuf>,
    },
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
            Self::New { name } => {
                let phrase = Phrase::generate()?;
                add(context, &name, &phrase).await.inspect(|_| tell_of(context, &name, &phrase))
            }
            Self::Import { name, phrase_file } => {
                add(context, &name, &read_phrase(phrase_file.as_deref())?).await
            }
            Self::List => Ok(Output::table(
                context
                    .home
                    .keystore()
                    .list()?
                    .iter()
                    .map(|(name, id)| describe(name, *id))
                    .collect(),
                &[("NAME", "name"), ("ADDRESS", "address"), ("SS58", "ss58")],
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

fn describe(name: &str, id: AccountId) -> Value {
    json!({ "name": name, "address": id.address(), "ss58": id.to_string() })
}

async fn add(context: &Context, name: &str, phrase: &Phrase) -> Result<Output> {
    ensure!(name != ANYONE, "`{ANYONE}` means every buyer in a grant. Choose another name.");
    let keystore = context.home.keystore();
    keystore.check_free(name)?;
    let password = context.password.fresh(name)?;
    let faucet = match context.location()? {
        Location::Folder(folder) => Some(Faucet::open(context, &folder).await?),
        Location::Network(_) => context.home.create().map(|()| None)?,
    };

    let wallet = keystore.create(name, phrase, &password)?;
    context.remember(name, &wallet);
    wallet.vault.child(TWIN)?;
    wallet.vault.child(PURCHASES)?;
    let id = wallet.account.id();
    let Some(faucet) = faucet else {
        let text = format!("Account {name} is {}. To fund it, send tokens to {id}.", id.address());
        return Ok(Output::new(describe(name, id), text));
    };
    faucet.welcome(id).await?;

    let balance = faucet.chain.balance(id.address()).await?;
    Ok(Output::new(
        describe(name, id),
        format!("Account {name} is {}, with {balance:#}.", id.address()),
    ))
}

/// The words go only to a person's screen, never into a script's log.
fn tell_of(context: &Context, name: &str, phrase: &Phrase) {
    if context.shell.is_attended() {
        let words = phrase.reveal();
        context.shell.say(format_args!(
            "Write down this recovery phrase and show it to nobody:\n\n{}\n",
            *words
        ));
    } else {
        context.shell.say(format_args!(
            "`twinmarket wallet phrase --account {name}` shows the recovery phrase."
        ));
    }
}

async fn balance(context: &Context, who: Option<String>) -> Result<Output> {
    let address = who.map_or_else(|| context.address(), |who| context.address_named(&who))?;
    let chain = context.connect().await?;
    let balance = chain.balance(address).await?;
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
