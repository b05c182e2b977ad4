//! The `market` contract: listings, consent, escrow and the audit log.
//!
//! This file is the ink! layer, which must be one module. It names the messages of
//! `IMarket.sol` and `IMarket2.sol`, and hands each to its rule in `crates/protocol/src/market/`.
#![no_std]
#![no_main]

extern crate alloc;

mod abi;
mod books;
mod cohorts;
mod curve;
mod groth16;
mod money;
mod predecessor;
mod registry;
mod settlement;

#[ink::contract]
mod market {
    use alloc::{string::String, vec::Vec};

    use ink::sol::{DynBytes, FixedBytes};
    use twinmarket_common::{
        abi::{Revert, address, reply},
        host,
    };
    use twinmarket_protocol::{
        Amount, Attestation, Budget, Circuit, Coded, CohortId, GrantId, KeyHashes, Listing,
        ListingId, Measure, Name, OrderId, Refusal, Scalar, Set, SubscriptionId,
        abi::{IMarket as sol, IMarket2 as sol2},
        cohort::{Action, Path},
        market::{self as rules, Books as _},
    };

    use crate::{abi, books::Books, groth16, predecessor};

    /// The contract's storage.
    #[ink(storage)]
    pub struct Market {
        books: Books,
    }

    impl Market {
        /// Opens a market whose operator is the caller, for the models in `federation`'s registry.
        /// `predecessor` is a market of the caller's that it succeeds, or zero.
        #[ink(constructor)]
        pub fn new(
            federation: Address,
            aggregate_key: DynBytes,
            model_key: DynBytes,
            proving_key_hashes: [FixedBytes<32>; 2],
            predecessor: Address,
        ) -> Result<Self, Revert> {
            let hashes = KeyHashes(proving_key_hashes.map(|hash| hash.0));
            let keys = [&aggregate_key[..], &model_key[..]];
            Ok(Self {
                books: Books::open(address(federation), keys, hashes, address(predecessor))?,
            })
        }

        /// Lists a twin for the caller.
        #[ink(message, name = "createListing")]
        pub fn create_listing(
            &mut self,
            relayer: Address,
            snapshot: abi::Snapshot,
            base_price: u128,
            budget: u32,
        ) -> Result<u64, Revert> {
            let (relayer, snapshot) = (address(relayer), snapshot.checked()?);
            let price = Amount(base_price);
            Ok(rules::create_listing(&mut self.books, relayer, snapshot, price, Budget(budget))?.0)
        }

        /// Lists a twin for the caller, with a budget for each calendar month.
        #[ink(message, name = "createMonthlyListing")]
        pub fn create_monthly_listing(
            &mut self,
            relayer: Address,
            snapshot: abi::Snapshot,
            base_price: u128,
            per_month: u32,
        ) -> Result<u64, Revert> {
            let id = self.create_listing(relayer, snapshot, base_price, Listing::MAX_BUDGET.0)?;
            Ok(rules::make_monthly(&mut self.books, ListingId(id), Budget(per_month))
                .map(|()| id)?)
        }

        /// Lists again what the caller has withdrawn from the predecessor.
        #[ink(message, name = "moveListing")]
        pub fn move_listing(
            &mut self,
            previous: u64,
            relayer: Address,
            snapshot: abi::Snapshot,
            base_price: u128,
        ) -> Result<u64, Revert> {
            let previous = ListingId(previous);
            let earlier = (previous, &predecessor::listing(self.books.predecessor, previous)?);
            let (relayer, snapshot) = (address(relayer), snapshot.checked()?);
            let price = Amount(base_price);
            Ok(rules::move_listing(&mut self.books, earlier, relayer, snapshot, price)?.0)
        }

        /// Lays open the floors of a listing's snapshot.
        #[ink(message, name = "publishCoverage")]
        pub fn publish_coverage(
            &mut self,
            listing: u64,
            coverage: abi::Coverage,
        ) -> Result<(), Revert> {
            Ok(rules::publish_coverage(&mut self.books, ListingId(listing), coverage.checked()?)?)
        }

        /// Sets the snapshot that later offers are made against.
        #[ink(message, name = "postSnapshot")]
        pub fn post_snapshot(
            &mut self,
            listing: u64,
            snapshot: abi::Snapshot,
        ) -> Result<(), Revert> {
            Ok(rules::post_snapshot(&mut self.books, ListingId(listing), snapshot.checked()?)?)
        }

        /// Hands a listing to another relayer key.
        #[ink(message, name = "replaceRelayer")]
        pub fn replace_relayer(&mut self, listing: u64, relayer: Address) -> Result<(), Revert> {
            Ok(rules::replace_relayer(&mut self.books, ListingId(listing), address(relayer))?)
        }

        /// Withdraws a listing for good.
        #[ink(message)]
        pub fn delist(&mut self, listing: u64) -> Result<(), Revert> {
            Ok(rules::delist(&mut self.books, ListingId(listing))?)
        }

        /// Gives consent.
        #[ink(message)]
        pub fn grant(&mut self, listing: u64, terms: abi::Terms) -> Result<u64, Revert> {
            Ok(rules::give_consent(&mut self.books, ListingId(listing), terms.checked()?)?.0)
        }

        /// Withdraws consent for good.
        #[ink(message)]
        pub fn revoke(&mut self, grant: u64) -> Result<(), Revert> {
            Ok(rules::revoke(&mut self.books, GrantId(grant))?)
        }

        /// Makes an offer, with the payment as its escrow.
        #[ink(message, payable)]
        pub fn offer(&mut self, offer: abi::Offer) -> Result<u64, Revert> {
            Ok(rules::offer(&mut self.books, offer.checked()?, host::payment()?)?.0)
        }

        /// Lets an offer go ahead under a grant that asks for approval.
        #[ink(message)]
        pub fn approve(&mut self, order: u64) -> Result<(), Revert> {
            Ok(rules::approve(&mut self.books, OrderId(order))?)
        }

        /// Binds the buyer to pay for the key to the locked answer that they hold.
        #[ink(message)]
        pub fn confirm(&mut self, order: u64, confirmation: FixedBytes<32>) -> Result<(), Revert> {
            Ok(rules::confirm(&mut self.books, OrderId(order), Scalar::from_bytes(*confirmation)?)?)
        }

        /// Publishes the key with its proof, and pays the owner.
        #[ink(message)]
        pub fn settle(
            &mut self,
            order: u64,
            key: FixedBytes<32>,
            proof: DynBytes,
        ) -> Result<(), Revert> {
            Ok(self.books.settle(&[abi::Settlement { order, key, proof }]).map(drop)?)
        }

        /// Settles those of these orders that can be, with one check for all their proofs.
        #[ink(message, name = "settleBatch")]
        pub fn settle_batch(&mut self, settlements: Vec<abi::Settlement>) -> Result<u32, Revert> {
            Ok(self.books.settle(&settlements)?)
        }

        /// Refunds an order at the seller's wish.
        #[ink(message)]
        pub fn decline(&mut self, order: u64, reason: u8) -> Result<(), Revert> {
            Ok(rules::decline(&mut self.books, OrderId(order), reason)?)
        }

        /// Refunds an unconfirmed order at the buyer's wish.
        #[ink(message)]
        pub fn cancel(&mut self, order: u64) -> Result<(), Revert> {
            Ok(rules::cancel(&mut self.books, OrderId(order))?)
        }

        /// Refunds an overdue order at anyone's wish.
        #[ink(message)]
        pub fn expire(&mut self, order: u64) -> Result<(), Revert> {
            Ok(rules::expire(&mut self.books, OrderId(order))?)
        }

        /// Prepays a number of answers, and orders the first.
        #[ink(message, payable)]
        pub fn subscribe(
            &mut self,
            first: abi::Offer,
            answers: u32,
            period: u32,
        ) -> Result<u64, Revert> {
            let first = first.checked()?;
            Ok(rules::subscribe(&mut self.books, first, answers, period, host::payment()?)?.0)
        }

        /// Orders a subscription's next answer.
        #[ink(message)]
        pub fn renew(&mut self, subscription: u64, offer: abi::Offer) -> Result<u64, Revert> {
            Ok(rules::renew(&mut self.books, SubscriptionId(subscription), offer.checked()?)?.0)
        }

        /// Ends a subscription at either side's wish.
        #[ink(message, name = "endSubscription")]
        pub fn end_subscription(&mut self, subscription: u64) -> Result<(), Revert> {
            Ok(rules::end_subscription(&mut self.books, SubscriptionId(subscription))?)
        }

        /// Funds a cohort for its largest size.
        #[ink(message, payable, name = "offerCohort")]
        pub fn offer_cohort(&mut self, offer: abi::CohortOffer) -> Result<u64, Revert> {
            Ok(self.books.offer_cohort(offer.checked()?, None)?)
        }

        /// Funds a cohort that asks for a table.
        #[ink(message, payable, name = "offerTable")]
        pub fn offer_table(
            &mut self,
            offer: abi::CohortOffer,
            table: abi::Table,
        ) -> Result<u64, Revert> {
            Ok(self.books.offer_cohort(offer.checked()?, Some(table.checked()?))?)
        }

        /// Holds a place in a cohort for a listing's owner.
        #[ink(message, name = "takeSeat")]
        pub fn take_seat(&mut self, cohort: u64, grant: u64) -> Result<(), Revert> {
            Ok(rules::take_seat(&mut self.books, CohortId(cohort), GrantId(grant))?)
        }

        /// Gives an aggregator's key for a cohort.
        #[ink(message, name = "postCohortKey")]
        pub fn post_cohort_key(&mut self, cohort: u64, key: FixedBytes<32>) -> Result<(), Revert> {
            Ok(self.books.act_in(cohort, Action::PostKey { key: *key })?)
        }

        /// Enrols a listing's owner in a cohort.
        #[ink(message)]
        pub fn enrol(
            &mut self,
            cohort: u64,
            grant: u64,
            report: FixedBytes<32>,
        ) -> Result<(), Revert> {
            Ok(self
                .books
                .act_in(cohort, Action::Enrol { grant: GrantId(grant), report: *report })?)
        }

        /// Names the reports that an aggregator accepted.
        #[ink(message, name = "postCohortTally")]
        pub fn post_cohort_tally(
            &mut self,
            cohort: u64,
            tally: abi::CohortTally,
        ) -> Result<(), Revert> {
            Ok(self.books.act_in(cohort, Action::PostTally { tally: tally.into() })?)
        }

        /// Pays and charges a member whose report was accepted, at anyone's wish.
        #[ink(message)]
        pub fn claim(
            &mut self,
            cohort: u64,
            owner: Address,
            index: u32,
            siblings: Vec<FixedBytes<32>>,
        ) -> Result<(), Revert> {
            let path = Path { index, siblings: siblings.iter().map(|hash| hash.0).collect() };
            Ok(self.books.act_in(cohort, Action::Claim { owner: address(owner), path })?)
        }

        /// Frees what a member reserved and can no longer earn, at anyone's wish.
        #[ink(message, name = "releaseMember")]
        pub fn release_member(&mut self, cohort: u64, owner: Address) -> Result<(), Revert> {
            Ok(self.books.act_in(cohort, Action::Release { owner: address(owner) })?)
        }

        /// Returns to a cohort's buyer what can no longer be earned.
        #[ink(message, name = "endCohort")]
        pub fn end_cohort(&mut self, cohort: u64) -> Result<(), Revert> {
            Ok(self.books.act_in(cohort, Action::End)?)
        }

        /// Registers a buyer's public name, or removes it.
        #[ink(message, name = "nameBuyer")]
        pub fn name_buyer(&mut self, buyer: Address, name: String) -> Result<(), Revert> {
            Ok(rules::name_buyer(&mut self.books, address(buyer), Name::unless_empty(name)?)?)
        }

        /// Vouches for some metrics of a snapshot, or retracts.
        #[ink(message)]
        pub fn attest(
            &mut self,
            listing: u64,
            snapshot: abi::Snapshot,
            metrics: u32,
        ) -> Result<(), Revert> {
            let metrics = Set::<Measure>::from_bits(metrics).ok_or(Refusal::InvalidQuery)?.into();
            Ok(rules::attest(&mut self.books, ListingId(listing), snapshot.checked()?, metrics)?)
        }

        /// Pays an account what it is owed, at anyone's wish.
        #[ink(message)]
        pub fn withdraw(&mut self, account: Address) -> Result<(), Revert> {
            let account = address(account);
            Ok(host::pay(account, rules::withdraw(&mut self.books, account)?)?)
        }

        /// The version of the interface and the storage.
        #[ink(message)]
        pub fn version(&self) -> u32 {
            twinmarket_protocol::abi::MARKET_VERSION
        }

        /// The time by which deadlines and expiries are judged.
        #[ink(message)]
        pub fn clock(&self) -> u64 {
            host::now().0
        }

        /// The totals and the end of the log.
        #[ink(message)]
        pub fn status(&self) {
            reply::<sol::statusCall>(self.books.status.clone())
        }

        /// The key that a circuit's proofs are checked with.
        #[ink(message, name = "verifyingKey")]
        pub fn verifying_key(&self, circuit: u8) -> Result<DynBytes, Revert> {
            let circuit = Circuit::from_code(circuit).ok_or(Refusal::InvalidVerifyingKey)?;
            Ok(groth16::verifying_key(circuit).into())
        }

        /// A listing.
        #[ink(message, name = "getListing")]
        pub fn get_listing(&self, listing: u64) -> Result<(), Revert> {
            reply::<sol::getListingCall>(self.books.listing(ListingId(listing))?)
        }

        /// A grant.
        #[ink(message, name = "getGrant")]
        pub fn get_grant(&self, grant: u64) -> Result<(), Revert> {
            reply::<sol::getGrantCall>(self.books.grant(GrantId(grant))?)
        }

        /// An order.
        #[ink(message, name = "getOrder")]
        pub fn get_order(&self, order: u64) -> Result<(), Revert> {
            reply::<sol::getOrderCall>(self.books.order(OrderId(order))?)
        }

        /// A subscription.
        #[ink(message, name = "getSubscription")]
        pub fn get_subscription(&self, subscription: u64) -> Result<(), Revert> {
            reply::<sol::getSubscriptionCall>(
                self.books.subscription(SubscriptionId(subscription))?,
            )
        }

        /// A cohort.
        #[ink(message, name = "getCohort")]
        pub fn get_cohort(&self, cohort: u64) -> Result<(), Revert> {
            let found = self.books.cohorts.get(CohortId(cohort));
            reply::<sol::getCohortCall>(found.ok_or(Refusal::UnknownCohort)?)
        }

        /// An owner's place in a cohort.
        #[ink(message, name = "getCohortMember")]
        pub fn get_cohort_member(&self, cohort: u64, owner: Address) -> Result<(), Revert> {
            let found = self.books.members.get((CohortId(cohort), address(owner)));
            reply::<sol::getCohortMemberCall>(found.ok_or(Refusal::NotEnrolled)?)
        }

        /// A cohort's table, and how many in it have yet to report.
        #[ink(message, name = "rollOf")]
        pub fn roll_of(&self, cohort: u64) {
            reply::<sol2::rollOfCall>(self.books.roll(CohortId(cohort)))
        }

        /// The days that an owner's seat in a cohort reads.
        #[ink(message, name = "seatOf")]
        pub fn seat_of(&self, cohort: u64, owner: Address) {
            let days = self.books.seat(CohortId(cohort), address(owner));
            reply::<sol2::seatOfCall>(
                days.map_or([0; 2], |it| [it.first().number(), it.day_count()]),
            )
        }

        /// A buyer's registered name, which is empty if there is none.
        #[ink(message, name = "nameOf")]
        pub fn name_of(&self, buyer: Address) -> String {
            Name::or_empty(self.books.names.get(address(buyer)))
        }

        /// The metrics of a snapshot that an account vouches for.
        #[ink(message)]
        pub fn attested(
            &self,
            listing: u64,
            snapshot: abi::Snapshot,
            attester: Address,
        ) -> Result<u32, Revert> {
            let (listing, snapshot) = (ListingId(listing), snapshot.checked()?);
            let attestation = Attestation { listing, snapshot, attester: address(attester) };
            Ok(self.books.attested(&attestation).bits())
        }

        /// The market that this one succeeds.
        #[ink(message)]
        pub fn predecessor(&self) {
            reply::<sol2::predecessorCall>(self.books.predecessor)
        }

        /// What a listing of the predecessor has become here.
        #[ink(message, name = "movedTo")]
        pub fn moved_to(&self, previous: u64) -> u64 {
            self.books.moved_to(ListingId(previous)).map_or(0, |listing| listing.0)
        }

        /// The floors that were last published for a listing.
        #[ink(message, name = "coverageOf")]
        pub fn coverage_of(&self, listing: u64) {
            let claim = self.books.coverages.get(ListingId(listing));
            reply::<sol2::coverageOfCall>(claim.unwrap_or_default())
        }

        /// The most ε that a listing sells about any one month.
        #[ink(message, name = "budgetPerMonth")]
        pub fn budget_per_month(&self, listing: u64) -> u32 {
            self.books.budgets_per_month.get(ListingId(listing)).unwrap_or_default().0
        }

        /// The ε that is spent or reserved in each month of a year.
        #[ink(message, name = "usedInYear")]
        pub fn used_in_year(&self, listing: u64, year: u32) {
            let used = self.books.years.get((ListingId(listing), year)).unwrap_or_default();
            reply::<sol2::usedInYearCall>(used.map(|budget| budget.0))
        }

        /// What an offer on a listing must pay now.
        #[ink(message, name = "priceOf")]
        pub fn price_of(&self, listing: u64) -> Result<u128, Revert> {
            Ok(self.books.listing(ListingId(listing))?.price().0)
        }

        /// What an account can withdraw.
        #[ink(message, name = "creditOf")]
        pub fn credit_of(&self, account: Address) -> u128 {
            self.books.credit_of(address(account)).0
        }
    }
}
