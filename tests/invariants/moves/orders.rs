//! Moves in sales and subscriptions.

use std::{cell::RefCell, collections::BTreeMap};

use rand::{Rng, SeedableRng, rngs::StdRng};
use twinmarket_audit::State;
use twinmarket_proofs::noise_table_for;
use twinmarket_protocol::{OrderState::*, *};

use super::{Director, may_renew};
use crate::{
    call::{Attempt, Call, Move},
    chain,
    model::{DAY, price_of},
    stage::{MODEL, Stage, snapshot},
};

/// Working one out takes longer than a step.
fn noise_table(query: Query, epsilon: Option<Epsilon>) -> Scalar {
    type Question = (QueryKind, bool, Option<String>, Option<Epsilon>);
    thread_local!(static KNOWN: RefCell<BTreeMap<Question, Scalar>> = RefCell::default());
    let rule = query.days().map(|it| format!("{:?} {:?}", it.measure(), it.rule()));
    let question = (query.kind(), query.aggregate().is_some(), rule, epsilon);
    KNOWN.with_borrow_mut(|known| {
        *known.entry(question).or_insert_with(|| noise_table_for(query, epsilon))
    })
}

impl Director {
    pub fn honest(&mut self, stage: &Stage, id: OrderId, order: &Order) -> Settlement {
        let proof = self.proofs.entry((id, order.confirmation));
        // Not from the walk's own generator, or how often it probes would change its moves.
        *proof.or_insert_with(|| stage.prove(id, order, &mut StdRng::seed_from_u64(id.0)))
    }

    pub(super) fn sale_move(&mut self, stage: &Stage, state: &State) -> Option<Move> {
        let in_time = |order: &Order| chain::now() <= order.offer.deadline;
        let order = |suits: &dyn Fn(&Order) -> bool, director: &mut Self| {
            let (id, order) = director.record(&state.orders, suits)?;
            Some((id, order, &state.listings[&order.listing]))
        };
        Some(match self.random.gen_range(0..45) {
            0..15 => {
                let (by, offer, price) = self.offer(stage, state)?;
                Move { by, call: Call::Offer(offer), value: self.payment(state, price) }
            }
            15..29 => {
                let is_open = |it: &Order| {
                    let grant = &state.grants[&it.offer.grant];
                    in_time(it) && !grant.revoked && !it.awaits_approval(grant)
                };
                let (id, order, _) = order(&|it| it.state == Offered && is_open(it), self)?;
                Move::free(order.buyer, Call::Confirm(id, self.random.r#gen::<u64>().into()))
            }
            29..32 => {
                let waits = |it: &Order| it.awaits_approval(&state.grants[&it.offer.grant]);
                let (id, _, listing) = order(&|it| it.state == Offered && waits(it), self)?;
                Move::free(listing.owner, Call::Approve(id))
            }
            32..35 => {
                let (id, order, listing) = order(&|it| it.state == Confirmed, self)?;
                let by = self.pick(&[order.settler, listing.relayer, listing.owner]);
                Move::free(by, Call::Settle(self.attempt(stage, id, order)))
            }
            35..38 => {
                let (_, first, _) = order(&|it| it.state == Confirmed, self)?;
                let mut attempts = Vec::new();
                for _ in 0..self.random.gen_range(0..7) {
                    let suits = |it: &Order| it.state == Confirmed && it.settler == first.settler;
                    let (id, order, _) = order(&suits, self)?;
                    attempts.push(self.attempt(stage, id, order));
                }
                Move::free(first.settler, Call::Batch(attempts))
            }
            38..40 => {
                let (id, _, listing) = order(&|it| it.state.is_open(), self)?;
                Move::free(listing.relayer, Call::Decline(id, self.pick(RefundReason::ALL)))
            }
            40..42 => {
                let (id, order, _) = order(&|it| it.state.is_open(), self)?;
                Move::free(order.buyer, Call::Cancel(id))
            }
            _ => {
                let is_due = |it: &Order| it.state.is_open() && chain::now() >= it.offer.deadline;
                let (id, ..) = order(&is_due, self)?;
                Move::free(self.anyone(), Call::Expire(id))
            }
        })
    }

    pub(super) fn subscription_move(&mut self, stage: &Stage, state: &State) -> Option<Move> {
        if self.one_in(4) {
            let (by, first, price) = self.offer(stage, state)?;
            let answers = self.usually(3, &[0, 1, 1_000, 1_001]);
            let [none, one, three, too_many] = [0, 1, 3, 13].map(|months| (1 << 31) + months);
            let period = self.pick(&[60, 60, one, one, three]);
            let period = self.usually(period, &[59, none, too_many, u32::MAX]);
            let value = self.payment(state, price * u128::from(answers));
            return Some(Move { by, call: Call::Subscribe { first, answers, period }, value });
        }
        let due = self.record(&state.subscriptions, |it| may_renew(state, it, chain::now()));
        let (id, subscription) =
            due.or_else(|| self.record(&state.subscriptions, |it| !it.ended))?;
        let listing = &state.listings[&subscription.listing];
        if self.one_in(4) {
            return Some(Move::free(
                self.pick(&[subscription.buyer, listing.relayer]),
                Call::End(id),
            ));
        }
        let (last, nonce) = (state.orders[&subscription.latest_order].offer, self.random.r#gen());
        let query = if self.one_in(12) { self.about_days(listing) } else { last.query };
        let offer = Offer {
            query,
            noise_table: noise_table(query, last.epsilon),
            snapshot: listing.snapshot.commitment,
            nonce: self.usually(nonce, &[last.nonce]),
            purpose: self.usually(last.purpose, Purpose::ALL),
            deadline: self.deadline(),
            ..last
        };
        Some(Move::free(subscription.buyer, Call::Renew(id, offer)))
    }

    /// With its buyer and its price.
    fn offer(&mut self, stage: &Stage, state: &State) -> Option<(Address, Offer, u128)> {
        let is_live = |it: &Grant| {
            !it.revoked && !state.listings[&it.listing].delisted && chain::now() <= it.terms.expires
        };
        let (id, grant) = self.record(&state.grants, is_live)?;
        let listing = &state.listings[&grant.listing];
        let query = if self.one_in(4) {
            let terms = stage.model.terms;
            let terms = self.usually(terms, &[ModelTerms { commitment: 8.into(), ..terms }]);
            let model = self.usually(MODEL, &[ModelId(2)]);
            Query::Model(ModelQuery { model, detail: self.pick(Detail::ALL), terms })
        } else {
            self.about_days(listing)
        };
        let epsilon = Epsilon::from_hundredths(self.pick(&[5, 50, 100, 200, 800]));
        let epsilon = epsilon.filter(|_| query.kind() != QueryKind::Score);
        let offer = Offer {
            grant: self.usually(id, &[GrantId(0)]),
            snapshot: self.usually(listing.snapshot.commitment, &[Scalar::ZERO]),
            query,
            epsilon: if self.one_in(40) { Some(Epsilon::ONE).xor(epsilon) } else { epsilon },
            purpose: self.pick(Purpose::ALL),
            nonce: self.random.r#gen(),
            noise_table: noise_table(query, epsilon),
            buyer_key: self.random.r#gen(),
            deadline: self.deadline(),
        };
        Some((grant.terms.buyer.unwrap_or(self.anyone()), offer, price_of(listing)))
    }

    /// Windows overlap each other, and the ends of months and of a year.
    fn about_days(&mut self, listing: &Listing) -> Query {
        let range = listing.snapshot.range;
        let ends = [0, 30, 31, 58, 59, 200, 364, 365].map(|day| Day::from_number(day).unwrap());
        let [first, last] = [(); 2].map(|()| self.pick(&ends).min(range.last()));
        let window = Window::new(first.min(last), first.max(last)).unwrap();
        let window = self.usually(window, &[snapshot(0, 367, 0).range]);
        if self.one_in(3) {
            let (statistic, metric) = (self.pick(Statistic::ALL), self.pick(Metric::ALL));
            return Query::Aggregate(Aggregate { statistic, metric, window });
        }
        let measure = self.pick(Measure::ALL);
        let (low, high) = measure.range().into_inner();
        let clamp = Some(Clamp { low: low + 1, high });
        let tiers = [Tier { from: low, points: 3 }, Tier { from: high, points: 8 }];
        let rule = self.pick(&[
            Rule::Mean(None),
            Rule::Mean(clamp),
            Rule::Sum(None),
            Rule::Sum(clamp),
            Rule::Count,
            Rule::AtLeast(low),
            Rule::AtMost(high),
            Rule::Points(Tiers::new(&tiers).unwrap()),
        ]);
        Query::Figure(Figure::new(measure, rule, window).unwrap())
    }

    fn deadline(&mut self) -> Timestamp {
        let lifetime = self.pick(&[200, 2_000, DAY]);
        chain::now().plus(self.usually(lifetime, &[0, 1, 7 * DAY, 7 * DAY + 1]))
    }

    fn attempt(&mut self, stage: &Stage, id: OrderId, order: &Order) -> Attempt {
        let honest = self.honest(stage, id, order);
        let mut settlement = honest;
        match self.random.gen_range(0..16) {
            0 => settlement.key = Scalar::ZERO,
            1 => settlement.order.0 += 1,
            2 => settlement.proof.0[self.random.gen_range(0..256)] ^= 1,
            _ => {}
        }
        Attempt { settlement, is_honest: settlement == honest }
    }
}
