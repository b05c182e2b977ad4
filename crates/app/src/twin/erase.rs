//! Leaving the market, and destroying the twin.

use anyhow::Result;
use serde::Serialize;
use twinmarket_node_client::{Account, Market, Wallet};
use twinmarket_protocol::federation::{Action, Books};
use twinmarket_relayer::Relayer;
use twinmarket_sale::{Holdings, Owner};
use twinmarket_vault as vault;

use crate::{App, home::TWIN};

const CAUTION: &str = "This revokes your consent, withdraws your listings, leaves your federations and destroys the twin for good.";
const UNPAID: &str = "an answer's key is out and may not be paid for yet. Start `twinmarket relayer run` afresh before \
     that order's deadline: one that is already running can no longer open the twin.";

/// A twin that is gone.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Erased {
    /// Always true: a twin that could not be erased gives an error.
    pub erased: bool,
    /// `None` if the chain could not be told.
    #[serde(flatten)]
    pub withdrawn: Option<Withdrawn>,
    /// Why it could not.
    pub chain_error: Option<String>,
}

/// How many grants and listings were live.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Withdrawn {
    pub revoked: usize,
    pub delisted: usize,
}

impl App {
    /// Revokes and delists everything on every market, then destroys the twin, its key and its
    /// snapshots. The data is erased whatever goes wrong on the chain. The account and the privacy
    /// ledger stay.
    pub async fn erase_twin(&self) -> Result<Erased> {
        let Wallet { account, vault } = self.wallet()?;
        self.dialog.confirm(CAUTION)?;

        let erase = |kept: &[&str]| vault.erase_child(TWIN, kept);
        let mut twin = vault.child(TWIN);
        // Nothing can be read from a twin without its key, and revoking needs only the account's.
        if let Err(vault::Error::Damaged { .. }) = twin {
            erase(&[])?;
            twin = vault.child(TWIN);
        }
        let mut has_sent_keys = false;
        let withdrawn = match twin.map(Holdings::new) {
            Ok(holdings) => {
                let withdrawn = self.leave_markets(&account, &holdings).await;
                has_sent_keys = holdings.erase_with(erase).await?;
                withdrawn
            }
            Err(unreadable) => {
                erase(&[])?;
                Err(unreadable.into())
            }
        };

        let chain_error = withdrawn.as_ref().err().map(ToString::to_string);
        if let Some(error) = &chain_error {
            self.warn(format_args!(
                "listings may still show on the chain, though nothing can be sold from them. Run this again \
                 when the chain can be used. {error}"
            ));
            if has_sent_keys {
                self.warn(UNPAID);
            }
        }
        Ok(Erased { erased: true, withdrawn: withdrawn.ok(), chain_error })
    }

    async fn leave_markets(&self, account: &Account, holdings: &Holdings) -> Result<Withdrawn> {
        let rejoined = self.rejoin(account.address(), holdings).await;
        let newest = match self.newest_market().await {
            Err(_) if !holdings.has_listed()? => return Ok(Withdrawn::default()),
            other => other?,
        };
        let markets = newest.lineage().await?;
        let owner_on =
            |market: &Market| Owner::new(market.clone(), account.clone(), holdings.clone());
        // Trouble on one market is no reason to leave consent standing on another.
        let mut outcomes = Vec::new();
        for market in &markets {
            outcomes.push(owner_on(market).withdraw_everything().await);
        }
        let mut withdrawn = Withdrawn::default();
        for outcome in outcomes {
            let (revoked, delisted) = outcome?;
            withdrawn.revoked += revoked;
            withdrawn.delisted += delisted;
        }
        rejoined?;

        // With consent gone, one pass refunds every open order, or settles one whose key is out.
        let me = account.address();
        let board = self.board_of(&newest).await?;
        for market in markets {
            let mut relayer = Relayer::new(market, self.mailbox()?, holdings.clone(), me);
            let report = relayer.run_once().await?;
            report.warnings.iter().for_each(|warning| self.warn(warning));
            report.orders.into_iter().try_for_each(|(_, outcome)| outcome.map(drop))?;
        }
        owner_on(&newest).reclaim_float().await?;

        // The opt-ins go with the twin, and rounds should not wait for a member who cannot report.
        let records = board.records().await?;
        for (&id, federation) in &records.federations {
            if !federation.finished && records.member(id, me).is_enrolled() {
                board.contract().act(account, id, Action::Remove { account: me }).await?;
            }
        }
        Ok(withdrawn)
    }
}
