//! A cohort's table and seats, which only a market of the second generation has.

use alloy_sol_types::SolCall;
use twinmarket_protocol::{
    Address, Amount, CohortId, Day, Event, GrantId, Window,
    abi::IMarket2 as sol,
    cohort::{Offer, Roll, Table},
};

use crate::{Account, AccountId, Error, Market, View};

impl Market {
    /// Funds a cohort that asks for `table`, for its largest size. The offer's question is
    /// [`Table::question`].
    pub async fn offer_table(
        &self,
        buyer: &Account,
        offer: Offer,
        table: &Table,
    ) -> Result<CohortId, Error> {
        let call = self.table_call(offer, table)?;
        match self.send(buyer, &call, offer.price_of(offer.max_size)).await? {
            Event::TableAsked { cohort, .. } => Ok(cohort),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Checks that the contract would take that offer, and gives its fee and deposit.
    pub async fn cost_of_table(
        &self,
        buyer: AccountId,
        offer: Offer,
        table: &Table,
    ) -> Result<Amount, Error> {
        let call = self.table_call(offer, table)?.abi_encode();
        self.0.cost(buyer, &call, offer.price_of(offer.max_size)).await
    }

    /// Holds a place in a cohort for the owner of `grant`. It reserves nothing.
    pub async fn take_seat(
        &self,
        seller: &Account,
        id: CohortId,
        grant: GrantId,
    ) -> Result<(), Error> {
        self.check_has("A seat in a cohort")?;
        let call = sol::takeSeatCall { cohort: id.0, grant: grant.0 };
        self.send(seller, &call, Amount::ZERO).await.map(drop)
    }

    fn table_call(&self, offer: Offer, table: &Table) -> Result<sol::offerTableCall, Error> {
        self.check_has(format_args!("A cohort's {table}"))?;
        // The interface would read a metric with no edges as no bands at all.
        table.validate()?;
        Ok(sol::offerTableCall { offer: offer.into(), table: table.clone().into() })
    }
}

impl View {
    /// A cohort's table, and how many in it have yet to report.
    pub async fn roll(&self, id: CohortId) -> Result<Roll, Error> {
        let found = self.read_if_second(sol::rollOfCall { cohort: id.0 }).await?;
        found.map_or(Ok(Roll::default()), Roll::try_from).map_err(|_| Error::unreadable("table"))
    }

    /// The days that an owner's seat in a cohort reads. It is kept until they report, and after
    /// that only on a listing with a budget for each month.
    pub async fn seat(&self, id: CohortId, owner: Address) -> Result<Option<Window>, Error> {
        let call = sol::seatOfCall { cohort: id.0, owner: owner.into() };
        let Some([first, days @ 1..=u32::MAX]) = self.read_if_second(call).await? else {
            return Ok(None);
        };
        let ends = Day::from_number(first).zip(Day::from_number(first.saturating_add(days - 1)));
        let window = ends.and_then(|(first, last)| Window::new(first, last));
        window.map(Some).ok_or_else(|| Error::unreadable("seat"))
    }
}
