//! Accounts and their money.

use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use serde::{Serialize, Serializer};
pub use twinmarket_node_client::Phrase;
use twinmarket_node_client::{AccountId, EthereumKey, Secret};
use twinmarket_protocol::{Address, Amount};
use twinmarket_vault::Password;

use crate::{
    App, SecretText,
    consent::ANYONE,
    dialog::chosen,
    faucet::Faucet,
    files::read_text,
    home::{Location, PURCHASES, TWIN},
};

/// An account in the home.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct AccountInfo {
    pub name: String,
    pub address: Address,
    pub ss58: String,
    pub kind: AccountKind,
}

/// How an account signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AccountKind {
    Substrate,
    /// It works on every kind of chain.
    Ethereum,
}

impl AccountInfo {
    fn of(name: String, id: AccountId) -> Self {
        let kind = if id.is_ethereum() { AccountKind::Ethereum } else { AccountKind::Substrate };
        Self { name, address: id.address(), ss58: id.to_string(), kind }
    }
}

/// An account that was just added.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct NewAccount {
    #[serde(flatten)]
    pub account: AccountInfo,
    /// What it holds on an embedded chain, which funds new accounts.
    #[serde(skip)]
    pub play_money: Option<Amount>,
}

/// The words that bring an account back.
#[derive(Serialize)]
#[non_exhaustive]
pub struct RecoveryPhrase {
    #[serde(serialize_with = "reveal")]
    pub phrase: SecretText,
}

fn reveal<S: Serializer>(text: &SecretText, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(text)
}

/// A keystore file that other wallets open.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ExportedKey {
    pub address: Address,
    pub file: String,
}

/// What an account has.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Balance {
    pub address: Address,
    /// What it can spend.
    pub balance: Amount,
    /// What the home's markets owe it.
    pub credit: Amount,
}

/// Tokens that were sent.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Transfer {
    pub to: Address,
    pub amount: Amount,
}

/// Credit that was taken out of the market.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Withdrawal {
    pub withdrawn: Amount,
}

impl App {
    /// The home's accounts, by name.
    pub fn accounts(&self) -> Result<Vec<AccountInfo>> {
        let accounts = self.home.keystore().list()?.into_iter();
        Ok(accounts.map(|(name, id)| AccountInfo::of(name, id)).collect())
    }

    /// Adds the account of a phrase, which [`Phrase::generate`] makes for a new one. With no `kind`
    /// it is a Substrate account, unless the chain is reached through an Ethereum RPC.
    pub async fn add_account(
        &self,
        name: &str,
        phrase: &Phrase,
        kind: Option<AccountKind>,
    ) -> Result<NewAccount> {
        let is_ethereum = match kind {
            Some(kind) => kind == AccountKind::Ethereum,
            None => self.location()?.is_ethereum(),
        };
        let secret =
            if is_ethereum { Secret::EthereumPhrase(phrase) } else { Secret::Phrase(phrase) };
        self.add(name, secret).await
    }

    /// Adds the account in an Ethereum keystore file, which `password` opens.
    pub async fn import_key(
        &self,
        name: &str,
        keystore_file: &Path,
        password: impl FnOnce() -> Result<SecretText>,
    ) -> Result<NewAccount> {
        self.home.keystore().check_free(name)?;
        let key = EthereumKey::from_keystore(&read_text(keystore_file)?, &password()?)?;
        self.add(name, Secret::EthereumKey(&key)).await
    }

    /// Writes an Ethereum account's key as a keystore file, under a `password` of its own.
    pub fn export_key(
        &self,
        out: &Path,
        password: impl FnOnce() -> Result<SecretText>,
    ) -> Result<ExportedKey> {
        let account = self.wallet()?.account;
        let key = account.ethereum_key().context(
            "Only an Ethereum account has a keystore file. `twinmarket wallet phrase` shows this one's phrase.",
        )?;
        let file = self.write_file(out, key.to_keystore(&chosen(password()?)?)?.as_bytes())?.file;
        Ok(ExportedKey { address: account.address(), file })
    }

    /// The account's recovery phrase. It restores the account's money, and not its twin.
    pub fn recovery_phrase(&self) -> Result<RecoveryPhrase> {
        Ok(RecoveryPhrase { phrase: self.wallet()?.phrase()?.reveal() })
    }

    /// The balance of `who`, a name or an address, or else the account's own.
    pub async fn balance(&self, who: Option<&str>) -> Result<Balance> {
        let (id, address) = match who {
            Some(who) => (self.account_named(who).ok(), self.address_named(who)?),
            None => self.account().map(|(_, id)| (Some(id), id.address()))?,
        };
        let chain = self.connect().await?;
        let balance = match id {
            Some(id) => chain.balance_of(id).await?,
            None => chain.balance(address).await?,
        };
        let mut credit = Amount::ZERO;
        if let Some(newest) = self.newest_market_on(&chain).await? {
            for market in newest.lineage().await? {
                credit.0 = credit.0.saturating_add(market.view().await?.credit(address).await?.0);
            }
        }
        Ok(Balance { address, balance, credit })
    }

    /// Sends tokens to a name or an address.
    pub async fn transfer(&self, to: &str, amount: Amount) -> Result<Transfer> {
        ensure!(amount > Amount::ZERO, "The amount is 0. Give one above it.");
        let chain = self.connect().await?;
        let address = self.address_named(to)?;
        let recipient = match self.account_named(to) {
            Ok(id) => id,
            Err(_) => chain.account_of(address).await?,
        };
        // A 0x address has no checksum, so a mistyped one looks like any other.
        if to.starts_with("0x") && !chain.is_known(recipient).await? {
            self.dialog.confirm(&format!(
                "This chain has never seen {address}; money sent to a wrong address is lost."
            ))?;
        }
        chain.transfer(&self.wallet()?.account, recipient, amount).await?;
        Ok(Transfer { to: address, amount })
    }

    /// Takes what each of the home's markets owes the account.
    pub async fn withdraw(&self) -> Result<Withdrawal> {
        let markets = self.markets().await?;
        let account = self.wallet()?.account;
        let mut withdrawn = Amount::ZERO;
        for market in markets {
            let paid = market.withdraw(&account, account.address()).await?;
            withdrawn.0 = withdrawn.0.saturating_add(paid.0);
        }
        Ok(Withdrawal { withdrawn })
    }

    async fn add(&self, name: &str, secret: Secret<'_>) -> Result<NewAccount> {
        ensure!(name != ANYONE, "`{ANYONE}` means every buyer in a grant. Choose another name.");
        let keystore = self.home.keystore();
        keystore.check_free(name)?;
        let password = Password::new(chosen(self.dialog.new_password(name)?)?.as_str());
        let faucet = match self.location()? {
            Location::Folder(folder) => {
                // The folder may be mistyped, and is about to be made.
                if self.chain.is_some() && folder.market()?.is_none() {
                    self.say(format_args!("There is no market in {} yet.", folder.0.display()));
                }
                Some(Faucet::open(&self.home, &folder).await?)
            }
            Location::Network(_) => self.home.create().map(|()| None)?,
        };

        let wallet = keystore.create(name, secret, &password)?;
        wallet.vault.child(TWIN)?;
        wallet.vault.child(PURCHASES)?;
        let id = wallet.account.id();
        if self.chosen_account() == Some(name) {
            self.unlocked.get_or_init(|| wallet);
        }
        let mut play_money = None;
        if let Some(faucet) = faucet {
            faucet.welcome(id).await?;
            play_money = Some(faucet.chain.balance(id.address()).await?);
        }
        Ok(NewAccount { account: AccountInfo::of(name.to_owned(), id), play_money })
    }
}
