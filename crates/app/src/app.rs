//! What every operation starts from: the account, its files, and the market.

use std::{
    collections::BTreeSet,
    fmt::Display,
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock},
};

use anyhow::{Context as _, Result, anyhow, bail};
use twinmarket_audit::{Index, Reading};
use twinmarket_embedded::EmbeddedChain;
use twinmarket_federation::Board;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{self as client, AccountId, Chain, Market, Wallet};
use twinmarket_protocol::Address;
use twinmarket_sale::{Buyer, Holdings, Owner};
use twinmarket_vault::{Password, Vault};

use crate::{
    Dialog, Progress,
    dialog::Task,
    home::{Followed, Home, Location, PURCHASES, TWIN},
    market::MarketName,
};

pub(crate) const NO_DEPLOYMENT: &str = "This home knows no market on that network. Load the operator's file with \
    `twinmarket init --deployment FILE`, or make one with `twinmarket deploy`.";

/// A home, the account to act as, and the person to ask. Each operation connects to the chain for
/// itself, and asks for the password only if it needs the account's keys.
#[derive(Clone)]
pub struct App {
    pub(crate) home: Home,
    pub(crate) account: Option<String>,
    pub(crate) chain: Option<String>,
    pub(crate) market: Option<MarketName>,
    /// The successors that the home had followed, if later ones are to be ignored.
    pub(crate) followed: Option<Followed>,
    pub(crate) dialog: Arc<dyn Dialog>,
    /// The account's keys, once an operation has had to sign. It never holds another account's.
    pub(crate) unlocked: Arc<OnceLock<Wallet>>,
}

impl App {
    /// Uses the folder `home`, or else `~/.twinmarket`, and acts as its only account.
    pub fn new(home: Option<PathBuf>, dialog: impl Dialog + 'static) -> Result<Self> {
        Ok(Self {
            home: Home::new(home)?,
            account: None,
            chain: None,
            market: None,
            followed: None,
            dialog: Arc::new(dialog),
            unlocked: Arc::default(),
        })
    }

    /// The same home as the account of this name, which starts locked.
    pub fn acting_as(&self, account: &str) -> Self {
        Self { account: Some(account.to_owned()), ..self.locked() }
    }

    /// The same, holding no key.
    pub fn locked(&self) -> Self {
        Self { unlocked: Arc::default(), ..self.clone() }
    }

    /// The same home on another chain than the one that it was set up for: a node's `ws://` URL, an
    /// Ethereum RPC's `http://` URL, `embedded`, or the folder of an embedded chain.
    pub fn on_chain(&self, chain: &str) -> Self {
        Self { chain: Some(chain.to_owned()), ..self.clone() }
    }

    /// The same, with someone else to ask. An account that is unlocked stays so.
    pub fn with_dialog(&self, dialog: impl Dialog + 'static) -> Self {
        Self { dialog: Arc::new(dialog), ..self.clone() }
    }

    /// The name given to [`Self::acting_as`].
    pub fn chosen_account(&self) -> Option<&str> {
        self.account.as_deref()
    }

    /// Asks for the account's password now, so that no later operation has to.
    pub fn unlock(&self) -> Result<()> {
        self.wallet().map(drop)
    }

    /// The account's address.
    pub fn address(&self) -> Result<Address> {
        Ok(self.account()?.1.address())
    }

    /// The address that `text` stands for: a 0x address, an SS58 one, or an account's name.
    pub fn address_named(&self, text: &str) -> Result<Address> {
        if !text.starts_with("0x") {
            return Ok(self.account_named(text)?.address());
        }
        match text.parse() {
            Ok(Address::ZERO) => bail!("Nobody holds the zero address. Give another."),
            Ok(address) => Ok(address),
            Err(cause) => bail!("{text:?} is not an address: {cause}."),
        }
    }

    /// The market's address, once its code has been checked.
    pub async fn market_address(&self) -> Result<Address> {
        Ok(self.market().await?.address())
    }

    pub(crate) fn account_named(&self, text: &str) -> Result<AccountId> {
        AccountId::from_ss58(text).or_else(|| self.home.keystore().id(text).ok()).ok_or_else(|| {
            anyhow!("{text:?} is neither an address nor an account's name in this home. Give its 0x address, or see `twinmarket wallet list`.")
        })
    }

    /// The chosen account, or else the only one.
    pub(crate) fn account(&self) -> Result<(String, AccountId)> {
        let keystore = self.home.keystore();
        if let Some(name) = &self.account {
            return Ok((name.clone(), keystore.id(name)?));
        }
        match &keystore.list()?[..] {
            [only] => Ok(only.clone()),
            [] => bail!(
                "There is no account yet. Make one with `twinmarket wallet new NAME`, or bring one \
                 back with `twinmarket wallet import NAME`."
            ),
            several => {
                let names: Vec<&str> = several.iter().map(|(name, _)| name.as_str()).collect();
                bail!(
                    "There are several accounts ({}). Choose one with --account.",
                    names.join(", ")
                )
            }
        }
    }

    pub(crate) fn password(&self, account: &str) -> Result<Password> {
        Ok(Password::new(self.dialog.password(account)?.as_str()))
    }

    pub(crate) fn wallet(&self) -> Result<Wallet> {
        let (name, _) = self.account()?;
        if let Some(wallet) = self.unlocked.get() {
            return Ok(wallet.clone());
        }
        let wallet = self.home.keystore().unlock(&name, &self.password(&name)?)?;
        Ok(self.unlocked.get_or_init(|| wallet).clone())
    }

    /// The twin's files. It does not load the account's signing key, which a relayer must not hold.
    pub(crate) fn twin_vault(&self) -> Result<Vault> {
        let (name, _) = self.account()?;
        Ok(match self.unlocked.get() {
            Some(wallet) => wallet.vault.child(TWIN)?,
            None => {
                self.home.keystore().unlock_vault(&name, &self.password(&name)?)?.child(TWIN)?
            }
        })
    }

    pub(crate) fn owner(&self, market: &Market) -> Result<Owner> {
        let Wallet { account, vault } = self.wallet()?;
        Ok(Owner::new(market.clone(), account, Holdings::new(vault.child(TWIN)?)))
    }

    pub(crate) fn buyer(&self, market: &Market) -> Result<Buyer> {
        let Wallet { account, vault } = self.wallet()?;
        Ok(Buyer::new(market.clone(), self.mailbox()?, account, vault.child(PURCHASES)?))
    }

    pub(crate) fn location(&self) -> Result<Location> {
        self.home.location(self.chain.as_deref())
    }

    pub(crate) fn mailbox(&self) -> Result<Mailbox> {
        let mailbox = match self.location()? {
            Location::Folder(folder) => folder.mailbox(),
            Location::Network(_) => {
                Mailbox::at(&self.home.deployment()?.context(NO_DEPLOYMENT)?.mailbox)?
            }
        };
        // A party that waits comes across the same blob again and again.
        let dialog = self.dialog.clone();
        let told = Mutex::new(BTreeSet::new());
        Ok(mailbox.telling_skipped(move |path| {
            if told.lock().is_ok_and(|mut told| told.insert(path.clone())) {
                dialog.warn(&format!(
                    "skipped {path} in the mailbox, as damaged, forged or replayed."
                ));
            }
        }))
    }

    pub(crate) async fn connect(&self) -> Result<Chain> {
        Ok(match self.location()? {
            Location::Folder(folder) => Chain::connect(EmbeddedChain::open(&folder.0)?).await?,
            Location::Network(url) => match Chain::dial(&url).await {
                Err(unnamed @ client::Error::UnnamedChain) => {
                    self.home.deployment()?.ok_or(unnamed)?.dial(&url).await?
                }
                other => other?,
            },
        })
    }

    pub(crate) async fn board(&self) -> Result<Board> {
        self.board_of(&self.market().await?).await
    }

    pub(crate) async fn board_of(&self, market: &Market) -> Result<Board> {
        Ok(Board::of(market, &self.mailbox()?).await?)
    }

    /// Reads a contract through the home's index, and warns of whatever was wrong with the index.
    pub(crate) async fn indexed<T>(
        &self,
        read: impl AsyncFnOnce(&Index) -> Result<Reading<T>, client::Error>,
    ) -> Result<Reading<T>> {
        let task = self.busy("Reading the log");
        let reading = read(&self.home.index()).await?;
        drop(task);
        reading.warnings.iter().for_each(|warning| self.warn(warning));
        Ok(reading)
    }

    pub(crate) fn say(&self, text: impl Display) {
        self.dialog.say(&text.to_string());
    }

    pub(crate) fn warn(&self, text: impl Display) {
        self.dialog.warn(&text.to_string());
    }

    pub(crate) fn begin(&self, progress: Progress<'_>) -> Task<'_> {
        Task::begin(&*self.dialog, progress)
    }

    pub(crate) fn busy(&self, task: &str) -> Task<'_> {
        self.begin(Progress::Busy(task))
    }
}
