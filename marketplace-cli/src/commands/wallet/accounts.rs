//! `wallet new`, `import` and `export`.

use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use serde_json::{Value, json};
use twinmarket_node_client::{AccountId, EthereumKey, Phrase, Secret};

use crate::{
    commands::consent::ANYONE,
    context::{Context, PURCHASES, TWIN},
    faucet::Faucet,
    home::Location,
    secrets::{self, PasswordSource, read_phrase},
    shell::Output,
};

/// Make an account. The embedded chain gives it 1,000 tokens of play money
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket wallet new owner
  twinmarket wallet new insurer --ethereum")]
pub struct New {
    name: String,
    #[command(flatten)]
    kind: Kind,
}

/// Add an account from its BIP-39 recovery phrase, typed at a hidden prompt or piped in, or from an
/// Ethereum keystore file
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinmarket wallet import owner
  twinmarket wallet import owner --phrase-file phrase.txt
  twinmarket wallet import insurer --keystore key.json")]
pub struct Import {
    name: String,
    /// Read the phrase from this file
    #[arg(long, value_name = "FILE")]
    phrase_file: Option<PathBuf>,
    /// Read an Ethereum key from this keystore file, as geth, Foundry and most wallets write one
    #[arg(long, value_name = "FILE", conflicts_with = "phrase_file")]
    keystore: Option<PathBuf>,
    /// Read the keystore file's password from this file [default: as for the account's]
    #[arg(long, value_name = "FILE", requires = "keystore")]
    keystore_password_file: Option<PathBuf>,
    #[command(flatten)]
    kind: Kind,
}

/// Write an Ethereum account's key as a keystore file that other wallets open
#[derive(Args)]
#[command(after_help = "Example:\n  twinmarket wallet export --account insurer --out key.json")]
pub struct Export {
    /// The file to write
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Read the keystore file's password from this file [default: as for the account's]
    #[arg(long, value_name = "FILE")]
    keystore_password_file: Option<PathBuf>,
}

#[derive(Args)]
struct Kind {
    /// An Ethereum (secp256k1) account, which works on every kind of chain [default: only if
    /// --chain is an Ethereum RPC]
    #[arg(long)]
    ethereum: bool,
}

impl Kind {
    fn secret<'a>(&self, context: &Context, phrase: &'a Phrase) -> Result<Secret<'a>> {
        let is_ethereum = self.ethereum || context.location()?.is_ethereum();
        Ok(if is_ethereum { Secret::EthereumPhrase(phrase) } else { Secret::Phrase(phrase) })
    }
}

impl New {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let phrase = Phrase::generate()?;
        let output = add(context, &self.name, self.kind.secret(context, &phrase)?).await?;
        tell_of(context, &self.name, &phrase);
        Ok(output)
    }
}

impl Import {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let Some(path) = self.keystore else {
            let phrase = read_phrase(self.phrase_file.as_deref())?;
            return add(context, &self.name, self.kind.secret(context, &phrase)?).await;
        };
        context.home.keystore().check_free(&self.name)?;
        let (file, source) = (secrets::read(&path)?, source(context, self.keystore_password_file));
        let password = source.text("Password of the keystore file: ")?;
        add(
            context,
            &self.name,
            Secret::EthereumKey(&EthereumKey::from_keystore(&file, &password)?),
        )
        .await
    }
}

impl Export {
    pub fn run(self, context: &Context) -> Result<Output> {
        let account = context.wallet()?.account;
        let key = account.ethereum_key().context(
            "Only an Ethereum account has a keystore file. `twinmarket wallet phrase` shows this one's phrase.",
        )?;
        let password =
            source(context, self.keystore_password_file).fresh_text("the keystore file")?;
        context.shell.write_file(&self.out, key.to_keystore(&password)?.as_bytes())?;
        let (address, file) = (account.address(), self.out.display().to_string());
        let text = format!("Wrote the key of {address} to {file}.");
        Ok(Output::new(json!({ "address": address, "file": file }), text))
    }
}

fn source(context: &Context, file: Option<PathBuf>) -> PasswordSource {
    file.map_or_else(|| context.password.clone(), PasswordSource::File)
}

pub fn describe(name: &str, id: AccountId) -> Value {
    let kind = if id.is_ethereum() { "ethereum" } else { "substrate" };
    json!({ "name": name, "address": id.address(), "ss58": id.to_string(), "kind": kind })
}

async fn add(context: &Context, name: &str, secret: Secret<'_>) -> Result<Output> {
    ensure!(name != ANYONE, "`{ANYONE}` means every buyer in a grant. Choose another name.");
    let keystore = context.home.keystore();
    keystore.check_free(name)?;
    let password = context.password.fresh(name)?;
    let faucet = match context.location()? {
        Location::Folder(folder) => {
            // The folder may be mistyped, and is about to be made.
            if context.chain.is_some() && folder.market()?.is_none() {
                context
                    .shell
                    .say(format_args!("There is no market in {} yet.", folder.0.display()));
            }
            Some(Faucet::open(context, &folder).await?)
        }
        Location::Network(_) => context.home.create().map(|()| None)?,
    };

    let wallet = keystore.create(name, secret, &password)?;
    context.remember(name, &wallet);
    wallet.vault.child(TWIN)?;
    wallet.vault.child(PURCHASES)?;
    let (id, address) = (wallet.account.id(), wallet.account.address());
    let Some(faucet) = faucet else {
        let payee = if id.is_ethereum() { "that address".into() } else { id.to_string() };
        let text = format!("Account {name} is {address}. To fund it, send tokens to {payee}.");
        return Ok(Output::new(describe(name, id), text));
    };
    faucet.welcome(id).await?;

    let balance = faucet.chain.balance(address).await?;
    Ok(Output::new(describe(name, id), format!("Account {name} is {address}, with {balance:#}.")))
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
