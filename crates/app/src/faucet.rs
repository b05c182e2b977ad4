//! The embedded chain's play money.

use anyhow::Result;
use twinmarket_embedded::EmbeddedChain;
use twinmarket_node_client::{Account, AccountId, Chain};
use twinmarket_protocol::Amount;

use crate::home::{ChainFolder, Home};

/// An embedded chain with the account that hands out its play money.
pub struct Faucet {
    pub chain: Chain,
    pub account: Account,
}

impl Faucet {
    /// 1,000 tokens to spend, and the 0.001 that the chain keeps back in every account.
    const GIFT: Amount = Amount(1_000_001 * (Amount::TOKEN.0 / 1_000));

    /// Starts the chain if there is none.
    pub async fn open(home: &Home, folder: &ChainFolder) -> Result<Self> {
        home.create()?;
        let embedded = EmbeddedChain::open_or_create(&folder.0)?;
        let account = Account::from_seed(&embedded.faucet_seed()?);
        Ok(Self { chain: Chain::connect(embedded).await?, account })
    }

    /// Funds an account that the chain has never seen.
    pub async fn welcome(&self, id: AccountId) -> Result<()> {
        if !self.chain.is_known(id).await? {
            self.chain.transfer(&self.account, id, Self::GIFT).await?;
        }
        Ok(())
    }
}
