//! Random moves. Each is built to suit the state, and then any part of it may be bent.

mod cohorts;
mod orders;

use std::collections::BTreeMap;

use rand::{
    Rng,
    rngs::StdRng,
    seq::{IteratorRandom, SliceRandom},
};
use twinmarket_audit::State;
use twinmarket_protocol::*;

use crate::{
    call::{Call, Move},
    chain::{self, Limits, UNIT},
    model::{DAY, HIGHEST_PRICE, last_report},
    stage::{MODEL, Stage, snapshot},
};

pub struct Director {
    random: StdRng,
    accounts: Vec<Address>,
    /// By order and confirmation.
    proofs: BTreeMap<(OrderId, Scalar), Settlement>,
}

/// Whether a subscription's consent and its last order leave it free to go on at `time`.
fn may_renew(state: &State, subscription: &Subscription, time: Timestamp) -> bool {
    let last = &state.orders[&subscription.latest_order];
    let (grant, listing) = (&state.grants[&last.offer.grant], &state.listings[&last.listing]);
    let is_free = subscription.remaining > 0 && last.state != OrderState::Offered;
    is_free && subscription.due <= time && grant.check_active(listing, time).is_ok()
}

impl Director {
    pub fn new(random: StdRng, stage: &Stage) -> Self {
        Self { random, accounts: stage.accounts(), proofs: BTreeMap::new() }
    }

    /// Mostly a moment on; now and then right up to an open deadline, or just past it.
    pub fn next_time(&mut self, state: &State) -> Timestamp {
        let now = chain::now();
        let orders = state.orders.values().filter(|it| it.state.is_open());
        let cohorts = state.cohorts.values().map(|it| it.offer);
        let edges = (orders.map(|it| it.offer.deadline))
            .chain(state.grants.values().map(|it| it.terms.expires))
            .chain(state.subscriptions.values().map(|it| Timestamp(it.due.0 - 1)))
            .chain(cohorts.flat_map(|it| {
                [it.closes, Timestamp(last_report(&it)), it.deadline, it.deadline.plus(90 * DAY)]
            }));
        // Nearer edges would keep most walks from ever reaching a new month.
        let renewals =
            state.subscriptions.values().filter(|it| may_renew(state, it, it.due)).map(|it| it.due);
        if let Some(due) =
            renewals.filter(|due| *due > now.plus(DAY)).min().filter(|_| self.one_in(25))
        {
            return due;
        }
        match edges.filter(|edge| (now..now.plus(100 * DAY)).contains(edge)).min() {
            Some(edge) if edge == now => now.plus(self.random.gen_range(0..2)),
            Some(edge) if self.one_in(40) => edge,
            _ => now.plus(self.random.gen_range(0..10)),
        }
    }

    /// Now and then too little of something.
    pub fn limits(&mut self) -> Limits {
        let (full, most_time) = (Limits::FULL, self.pick(&[4, 50, 150]) * 1_000_000_000);
        match self.random.gen_range(0..40) {
            0 | 1 => Limits { ref_time: self.random.gen_range(0..most_time), ..full },
            2 => Limits { proof_size: self.random.gen_range(0..250_000), ..full },
            3 => Limits { deposit: self.random.gen_range(0..500_000_000), ..full },
            _ => full,
        }
    }

    pub fn next_move(&mut self, stage: &Stage, state: &State) -> Move {
        let mut step = loop {
            let step = match self.random.gen_range(0..100) {
                0..16 => self.owners_move(state),
                16..18 => self.successors_move(stage, state),
                18..63 => self.sale_move(stage, state),
                63..69 => self.subscription_move(stage, state),
                69..91 => self.cohort_move(state),
                91..95 => self.vouching_move(state),
                _ => {
                    let owed = state.credits.keys().copied().choose(&mut self.random);
                    let account = owed.filter(|_| !self.one_in(5)).unwrap_or(self.anyone());
                    Some(Move::free(self.anyone(), Call::Withdraw(account)))
                }
            };
            if let Some(step) = step {
                break step;
            }
        };
        // A relayer can be an address that nobody here holds.
        if self.one_in(10) || !self.accounts.contains(&step.by) {
            step.by = self.anyone();
        }
        if self.one_in(100) {
            step.value += 1;
        }
        step
    }

    fn owners_move(&mut self, state: &State) -> Option<Move> {
        if state.listings.values().filter(|it| !it.delisted).count() < 4 || self.one_in(12) {
            let prices = [0, 1, 49, HIGHEST_PRICE, HIGHEST_PRICE + 1];
            let price = self.random.gen_range(1..2 * Amount::TOKEN.0);
            let price = Amount(if self.one_in(5) { self.pick(&prices) } else { price });
            let budget = self.pick(&[300, 1_000, 3_000, 1_000_000]);
            let budget = Budget(self.usually(budget, &[4, 5, 1_000_001]));
            let (relayer, snapshot) = (self.relayer(), self.snapshot());
            let call = if self.one_in(2) {
                Call::List { relayer, snapshot, price, budget }
            } else {
                let per_month = budget.min(Budget(self.pick(&[100, 250, 250, 1_000_001])));
                Call::ListMonthly { relayer, snapshot, price, per_month }
            };
            return Some(Move::free(self.anyone(), call));
        }
        let (id, listing) = self.record(&state.listings, |it| !it.delisted)?;
        let id = self.usually(id, &[ListingId(0), ListingId(u64::MAX)]);
        let call = match self.random.gen_range(0..20) {
            0..2 => return Some(Move::free(listing.relayer, Call::Post(id, self.snapshot()))),
            2..4 => Call::Replace(id, self.relayer()),
            4 => Call::Delist(id),
            5..7 => {
                let (id, grant) = self.record(&state.grants, |it| !it.revoked)?;
                return Some(Move::free(state.listings[&grant.listing].owner, Call::Revoke(id)));
            }
            _ => Call::Grant(id, self.terms()),
        };
        Some(Move::free(listing.owner, call))
    }

    /// A listing that moves, or floors of coverage.
    fn successors_move(&mut self, stage: &Stage, state: &State) -> Option<Move> {
        if self.one_in(2) {
            let (previous, earlier) = self.record(&stage.earlier, |_| true)?;
            let previous = self.usually(previous, &[ListingId(0), ListingId(9)]);
            let (relayer, snapshot) = (self.relayer(), self.snapshot());
            let call = Call::Move { previous, relayer, snapshot, price: Amount::TOKEN };
            return Some(Move::free(earlier.owner, call));
        }
        let (id, listing) = self.record(&state.listings, |it| !it.delisted)?;
        let code: u128 = self.pick(&[0, 1, 2, 7, 13, 14, 15]);
        let floors = Coverage::from_bits(code << (4 * self.random.gen_range(0..32)));
        let claim = CoverageClaim { floors, root: self.random.r#gen::<u64>().into() };
        Some(Move::free(listing.owner, Call::Cover(id, claim)))
    }

    fn terms(&mut self) -> Terms {
        let (now, [first, second]) = (chain::now(), self.aggregators());
        let (expires, max_sales) =
            (self.pick(&[900, DAY, 400 * DAY]), self.pick(&[2, 9, 99, u32::MAX]));
        let pairs =
            [None, Some([second, first]), Some([first, first]), Some([first, Address::ZERO])];
        Terms {
            buyer: self.one_in(8).then(|| self.anyone()),
            metrics: self.most::<Measure>().into(),
            features: self.most(),
            kinds: self.most::<QueryKind>().iter().filter(|_| !self.one_in(12)).collect(),
            models: vec![MODEL; self.usually(1, &[0, 16, 17])],
            aggregators: self.usually(Some([first, second]), &pairs),
            purposes: self.most(),
            max_epsilon: self.usually(Epsilon::MAX, &[Epsilon::MIN, Epsilon::ONE]),
            max_sales: self.usually(max_sales, &[0, 1]),
            expires: self.usually(now.plus(expires), &[now, Timestamp(u64::MAX)]),
            conditions: Condition::ALL.iter().copied().filter(|_| self.one_in(7)).collect(),
        }
    }

    fn vouching_move(&mut self, state: &State) -> Option<Move> {
        Some(match self.random.gen_range(0..5) {
            0..3 => {
                let name = Name::unless_empty(self.pick(&["", "An insurer", "A clinic"]).into());
                Move::free(state.status.operator, Call::Name(self.anyone(), name.unwrap()))
            }
            3 => {
                let (id, listing) = self.record(&state.listings, |it| !it.delisted)?;
                let other = self.snapshot();
                let call = Call::Attest(
                    id,
                    self.usually(listing.snapshot, &[other]),
                    self.most::<Measure>().into(),
                );
                Move::free(self.anyone(), call)
            }
            _ => {
                let (it, _) = self.record(&state.attestations, |_| true)?;
                Move::free(it.attester, Call::Attest(it.listing, it.snapshot, Set::EMPTY))
            }
        })
    }

    /// Enough for `price` in the chain's unit, or too little, or about all that a contract can count.
    fn payment(&mut self, state: &State, price: u128) -> u128 {
        let enough = price.div_ceil(UNIT);
        let room = (u128::MAX - state.status.escrowed.0 - state.status.credited.0) / UNIT;
        match self.random.gen_range(0..100) {
            0..5 => enough.saturating_sub(1),
            5..20 => enough.saturating_mul(2),
            20 => self.pick(&[room, room + 1, room / 2, u128::MAX / UNIT + 1]),
            _ => enough,
        }
    }

    fn snapshot(&mut self) -> Snapshot {
        let days = self.usually(366, &[1, 367]);
        snapshot(self.random.r#gen(), days, self.pick(&[0, 80, 85, 100]))
    }

    /// Mostly one account, as a clinic's relayer would be, so that batches span listings.
    fn relayer(&mut self) -> Address {
        let relayer = if self.one_in(3) { self.anyone() } else { self.accounts[3] };
        self.usually(relayer, &[Address::ZERO])
    }

    /// A person and a contract.
    fn aggregators(&self) -> [Address; 2] {
        [self.accounts[1], *self.accounts.last().unwrap()]
    }

    /// One that `suits`, or now and then any.
    fn record<'a, K: Copy, V>(
        &mut self,
        table: &'a BTreeMap<K, V>,
        suits: impl Fn(&V) -> bool,
    ) -> Option<(K, &'a V)> {
        let is_careless = self.one_in(12);
        let found =
            table.iter().filter(|(_, it)| is_careless || suits(it)).choose(&mut self.random);
        found.map(|(id, it)| (*id, it))
    }

    /// All of them, or now and then some or none.
    fn most<T: Coded>(&mut self) -> Set<T> {
        let chance = self.usually(1.0, &[0.5, 0.5, 0.0]);
        T::ALL.iter().copied().filter(|_| self.random.gen_bool(chance)).collect()
    }

    fn usually<T: Copy>(&mut self, usual: T, odd: &[T]) -> T {
        if self.one_in(25) { self.pick(odd) } else { usual }
    }

    fn anyone(&mut self) -> Address {
        *self.accounts.choose(&mut self.random).unwrap()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).unwrap()
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.random.gen_ratio(1, times)
    }
}
