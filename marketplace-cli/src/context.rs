//! What the global options lead to: the account, its files, and the market.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
    sync::Mutex,
};

use anyhow::{Context as _, Result, anyhow, bail};
use twinmarket_embedded::EmbeddedChain;
use twinmarket_federation::Board;
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{self as client, AccountId, Chain, Market, Wallet};
use twinmarket_protocol::Address;
use twinmarket_relayer::{Buyer, Holdings, Owner, Relayer};
use twinmarket_twin::{Timeline, Twin};
use twinmarket_vault::Vault;

use crate::{
    cli::Globals,
    home::{Home, Location},
    secrets::PasswordSource,
    shell::Shell,
};

/// The vaults inside an account's own.
pub const TWIN: &str = "twin";
pub const PURCHASES: &str = "purchases";
pub const AGGREGATOR: &str = "aggregator";

pub const NO_DEPLOYMENT: &str = "This home knows no market on that network. Load the operator's file with \
    `twinmarket init --deployment FILE`, or make one with `twinmarket deploy`.";

/// Accounts that stay unlocked, by name.
pub type Unlocked = Rc<RefCell<BTreeMap<String, Wallet>>>;

#[derive(Clone)]
pub struct Context {
    pub home: Home,
    pub account: Option<String>,
    pub chain: Option<String>,
    pub password: PasswordSource,
    pub shell: Shell,
    /// Only for a process that runs many commands on accounts of its own making.
    pub unlocked: Option<Unlocked>,
}

impl Context {
    pub fn new(globals: Globals, shell: Shell) -> Result<Self> {
        Ok(Self {
            home: Home::new(globals.home)?,
            account: globals.account,
            chain: globals.chain,
            password: PasswordSource::new(globals.password_file)?,
            shell,
            unlocked: None,
        })
    }

    /// The account named by `--account`, or else the only one.
    pub fn account(&self) -> Result<(String, AccountId)> {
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

    pub fn address(&self) -> Result<Address> {
        Ok(self.account()?.1.address())
    }

    pub fn wallet(&self) -> Result<Wallet> {
        let (name, _) = self.account()?;
        if let Some(wallet) = self.unlocked.as_ref().and_then(|it| it.borrow().get(&name).cloned())
        {
            return Ok(wallet);
        }
        Ok(self.home.keystore().unlock(&name, &self.password.existing(&name)?)?)
    }

    /// Keeps a new account unlocked, if this context does so.
    pub fn remember(&self, name: &str, wallet: &Wallet) {
        if let Some(unlocked) = &self.unlocked {
            unlocked.borrow_mut().insert(name.to_owned(), wallet.clone());
        }
    }

    /// The twin's files, without the account's signing key.
    pub fn twin_vault(&self) -> Result<Vault> {
        if self.unlocked.is_some() {
            return Ok(self.wallet()?.vault.child(TWIN)?);
        }
        let (name, _) = self.account()?;
        Ok(self
            .home
            .keystore()
            .unlock_vault(&name, &self.password.existing(&name)?)?
            .child(TWIN)?)
    }

    pub fn twin(&self) -> Result<Twin> {
        self.twin_vault().map(Twin::new)
    }

    pub fn timeline(&self) -> Result<Timeline> {
        Ok(self.twin()?.timeline()?)
    }

    pub fn owner(&self, market: &Market) -> Result<(Owner, Twin, Holdings)> {
        let Wallet { account, vault } = self.wallet()?;
        let vault = vault.child(TWIN)?;
        let holdings = Holdings::new(vault.clone());
        Ok((Owner::new(market.clone(), account, holdings.clone()), Twin::new(vault), holdings))
    }

    pub fn buyer(&self, market: &Market) -> Result<Buyer> {
        let Wallet { account, vault } = self.wallet()?;
        let mailbox = self.mailbox()?;
        Ok(Buyer::new(market.clone(), mailbox, account, vault.child(PURCHASES)?))
    }

    /// An account's name in this home, or its SS58 form.
    pub fn account_named(&self, text: &str) -> Result<AccountId> {
        AccountId::from_ss58(text).or_else(|| self.home.keystore().id(text).ok()).ok_or_else(|| {
            anyhow!("{text:?} is neither an address nor an account's name in this home. Give its 0x address, or see `twinmarket wallet list`.")
        })
    }

    /// A 0x address, or anything that [`Self::account_named`] takes.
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

    /// The two aggregators in a list of names or addresses.
    pub fn pair_named(&self, names: &[String]) -> Result<[Address; 2]> {
        let [first, second] = names else {
            bail!("Give exactly two aggregators, as FIRST,SECOND.")
        };
        Ok([self.address_named(first)?, self.address_named(second)?])
    }

    pub fn location(&self) -> Result<Location> {
        self.home.location(self.chain.as_deref())
    }

    pub fn mailbox(&self) -> Result<Mailbox> {
        let mailbox = match self.location()? {
            Location::Folder(folder) => folder.mailbox(),
            Location::Network(_) => {
                Mailbox::at(&self.home.deployment()?.context(NO_DEPLOYMENT)?.mailbox)?
            }
        };
        // A party that waits comes across the same blob again and again.
        let (shell, told) = (self.shell, Mutex::new(BTreeSet::new()));
        Ok(mailbox.telling_skipped(move |path| {
            if told.lock().is_ok_and(|mut told| told.insert(path.clone())) {
                shell.warn(format_args!(
                    "skipped {path} in the mailbox, as damaged, forged or replayed."
                ));
            }
        }))
    }

    pub async fn connect(&self) -> Result<Chain> {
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

    /// The market that this home uses on `chain`, if it has one.
    pub async fn market_on(&self, chain: &Chain) -> Result<Option<Market>> {
        let address = match self.location()? {
            Location::Folder(folder) => folder.market()?,
            Location::Network(_) => {
                self.home.deployment()?.map(|it| it.market_on(chain)).transpose()?
            }
        };
        let Some(address) = address else { return Ok(None) };
        Ok(Some(Market::at(chain, address).await?))
    }

    pub async fn market(&self) -> Result<Market> {
        let missing = match self.location()? {
            Location::Folder(_) => {
                "No market is deployed on this chain. Run `twinmarket init` first, or name another chain with --chain."
            }
            Location::Network(_) => NO_DEPLOYMENT,
        };
        self.market_on(&self.connect().await?).await?.context(missing)
    }

    /// Raises a twin's ledger to what the chain shows of `owner`, in case it came from an old backup.
    pub async fn count_what_is_spent(&self, twin_vault: &Vault, owner: Address) -> Result<()> {
        let (market, holdings) = (self.market().await?, Holdings::new(twin_vault.clone()));
        Ok(Relayer::new(market, self.mailbox()?, holdings, owner).catch_up().await?)
    }

    pub async fn board(&self) -> Result<Board> {
        Ok(Board::of(&self.market().await?, &self.mailbox()?).await?)
    }
}
