//! What only a market of the second generation has.
//!
//! On one of the first, each read here finds nothing, and each call says that it needs the newer
//! market.

use twinmarket_protocol::{
    Address, Amount, Budget, Coded, CoverageClaim, Event, Generation, Listing, ListingId, Measure,
    MonthlyBudget, Offer, Period, Query, QueryKind, Set, Snapshot, Terms, Window,
    abi::IMarket2 as sol,
};

use crate::{Account, Error, Market, View};

impl Market {
    /// The markets that this one succeeds, oldest first, and then itself.
    pub async fn lineage(&self) -> Result<Vec<Self>, Error> {
        let mut markets = vec![self.clone()];
        while markets[0].generation() != Generation::First
            && let Some(address) = markets[0].view().await?.predecessor().await?
        {
            if markets.iter().any(|market| market.address() == address) {
                return Err(Error::unreadable("predecessor"));
            }
            markets.insert(0, Self::at(self.chain(), address).await?);
        }
        Ok(markets)
    }

    /// As [`Self::create_listing`], with a budget for each calendar month.
    pub async fn create_monthly_listing(
        &self,
        owner: &Account,
        relayer: Address,
        snapshot: Snapshot,
        base_price: Amount,
        per_month: Budget,
    ) -> Result<ListingId, Error> {
        self.check_has("A budget for each month")?;
        let call = sol::createMonthlyListingCall {
            relayer: relayer.into(),
            snapshot: snapshot.into(),
            basePrice: base_price.0,
            budgetPerMonth: per_month.0,
        };
        match self.send(owner, &call, Amount::ZERO).await? {
            Event::BudgetMadeMonthly { listing, .. } => Ok(listing),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Lists again what `owner` has withdrawn from the predecessor, with its budget and history.
    pub async fn move_listing(
        &self,
        owner: &Account,
        previous: ListingId,
        relayer: Address,
        snapshot: Snapshot,
        base_price: Amount,
    ) -> Result<ListingId, Error> {
        self.check_has("Moving a listing")?;
        let call = sol::moveListingCall {
            previous: previous.0,
            relayer: relayer.into(),
            snapshot: snapshot.into(),
            basePrice: base_price.0,
        };
        match self.send(owner, &call, Amount::ZERO).await? {
            Event::ListingMoved { listing, .. } => Ok(listing),
            _ => Err(Error::unreadable("receipt")),
        }
    }

    /// Lays open the floors of a listing's snapshot.
    pub async fn publish_coverage(
        &self,
        owner: &Account,
        listing: ListingId,
        claim: CoverageClaim,
    ) -> Result<(), Error> {
        self.check_has("Coverage")?;
        let call = sol::publishCoverageCall { listing: listing.0, coverage: claim.into() };
        self.send(owner, &call, Amount::ZERO).await.map(drop)
    }

    /// Checks that the market has each of these measures.
    pub fn check_knows(&self, measures: Set<Measure>) -> Result<(), Error> {
        let mut later = measures.iter().filter(|measure| measure.metric().is_none());
        later.try_for_each(|it| self.check_has(format_args!("The metric `{}`", it.name())))
    }

    /// Checks that the market has each of these kinds.
    pub fn check_takes(&self, kinds: Set<QueryKind>) -> Result<(), Error> {
        let mut later = kinds.iter().filter(|kind| *kind > QueryKind::Cohort);
        later.try_for_each(|it| self.check_has(format_args!("The kind `{}`", it.name())))
    }

    pub(crate) fn check_takes_terms(&self, terms: &Terms) -> Result<(), Error> {
        self.check_knows(terms.metrics.measures()).and(self.check_takes(terms.kinds))
    }

    pub(crate) fn check_takes_offer(&self, offer: &Offer) -> Result<(), Error> {
        match offer.query {
            Query::Figure(_) => self.check_has("This question"),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_takes_period(&self, code: u32) -> Result<(), Error> {
        match Period::from_code(code) {
            Some(Period::Months(_)) => self.check_has("A period of calendar months"),
            _ => Ok(()),
        }
    }
}

impl View {
    /// The market that this one succeeds.
    pub async fn predecessor(&self) -> Result<Option<Address>, Error> {
        let found = self.read_if_second(sol::predecessorCall {}).await?;
        Ok(found.map(Address::from).filter(|address| *address != Address::ZERO))
    }

    /// What a listing of the predecessor has become here.
    pub async fn moved_to(&self, previous: ListingId) -> Result<Option<ListingId>, Error> {
        let found = self.read_if_second(sol::movedToCall { previous: previous.0 }).await?;
        Ok(found.filter(|number| *number != 0).map(ListingId))
    }

    /// The floors that were last published for a listing. They are still to be checked against its
    /// snapshot.
    pub async fn coverage_claim(&self, id: ListingId) -> Result<Option<CoverageClaim>, Error> {
        let found = self.read_if_second(sol::coverageOfCall { listing: id.0 }).await?;
        let found = found.filter(|raw| raw.floors != 0).map(CoverageClaim::try_from);
        found.transpose().map_err(|_| Error::unreadable("coverage"))
    }

    /// A listing's budget if it is one for each month, with what is taken in the years of `window`.
    pub async fn monthly_budget(
        &self,
        id: ListingId,
        listing: &Listing,
        window: Window,
    ) -> Result<Option<MonthlyBudget>, Error> {
        if !listing.may_be_monthly() {
            return Ok(None);
        }
        let found = self.read_if_second(sol::budgetPerMonthCall { listing: id.0 }).await?;
        let Some(per_month @ 1..) = found else { return Ok(None) };
        let mut budget = MonthlyBudget::new(Budget(per_month));
        for year in MonthlyBudget::years_of(window) {
            let used = self.read(sol::usedInYearCall { listing: id.0, year }).await?;
            *budget.year_mut(year) = used.map(Budget);
        }
        Ok(Some(budget))
    }

    pub(crate) async fn read_if_second<C: alloy_sol_types::SolCall>(
        &self,
        call: C,
    ) -> Result<Option<C::Return>, Error> {
        match self.generation {
            Generation::First => Ok(None),
            _ => self.read(call).await.map(Some),
        }
    }
}
