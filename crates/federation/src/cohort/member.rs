//! A member's steps: what a report costs, sending it, and being paid for it.

use twinmarket_ledger::{Charge, Hides};
use twinmarket_node_client::Account;
use twinmarket_privacy::{CohortMechanism, Person};
use twinmarket_proofs::Opening;
use twinmarket_protocol::{
    Address, Amount, Budget, CohortId, Feature, GrantId, Set, Window,
    cohort::{Action, MemberState, Offer, Path, Roll, State, Summary, Table, leaf},
};
use zeroize::Zeroizing;

use super::{
    Accepted, CohortDesk, Contents, LONGEST_NOTE, MOST_BLOBS, blob_of, context_of, keccak, tree_of,
    value_of,
};
use crate::{Error, report};

impl CohortDesk {
    /// What `owner`'s report in it costs a twin's ledger, for a changed record. A twin that is
    /// restored into another account would be counted again, and so is charged again.
    pub fn charge(market: [u8; 32], id: CohortId, offer: &Offer, owner: Address) -> Charge {
        let name = keccak(&report::binding(&context_of(market, id, offer), owner));
        let stated = Budget::from(offer.epsilon);
        if offer.question.summary == Summary::Table {
            return Charge::new(name, Hides::Person, stated, 0.0);
        }
        let price =
            CohortMechanism::new(offer.question, offer.epsilon).epsilon_for_changed_record();
        Charge::new(name, Hides::Person, price.max(stated), CohortMechanism::DELTA)
    }

    /// That charge, held to what the cohort can read of a snapshot with this range.
    #[doc(hidden)]
    pub fn narrowed(charge: Charge, offer: &Offer, roll: &Roll, range: Window) -> Charge {
        let window = offer.question.window;
        let facts = roll.table.as_ref().map_or(Set::EMPTY, Table::features);
        charge.on_days(window.overlap(range).unwrap_or(window)).on_facts(facts)
    }

    /// What the cohort reads of a snapshot, and no more.
    pub fn person_in(&self, opening: &Opening) -> Person {
        let question = self.cohort.offer.question;
        let mean_of = |measure| opening.mean_of(measure, question.window);
        let mut person = Person::default();
        let Some(table) = &self.roll.table else {
            person.value = mean_of(question.metric.into());
            return person;
        };
        let fact = |name| opening.feature(name).filter(|_| table.features().contains(name));
        person.value = mean_of(table.measure);
        person.is_female = fact(Feature::Sex).map(|sex| sex == 1);
        person.age = fact(Feature::Age);
        person.banded = table.by_measure.as_ref().and_then(|(measure, _)| mean_of(*measure));
        person
    }

    /// The report of `owner`'s value. It is as long, and as good, with no value.
    pub fn report(&self, owner: Address, value: Option<f64>) -> Result<Vec<u8>, Error> {
        let mut person = Person::default();
        person.value = value;
        self.report_of(owner, &person)
    }

    /// The same, with what puts them in a group. It is as long whichever that is.
    pub fn report_of(&self, owner: Address, person: &Person) -> Result<Vec<u8>, Error> {
        let values = Zeroizing::new(self.method.encode(person));
        Ok(blob_of(&report::shares(&self.scheme, self.cohort.keys, &self.binding(owner), &values)?))
    }

    /// Sends a report, and then enrols with it. The caller has checked consent and charged the ledger.
    pub async fn enrol(
        &self,
        seller: &Account,
        grant: GrantId,
        report: Vec<u8>,
    ) -> Result<(), Error> {
        let report = self.mailbox.put(&self.place("reports"), report).await?;
        self.act(seller, Action::Enrol { grant, report }).await
    }

    /// Has an enrolled owner paid, or else their reservation freed, if either can be done yet, and
    /// gives what they earned. Anyone may.
    pub async fn settle_member(
        &mut self,
        anyone: &Account,
        owner: Address,
    ) -> Result<Option<Amount>, Error> {
        let member = self.market.view().await?.member(self.id, owner).await?;
        let Some(member) = member.filter(|it| it.state == MemberState::Enrolled) else {
            return Ok(None);
        };
        // A claim comes first, as ending an old cohort gives its unclaimed pay back to the buyer.
        if let Some(path) = self.path_of(owner, member.report).await? {
            self.act(anyone, Action::Claim { owner, path }).await?;
            return Ok(Some(self.cohort.offer.price.split_fee_down().0));
        }
        self.end_if_overdue(anyone).await?;
        if self.cohort.escrow() > Amount::ZERO {
            return Ok(None);
        }
        self.act(anyone, Action::Release { owner }).await.map(|()| Some(Amount::ZERO))
    }

    /// The proof that a report was accepted, if the cohort is agreed and it was.
    async fn path_of(&self, owner: Address, report: [u8; 32]) -> Result<Option<Path>, Error> {
        let (State::Agreed, [Some(first), Some(second)]) = (self.cohort.state, self.cohort.tallies)
        else {
            return Ok(None);
        };
        let holds =
            |path: &Path| path.root(leaf(owner, report), first.count, keccak) == Some(first.root);
        let place = self.path_place(owner);
        let hashes = self.mailbox.names(&place, MOST_BLOBS).await.map(|names| names.hashes);
        if let Ok(hashes) = hashes {
            let open = |blob: &[u8]| value_of(blob).filter(holds);
            let path = self.mailbox.search(&place, &hashes, LONGEST_NOTE, open).await?;
            if path.is_some() || hashes.is_empty() {
                return Ok(path);
            }
        }
        // Anyone can flood that place, and a buyer would gain by it. The list is fetched by its hash.
        for tally in [first, second] {
            let Some(Contents { list, .. }) = self.contents(tally).await? else { continue };
            let longest = 52 * u64::from(tally.count) + LONGEST_NOTE;
            let list: Accepted =
                self.fetch(&self.place("lists"), list, longest).await?.unwrap_or_default();
            let index = list.iter().position(|(listed, _)| *listed == owner);
            if let Some(path) = index.map(|index| tree_of(&list).path(index as u32)).filter(holds) {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }
}
