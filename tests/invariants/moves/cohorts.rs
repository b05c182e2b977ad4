//! Moves in cohorts.

use rand::Rng;
use sp_io::hashing::keccak_256;
use twinmarket_audit::State;
use twinmarket_protocol::{
    Address, Amount, Clamp, Coded, CohortId, Day, Epsilon, Grant, Measure, Metric, Purpose, Set,
    Window,
    cohort::{
        self, Action, Cohort, Column, Member, MemberState, Offer, Question, Summary, Table, Tally,
        Tree, leaf,
    },
};

use super::Director;
use crate::{
    call::{Call, Move},
    chain,
    model::{DAY, HIGHEST_PRICE, escrow_of},
    stage::snapshot,
};

impl Director {
    pub(super) fn cohort_move(&mut self, state: &State) -> Option<Move> {
        let is_stranded = |&(&(id, _), it): &(&(CohortId, Address), &Member)| {
            it.state == MemberState::Enrolled && escrow_of(&state.cohorts[&id]) == 0
        };
        if let Some((&(id, owner), _)) =
            state.members.iter().find(is_stranded).filter(|_| self.one_in(3))
        {
            return Some(Move::free(self.anyone(), Call::Cohort(id, Action::Release { owner })));
        }
        if self.one_in(5) {
            let ((id, owner), _) =
                self.record(&state.members, |it| it.state == MemberState::Enrolled)?;
            let action = if self.one_in(4) { Action::End } else { Action::Release { owner } };
            return Some(Move::free(self.anyone(), Call::Cohort(id, action)));
        }
        let Some((id, cohort)) =
            self.record(&state.cohorts, |it| escrow_of(it) > 0).filter(|_| !self.one_in(15))
        else {
            return Some(self.offer_cohort(state));
        };
        let (members, tree) = self.accepted(state, id, cohort);
        let pending = |done: [bool; 2]| cohort.offer.aggregators[usize::from(done[0])];
        let (by, action) = if self.one_in(20)
            || chain::now() > cohort.offer.deadline && cohort.size().is_none()
        {
            (cohort.buyer, Action::End)
        } else if cohort.keys.contains(&[0; 32]) || self.one_in(30) {
            let key = self.random.r#gen();
            let key = self.usually(key, &[[0; 32], cohort.keys[0]]);
            (pending(cohort.keys.map(|key| key != [0; 32])), Action::PostKey { key })
        } else if !state.roll(id).has_all_reports(cohort, chain::now()) ^ self.one_in(15) {
            return self.members_move(state, id, cohort);
        } else if (cohort.state == cohort::State::Open) ^ self.one_in(15) {
            let (root, count) = (tree.root(), members.len() as u32);
            let (root, count) = self.usually((root, count), &[([1; 32], count), (root, count + 2)]);
            // Aggregators who disagree leave reports to be released.
            let root = if self.one_in(6) { [2; 32] } else { root };
            let tally = Tally { root, count, contents: self.random.r#gen() };
            (pending(cohort.tallies.map(|it| it.is_some())), Action::PostTally { tally })
        } else {
            let index = self.random.gen_range(0..members.len().max(1));
            let path = tree.path(self.usually(index, &[index + 1]) as u32);
            (self.anyone(), Action::Claim { owner: *members.get(index)?, path })
        };
        Some(Move::free(by, Call::Cohort(id, action)))
    }

    /// A seat while there is room, and then a report from someone who has one.
    fn members_move(&mut self, state: &State, id: CohortId, cohort: &Cohort) -> Option<Move> {
        let roll = state.roll(id);
        let is_filled = roll.waiting > 0 && roll.seats(cohort) >= cohort.offer.min_size;
        let has_room = roll.check_has_seat_free(cohort, chain::now()).is_ok();
        let wants_seated = is_filled && (!has_room || self.one_in(3));
        let is_next = |it: &Grant| {
            let place = (id, state.listings[&it.listing].owner);
            !it.revoked
                && !state.members.contains_key(&place)
                && state.seats.contains_key(&place) == wants_seated
        };
        let suits = |it: &Grant| {
            let (buyer, consent) = (state.asker(cohort.buyer), (it, &state.listings[&it.listing]));
            let attested = Set::from_iter(Measure::ALL.iter().copied()).into();
            roll.check_suits(&cohort.offer, buyer, consent, attested, chain::now()).is_ok()
        };
        let is_careful = !self.one_in(4);
        let (grant, given) =
            self.record(&state.grants, |it| is_next(it) && (!is_careful || suits(it)))?;
        let reports = wants_seated || self.one_in(if roll.table.is_some() { 15 } else { 2 });
        let call = match reports {
            true => Call::Cohort(id, Action::Enrol { grant, report: self.random.r#gen() }),
            false => Call::Seat(id, grant),
        };
        Some(Move::free(state.listings[&given.listing].relayer, call))
    }

    fn table(&mut self, state: &State) -> Table {
        let measure = self.pick(Measure::ALL);
        let (low, high) = measure.range().into_inner();
        let edge = self.usually(low + 1, &[low - 1, high, high + 1]);
        let column = match self.random.gen_range(0..7) {
            0 => Column::Mean(None),
            1 => Column::Mean(Some(Clamp { low: edge, high })),
            2 => Column::AtLeast(edge),
            3 => Column::AtMost(edge),
            4 => Column::Bins(self.pick(&[1, 2, 8, 32, 33])),
            5 => Column::Edges(vec![edge, high]),
            _ => Column::Count,
        };
        let mut table = Table::new(measure, column);
        table.by_sex = self.one_in(3);
        if self.one_in(3) {
            table.by_age = vec![40, self.usually(60, &[40, 120, 121])];
        }
        let bands = self.usually(2, &[31, 32]);
        table.by_measure =
            self.one_in(3).then(|| (self.pick(Measure::ALL), (71..71 + bands).collect()));
        table.attester = self
            .record(&state.attestations, |_| true)
            .map(|it| it.0.attester)
            .filter(|_| self.one_in(5));
        table
    }

    /// The reports that honest aggregators accept: in every other cohort of three, all but the last.
    fn accepted(&self, state: &State, id: CohortId, cohort: &Cohort) -> (Vec<Address>, Tree) {
        let count = if id.0.is_multiple_of(2) { 2 } else { cohort.enrolled as usize };
        let members = state.members.iter().filter(|((of, _), _)| *of == id).take(count);
        let leaves = members.clone().map(|((_, owner), member)| leaf(*owner, member.report));
        (members.map(|((_, owner), _)| *owner).collect(), Tree::new(leaves, keccak_256))
    }

    fn offer_cohort(&mut self, state: &State) -> Move {
        let (now, [first, second]) = (chain::now(), self.aggregators());
        let (summary, bins) = self.pick(&[(Summary::Mean, 1), (Summary::Histogram, 32)]);
        let endless = Window::new(Day::from_number(300).unwrap(), Day::MAX).unwrap();
        let window = self.pick(&[snapshot(0, 30, 0).range, snapshot(0, 45, 0).range, endless]);
        let table = self.one_in(2).then(|| self.table(state));
        let of_table = Table::question(window);
        let plain = Question {
            summary,
            bins: self.usually(bins, &[0, 33]),
            metric: self.pick(Metric::ALL),
            window,
        };
        let [right, wrong] = if table.is_some() { [of_table, plain] } else { [plain, of_table] };
        let max_size = self.pick(&[2, 3]);
        let offer = Offer {
            question: self.usually(right, &[wrong, Question { metric: Metric::Mood, ..right }]),
            epsilon: self.usually(Epsilon::ONE, &[Epsilon::MAX]),
            purpose: self.pick(Purpose::ALL),
            price: Amount(
                self.usually(3 * Amount::TOKEN.0, &[0, 1, HIGHEST_PRICE, HIGHEST_PRICE + 1]),
            ),
            min_size: self.usually(2, &[1, 4]),
            max_size: self.usually(max_size, &[20_000, 20_001]),
            min_quality: self.usually(0, &[85, 101]),
            aggregators: self.usually([first, second], &[[first, first], [second, first]]),
            buyer_key: self.random.r#gen(),
            closes: now.plus(self.usually(DAY, &[0, 100])),
            deadline: now.plus(self.usually(7 * DAY, &[DAY, 7 * DAY + 1])),
        };
        let value = self.payment(state, offer.price.0 * u128::from(offer.max_size));
        let call = match table {
            Some(table) => Call::Table(offer, table),
            None => Call::Cohort(CohortId(0), Action::Offer { offer, paid: Amount::ZERO }),
        };
        Move { by: self.anyone(), call, value }
    }
}
