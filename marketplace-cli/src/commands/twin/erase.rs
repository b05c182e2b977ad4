//! `twin erase`.

use anyhow::Result;
use serde_json::json;
use twinmarket_federation::Board;
use twinmarket_node_client::Wallet;
use twinmarket_protocol::federation::{Action, Books};
use twinmarket_relayer::{Holdings, Owner, Relayer};
use twinmarket_vault as vault;

use crate::{
    context::{Context, TWIN},
    shell::Output,
};

const CAUTION: &str = "This revokes your consent, withdraws your listings, leaves your federations and destroys the twin for good.";
const UNPAID: &str = "an answer's key is out and may not be paid for yet. Start `twinmarket relayer run` afresh before \
     that order's deadline: one that is already running can no longer open the twin.";

pub async fn erase(context: &Context) -> Result<Output> {
    let wallet = context.wallet()?;
    context.shell.confirm(CAUTION)?;

    // Nothing can be read from a twin without its key, and revoking needs only the account's.
    if let Err(vault::Error::Damaged { .. }) = wallet.vault.child(TWIN) {
        wallet.vault.erase_child(TWIN, &[])?;
    }
    // Whatever goes wrong on the chain, the data is still erased.
    let left = leave_market(context, &wallet).await;
    let erase = |kept: &[&str]| wallet.vault.erase_child(TWIN, kept);
    let has_sent_keys = match wallet.vault.child(TWIN) {
        Ok(twin) => Holdings::new(twin).erase_with(erase).await?,
        Err(_) => erase(&[]).map(|()| false)?,
    };

    let erased =
        "Erased the twin, its key and its snapshots. Backups and exports are yours to delete.";
    Ok(match left {
        Ok((revoked, delisted)) => Output::new(
            json!({ "erased": true, "revoked": revoked, "delisted": delisted, "chain_error": null }),
            format!("Revoked {revoked} grant(s) and withdrew {delisted} listing(s).\n{erased}"),
        ),
        Err(error) => {
            context.shell.warn(format_args!(
                "listings may still show on the chain, though nothing can be sold from them. Run this again \
                 when the chain can be used. {error}"
            ));
            if has_sent_keys {
                context.shell.warn(UNPAID);
            }
            Output::new(json!({ "erased": true, "chain_error": error.to_string() }), erased)
        }
    })
}

/// Gives how many grants and listings were live.
async fn leave_market(context: &Context, wallet: &Wallet) -> Result<(usize, usize)> {
    let holdings = Holdings::new(wallet.vault.child(TWIN)?);
    let market = match context.market().await {
        Err(_) if !holdings.has_listed()? => return Ok((0, 0)),
        other => other?,
    };
    let owner = Owner::new(market.clone(), wallet.account.clone(), holdings.clone());
    let counts = owner.withdraw_everything().await?;

    // With consent gone, one pass refunds every open order, or settles one whose key is out.
    let mailbox = context.mailbox()?;
    let board = Board::of(&market, &mailbox).await?;
    let report =
        Relayer::new(market, mailbox, holdings, wallet.account.address()).run_once().await?;
    report.warnings.iter().for_each(|warning| context.shell.warn(warning));
    report.orders.into_iter().try_for_each(|(_, outcome)| outcome.map(drop))?;
    owner.reclaim_float().await?;

    // The opt-ins go with the twin, and rounds should not wait for a member who cannot report.
    let (me, records) = (wallet.account.address(), board.records().await?);
    for (&id, federation) in &records.federations {
        if !federation.finished && records.member(id, me).is_enrolled() {
            board.contract().act(&wallet.account, id, Action::Remove { account: me }).await?;
        }
    }
    Ok(counts)
}
