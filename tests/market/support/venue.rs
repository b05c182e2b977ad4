//! Where a test's world is set: which chain, through which endpoint, with which kind of account.

use std::cell::RefCell;

use super::*;

/// The seed of the development chains' first funded Substrate account.
const RICH_SEED: &str = "e5be9a5092b81bca64be81d212e7f2f9eba183bb7a90954f7b76361f6edb5c0a";
/// Anvil's phrase, whose first account those chains fund too.
const RICH_PHRASE: &str = "test test test test test test test test test test test junk";

#[derive(Clone, Default)]
pub enum Venue {
    #[default]
    Embedded,
    EmbeddedWithEthereumAccounts,
    /// A development chain's node, with Substrate accounts.
    Subxt(String),
    /// The Ethereum RPC in front of one, with Ethereum accounts. All that the rich account sends
    /// goes through the one connection given, as Ethereum JSON-RPC cannot share a key's nonces.
    Alloy(String, Chain),
}

thread_local! {
    static CURRENT: RefCell<Venue> = RefCell::default();
}

impl Venue {
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Sets every later world of this thread here.
    pub fn enter(&self) {
        CURRENT.set(self.clone());
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Subxt(_) => "over subxt",
            Self::Alloy(..) => "over alloy",
            _ => "on the embedded chain",
        }
    }

    pub fn new_account(&self) -> Account {
        match self {
            Self::Embedded | Self::Subxt(_) => Account::from_seed(&rand::random()),
            _ => Account::ethereum_from_seed(&rand::random()),
        }
    }

    /// The chain, an account with money to give, and the embedded chain in `dir` if it is that.
    pub async fn open(&self, dir: &Path) -> (Chain, Account, Option<EmbeddedChain>) {
        match self {
            Self::Subxt(url) => {
                let rich = Account::from_seed(&hex::FromHex::from_hex(RICH_SEED).unwrap());
                (Chain::dial(url).await.unwrap(), rich, None)
            }
            Self::Alloy(url, bank) => {
                let (chain, funder) = (Chain::dial(url).await.unwrap(), self.new_account());
                bank.transfer(&rich_ethereum_key().into(), funder.id(), of("1000")).await.unwrap();
                while !chain.is_known(funder.id()).await.unwrap() {
                    tokio::time::sleep(Duration::from_millis(200)).await;
                }
                (chain, funder, None)
            }
            _ => {
                let embedded = EmbeddedChain::open_or_create(dir).unwrap();
                let faucet = Account::from_seed(&embedded.faucet_seed().unwrap());
                (Chain::connect(embedded.clone()).await.unwrap(), faucet, Some(embedded))
            }
        }
    }
}

pub fn rich_ethereum_key() -> EthereumKey {
    EthereumKey::from_phrase(&Phrase::parse(RICH_PHRASE).unwrap()).unwrap()
}
