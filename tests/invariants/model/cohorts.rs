//! Cohorts, by docs/explanation/cohorts.md.

use twinmarket_protocol::{
    Address, CohortId, Condition, GrantId, QueryKind,
    cohort::{Action, Cohort, Member, MemberState, Offer, State, Summary, Tally, leaf},
};

use super::{DAY, HIGHEST_PRICE, Model, hundredths, is_pair, need, price_of};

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

impl Model<'_> {
    pub fn act_in_cohort(&mut self, id: CohortId, action: Action, paid: u128) -> Option<()> {
        if let Action::Offer { offer, .. } = action {
            return self.offer_cohort(offer, paid);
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
            Action::PostTally { tally } => self.post_tally(&mut cohort, side?, tally)?,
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
                let released = Member { state: MemberState::Released, ..member };
                self.state.members.insert((id, owner), released);
            }
            Action::End => self.end_cohort(&mut cohort)?,
        }
        self.state.cohorts.insert(id, cohort);
        Some(())
    }

    fn offer_cohort(&mut self, offer: Offer, paid: u128) -> Option<()> {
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
        self.state.cohorts.insert(CohortId(self.state.cohorts.len() as u64 + 1), cohort);
        Some(())
    }

    fn takes_members(&self, cohort: &Cohort) -> bool {
        self.now <= cohort.offer.closes.0 && cohort.enrolled < cohort.offer.max_size
    }

    fn enrol(
        &mut self,
        id: CohortId,
        cohort: &mut Cohort,
        grant: GrantId,
        report: [u8; 32],
    ) -> Option<()> {
        let (offer, cost) = (cohort.offer, hundredths(Some(cohort.offer.epsilon)));
        need(cohort.state == State::Open && self.takes_members(cohort))?;
        need(cohort.keys.iter().all(|key| *key != [0; 32]))?;
        let asked = (QueryKind::Cohort, offer.purpose, cost);
        let (given, listing) = self.consent(grant, cohort.buyer, asked)?;
        need(self.sells(given.listing) && !self.state.members.contains_key(&(id, listing.owner)))?;
        need(given.terms.aggregators?.iter().all(|it| offer.aggregators.contains(it)))?;
        need(given.terms.metrics.contains(offer.question.metric))?;
        need(!given.terms.conditions.contains(Condition::OwnerApproval))?;
        let (range, window) = (listing.snapshot.range, offer.question.window);
        need(range.first().max(window.first()) <= range.last().min(window.last()))?;
        need(listing.snapshot.quality.score() >= offer.min_quality)?;
        need(price_of(&listing) <= offer.price.0)?;

        cohort.enrolled += 1;
        self.reserve(grant, cost);
        let member = Member { grant, report, state: MemberState::Enrolled };
        self.state.members.insert((id, listing.owner), member);
        Some(())
    }

    fn post_tally(&mut self, cohort: &mut Cohort, side: usize, tally: Tally) -> Option<()> {
        need(cohort.state == State::Open && !self.takes_members(cohort))?;
        need(self.now <= cohort.offer.deadline.0 && tally.count <= cohort.enrolled)?;
        need(cohort.tallies[side].replace(tally).is_none())?;
        if let Some(other) = cohort.tallies[1 - side] {
            let agree = other.root == tally.root && other.count == tally.count;
            let is_sale = agree && tally.count >= cohort.offer.min_size;
            self.move_to(cohort, if is_sale { State::Agreed } else { State::Refunded });
        }
        Some(())
    }

    fn end_cohort(&mut self, cohort: &mut Cohort) -> Option<()> {
        let Offer { closes, deadline, min_size, .. } = cohort.offer;
        let is_hopeless =
            self.now > deadline.0 || self.now > closes.0 && cohort.enrolled < min_size;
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
