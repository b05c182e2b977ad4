//! Taking a listing to the market's successor.

use anyhow::{Result, bail};
use serde::Serialize;
use twinmarket_node_client::Market;
use twinmarket_protocol::{Address, ListingId};
pub use twinmarket_sale::owner::CarriedGrant;
use twinmarket_sale::owner::Departure;

use super::{MarketName, UnderWay};
use crate::{
    App,
    listing::{ListingDetail, SnapshotInfo},
};

/// A listing on the successor.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Moved {
    #[serde(flatten)]
    pub listing: ListingDetail,
    pub market: Address,
    /// Its number on the earlier market.
    pub previous: ListingId,
    /// Whether this very operation changed anything.
    pub moved: bool,
    /// What each grant that was carried over has become.
    pub carried: Vec<CarriedGrant>,
    /// Who vouched for its last snapshot there, and does not for the new one.
    pub attestations_lost: Vec<Address>,
}

impl App {
    /// Withdraws a listing of the earlier market, and lists it on the successor with the same days,
    /// price, budget, history and schedule, and what is left of its grants. Run again, it finishes a
    /// move that was cut short.
    pub async fn move_listing(&self, previous: ListingId) -> Result<Moved> {
        let markets = self.markets().await?;
        let [.., earlier, newest] = &markets[..] else {
            self.market().await?.check_has("Moving a listing")?;
            bail!("This market succeeds no other, so there is no listing to move.");
        };
        let owner = self.owner(newest)?;
        let departure = owner.plan_move(earlier, previous).await?;

        let state = self.indexed(async |it| it.market_state(earlier).await).await?.content;
        let last_snapshot = state.listings.get(&previous).map(|listing| listing.snapshot);
        let attestations = state.attestations_of(previous).map(|(attestation, _)| attestation);
        let lost = attestations.filter(|it| Some(it.snapshot) == last_snapshot);
        let attestations_lost: Vec<_> = lost.map(|it| it.attester).collect();
        if let Some(departure) = &departure {
            let on_it = UnderWay::of(&state, |buyer, id, _| buyer.is_some() && id == previous);
            self.agree_to_move(previous, departure, &on_it, &attestations_lost)?;
        }

        let arrival = owner.move_listing(earlier, previous, departure.as_ref()).await?;
        Ok(Moved {
            listing: self
                .on_market(MarketName::Number(markets.len()))
                .listing(arrival.listing)
                .await?,
            market: newest.address(),
            previous,
            moved: arrival.has_changed,
            carried: arrival.grants,
            attestations_lost,
        })
    }

    /// A revocation on `market` holds for the copy that a move has made of the grant. It gives
    /// whether there was one to revoke.
    pub(crate) async fn revoke_copies(&self, market: &Market, listing: ListingId) -> Result<bool> {
        let markets = self.markets_of(self.address()?).await?;
        let [.., earlier, newest] = &markets[..] else { return Ok(false) };
        if earlier.address() != market.address() {
            return Ok(false);
        }
        let copies = self.owner(newest)?.revoke_copies(market, listing).await?;
        for copy in &copies {
            self.say(format_args!("Revoked its copy too: grant {copy} of the newest market."));
        }
        Ok(!copies.is_empty())
    }

    /// Once its owner withdraws a listing, no move that was cut short may list it again unasked.
    /// Trouble with the twin is no reason to leave the listing on sale.
    pub(crate) fn abandon_move(&self, market: &Market, listing: ListingId) -> Result<()> {
        if !self.home.followed()?.is_empty()
            && let Err(cause) = self.owner(market).and_then(|it| Ok(it.abandon_move(listing)?))
        {
            self.warn(format_args!(
                "an unfinished move of this listing may still be noted. {cause}"
            ));
        }
        Ok(())
    }

    /// Whatever would put more on sale than the listing has now needs a clear yes.
    fn agree_to_move(
        &self,
        id: ListingId,
        departure: &Departure,
        on_it: &UnderWay,
        attesters: &[Address],
    ) -> Result<()> {
        let mut lines = vec![format!(
            "This withdraws listing {id} from the earlier market and lists its days, {}, on the successor.",
            departure.snapshot.range
        )];
        if let count @ 1.. = on_it.open_orders {
            lines.push(format!(
                "It has {count} open order(s), which will be refunded. Only one whose key is out still settles."
            ));
        }
        // Anyone can start any number of them, so the owner is not made to pay for ending each.
        if let count @ 1.. = on_it.subscriptions {
            lines.push(format!(
                "It has {count} subscription(s), which get no more answers. Each stays prepaid until \
                 its buyer collects when the next is due, or either of you runs `twinmarket subscription end`."
            ));
        }
        for attester in attesters {
            lines.push(format!("The attestation by {attester} is lost. Ask them for a new one."));
        }
        if departure.was_withdrawn {
            lines.push(format!(
                "You had withdrawn listing {id}. Moving it puts it on sale again, under every grant \
                 that you did not revoke."
            ));
        }
        if let Some(changes) = &departure.changes {
            lines.push(format!(
                "Your twin now differs from the listed snapshot in {changes}, and the new snapshot \
                 sells what the twin holds. {}",
                SnapshotInfo::from(departure.snapshot)
            ));
        }
        let notice = lines.join("\n");
        if departure.was_withdrawn || departure.changes.is_some() {
            self.dialog.confirm(&notice)
        } else {
            self.dialog.review(&notice)
        }
    }
}
