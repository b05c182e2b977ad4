//! `wallet new`, `import` and `export`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use twinmarket_app::wallet::{AccountInfo, AccountKind, NewAccount, Phrase};

use crate::{
    context::Context,
    secrets::{PasswordSource, read_phrase},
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
    fn chosen(&self) -> Option<AccountKind> {
        self.ethereum.then_some(AccountKind::Ethereum)
    }
}

impl New {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let phrase = Phrase::generate()?;
        let added = context.app.add_account(&self.name, &phrase, self.kind.chosen()).await?;
        tell_of(context, &self.name, &phrase);
        show(added)
    }
}

impl Import {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let Some(path) = self.keystore else {
            let phrase = read_phrase(self.phrase_file.as_deref())?;
            return show(context.app.add_account(&self.name, &phrase, self.kind.chosen()).await?);
        };
        let source = source(context, self.keystore_password_file);
        let password = || source.text("Password of the keystore file: ");
        show(context.app.import_key(&self.name, &path, password).await?)
    }
}

impl Export {
    pub fn run(self, context: &Context) -> Result<Output> {
        let source = source(context, self.keystore_password_file);
        let key = context.app.export_key(&self.out, || source.fresh("the keystore file"))?;
        Output::new(&key, format!("Wrote the key of {} to {}.", key.address, key.file))
    }
}

fn source(context: &Context, file: Option<PathBuf>) -> PasswordSource {
    file.map_or_else(|| context.password.clone(), PasswordSource::File)
}

fn show(added: NewAccount) -> Result<Output> {
    let AccountInfo { name, address, ss58, kind, .. } = &added.account;
    let payee = if *kind == AccountKind::Ethereum { "that address" } else { ss58 };
    let text = match added.play_money {
        Some(balance) => format!("Account {name} is {address}, with {balance:#}."),
        None => format!("Account {name} is {address}. To fund it, send tokens to {payee}."),
    };
    Output::new(&added, text)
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
