//! Cohorts, by docs/explanation/cohorts.md.

use twinmarket_protocol::{
    Address, Attestation, CohortId, Condition, GrantId, ListingId, Metric, QueryKind, Window,
    cohort::{
        Action, Cohort, Member, MemberState, Offer, Roll, State, Summary, Table, Tally, leaf,
    },
};

use super::{DAY, HIGHEST_PRICE, Model, hundredths, is_pair, need, price_of, tables};

fn unclaimed(cohort: &Cohort) -> u32 {
    cohort.tallies[0].unwrap().count - cohort.claimed
}

pub fn escrow_of(cohort: &Cohort) -> u128 {
    let heads = match cohort.state {
        State::Open => cohort.offer.max_size,
        State::Agreed => unclaimed(cohort),
        State::Refunded | State::Closed => 0,
    };
    cohort.offer.price.0 * u128::from(heads)
}

fn is_table(offer: &Offer) -> bool {
    offer.question.summary == Summary::Table
}

pub fn last_report(offer: &Offer) -> u64 {
    if is_table(offer) { offer.closes.0.midpoint(offer.deadline.0) } else { offer.closes.0 }
}

impl Model<'_> {
    pub fn act_in_cohort(&mut self, id: CohortId, action: Action, paid: u128) -> Option<()> {
        if let Action::Offer { offer, .. } = action {
            return self.offer_cohort(offer, None, paid);
        }
        let mut cohort = self.state.cohorts.get(&id)?.clone();
        let side = cohort.offer.aggregators.iter().position(|it| *it == self.by);
        match action {
            Action::Offer { .. } => unreachable!(),
            Action::PostKey { key } => {
                need(cohort.state == State::Open && cohort.keys[side?] == [0; 32])?;
                need(key != [0; 32] && key != cohort.keys[1 - side?])?;
                cohort.keys[side?] = key;
            }
            Action::Enrol { grant, report } => self.enrol(id, &mut cohort, grant, report)?,
            Action::PostTally { tally } => self.post_tally(id, &mut cohort, side?, tally)?,
            Action::Claim { owner, path } => {
                need(cohort.state == State::Agreed && unclaimed(&cohort) > 0)?;
                let (tally, member) = (cohort.tallies[0]?, self.enrolled(id, owner)?);
                let root =
                    path.root(leaf(owner, member.report), tally.count, sp_io::hashing::keccak_256);
                need(root == Some(tally.root))?;

                cohort.claimed += 1;
                self.end_reservation(member.grant, hundredths(Some(cohort.offer.epsilon)), true);
                self.pay_for_sale(self.state.grants[&member.grant].listing, cohort.offer.price.0);
                self.state
                    .members
                    .insert((id, owner), Member { state: MemberState::Paid, ..member });
            }
            Action::Release { owner } => {
                let member = self.enrolled(id, owner).filter(|_| escrow_of(&cohort) == 0)?;
                let may_be_summed = cohort.state == State::Closed && unclaimed(&cohort) > 0;
                let cost = hundredths(Some(cohort.offer.epsilon));
                self.end_reservation(member.grant, cost, may_be_summed);
                if let Some(&days) = self.state.seats.get(&(id, owner)).filter(|_| !may_be_summed) {
                    self.use_months(
                        self.state.grants[&member.grant].listing,
                        days,
                        -(cost as i32),
                    )?;
                }
                let released = Member { state: MemberState::Released, ..member };
                self.state.members.insert((id, owner), released);
            }
            Action::End => self.end_cohort(id, &mut cohort)?,
        }
        self.state.cohorts.insert(id, cohort);
        Some(())
    }

    pub fn offer_cohort(&mut self, offer: Offer, table: Option<Table>, paid: u128) -> Option<()> {
        need(is_table(&offer) == table.is_some())?;
        if let Some(table) = &table {
            tables::check_valid(table).and(need(offer.question.metric == Metric::Steps))?;
        }
        let bins = if offer.question.summary == Summary::Histogram { 2..=32 } else { 1..=1 };
        need(bins.contains(&offer.question.bins) && is_pair(offer.aggregators))?;
        need((2..=offer.max_size).contains(&offer.min_size) && offer.max_size <= 20_000)?;
        need(offer.min_quality <= 100 && (1..=HIGHEST_PRICE).contains(&offer.price.0))?;
        need(self.now < offer.closes.0 && offer.closes < offer.deadline)?;
        need(offer.deadline.0 <= self.now + 7 * DAY)?;

        let (keys, tallies, enrolled, claimed) = Default::default();
        let cohort =
            Cohort { offer, buyer: self.by, state: State::Open, keys, tallies, enrolled, claimed };
        self.credit(self.by, paid.checked_sub(escrow_of(&cohort))?);
        let id = CohortId(self.state.cohorts.len() as u64 + 1);
        self.state.cohorts.insert(id, cohort);
        self.state.rolls.extend(table.map(|table| (id, Roll::of(Some(table)))));
        Some(())
    }

    /// Counted from the seats, where the contract keeps a number.
    fn waiting(&self, id: CohortId) -> u32 {
        let seats = self.state.seats.keys().filter(|place| place.0 == id);
        seats.filter(|place| !self.state.members.contains_key(place)).count() as u32
    }

    fn note_waiting(&mut self, id: CohortId) {
        let mut roll = self.state.rolls.remove(&id).unwrap_or_default();
        roll.waiting = self.waiting(id);
        self.state.rolls.extend((roll != Roll::default()).then_some((id, roll)));
    }

    fn has_seat_free(&self, id: CohortId, cohort: &Cohort) -> bool {
        self.now <= cohort.offer.closes.0
            && cohort.enrolled + self.waiting(id) < cohort.offer.max_size
    }

    /// The listing, its owner and the days that are read, if the caller may take part under `grant`.
    fn admit(
        &self,
        id: CohortId,
        cohort: &Cohort,
        grant: GrantId,
    ) -> Option<(ListingId, Address, Window)> {
        let offer = cohort.offer;
        need(cohort.state == State::Open && cohort.keys.iter().all(|key| *key != [0; 32]))?;
        let asked = (QueryKind::Cohort, offer.purpose, hundredths(Some(offer.epsilon)));
        let (given, listing) = self.consent(grant, cohort.buyer, asked)?;
        need(self.sells(given.listing) && !self.state.members.contains_key(&(id, listing.owner)))?;
        need(given.terms.aggregators?.iter().all(|it| offer.aggregators.contains(it)))?;
        if let Some(table) = self.state.rolls.get(&id).and_then(|it| it.table.as_ref()) {
            tables::check_granted(table, &given.terms)?;
            if let Some(attester) = table.attester {
                let word =
                    Attestation { listing: given.listing, snapshot: listing.snapshot, attester };
                need(tables::reads_only(table, self.state.attestations.get(&word)?.measures()))?;
            }
        } else {
            need(given.terms.metrics.contains(offer.question.metric))?;
        }
        need(!given.terms.conditions.contains(Condition::OwnerApproval))?;
        need(listing.snapshot.quality.score() >= offer.min_quality)?;
        need(price_of(&listing) <= offer.price.0)?;
        let (range, window) = (listing.snapshot.range, offer.question.window);
        let days = Window::new(range.first().max(window.first()), range.last().min(window.last()))?;
        Some((given.listing, listing.owner, days))
    }

    pub fn take_seat(&mut self, id: CohortId, grant: GrantId) -> Option<()> {
        let cohort = self.state.cohorts.get(&id)?.clone();
        let (listing, owner, days) = self.admit(id, &cohort, grant)?;
        need(self.has_seat_free(id, &cohort))?;
        let cost = hundredths(Some(cohort.offer.epsilon)) as i32;
        self.use_months(listing, days, cost)?;
        self.use_months(listing, days, -cost)?;

        need(self.state.seats.insert((id, owner), days).is_none())?;
        self.note_waiting(id);
        Some(())
    }

    fn enrol(
        &mut self,
        id: CohortId,
        cohort: &mut Cohort,
        grant: GrantId,
        report: [u8; 32],
    ) -> Option<()> {
        let (offer, cost) = (cohort.offer, hundredths(Some(cohort.offer.epsilon)));
        let (listing, owner, days) = self.admit(id, cohort, grant)?;
        need(if self.state.seats.contains_key(&(id, owner)) {
            self.now <= last_report(&offer) && cohort.enrolled + self.waiting(id) >= offer.min_size
        } else {
            !is_table(&offer) && self.has_seat_free(id, cohort)
        })?;
        self.use_months(listing, days, cost as i32)?;

        cohort.enrolled += 1;
        self.reserve(grant, cost);
        self.state
            .members
            .insert((id, owner), Member { grant, report, state: MemberState::Enrolled });
        self.state.seats.remove(&(id, owner));
        if self.state.monthly_budgets.contains_key(&listing) {
            self.state.seats.insert((id, owner), days);
        }
        self.note_waiting(id);
        Some(())
    }

    fn post_tally(
        &mut self,
        id: CohortId,
        cohort: &mut Cohort,
        side: usize,
        tally: Tally,
    ) -> Option<()> {
        let is_awaited = self.waiting(id) > 0 && self.now <= last_report(&cohort.offer);
        need(cohort.state == State::Open && !self.has_seat_free(id, cohort) && !is_awaited)?;
        need(self.now <= cohort.offer.deadline.0 && tally.count <= cohort.enrolled)?;
        need(cohort.tallies[side].replace(tally).is_none())?;
        if let Some(other) = cohort.tallies[1 - side] {
            let agree = other.root == tally.root && other.count == tally.count;
            let is_sale = agree
                && tally.count >= if is_table(&cohort.offer) { 1 } else { cohort.offer.min_size };
            self.move_to(cohort, if is_sale { State::Agreed } else { State::Refunded });
        }
        Some(())
    }

    fn end_cohort(&mut self, id: CohortId, cohort: &mut Cohort) -> Option<()> {
        let Offer { closes, deadline, min_size, .. } = cohort.offer;
        let size = cohort.enrolled + if is_table(&cohort.offer) { self.waiting(id) } else { 0 };
        let is_hopeless = self.now > deadline.0 || self.now > closes.0 && size < min_size;
        let is_cancelled = self.by == cohort.buyer && cohort.enrolled == 0;
        let state = match cohort.state {
            State::Open if is_hopeless || is_cancelled => State::Refunded,
            State::Agreed if self.now > deadline.0 + 90 * DAY => State::Closed,
            _ => return None,
        };
        self.move_to(cohort, state);
        Some(())
    }

    fn move_to(&mut self, cohort: &mut Cohort, state: State) {
        let held = escrow_of(cohort);
        cohort.state = state;
        self.credit(cohort.buyer, held - escrow_of(cohort));
    }

    fn enrolled(&self, id: CohortId, owner: Address) -> Option<Member> {
        self.state.members.get(&(id, owner)).copied().filter(|it| it.state == MemberState::Enrolled)
    }
}
