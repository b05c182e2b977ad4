//! Cohort purchases: the compiled contract, real shares, and parties that restart at every step.

mod contract;
mod lifesnaps;
mod released_market;
pub mod sales;
mod seats;
mod tables;

use twinmarket_federation::{CohortAggregator, CohortDesk, CohortStep};
use twinmarket_node_client::Account;
use twinmarket_privacy::Person;
use twinmarket_protocol::cohort::{self, Action, Cohort, Column, State, Summary, Table};
use twinmarket_relayer::{CohortPurchase, Membership};

use crate::support::*;

const ID: CohortId = CohortId(1);

/// A world whose owner has granted cohorts, with two aggregators and the offer that they will sum.
struct Panel {
    world: World,
    aggregators: [Account; 2],
    offer: cohort::Offer,
    table: Option<Table>,
}

impl Panel {
    /// A count of 2 to 4 people with steps in 2024, at 1 a head. Nothing is funded yet.
    async fn planned(edit: impl FnOnce(&mut cohort::Offer, &mut Terms)) -> Self {
        Self::planned_in(World::importing(None).await, edit).await
    }

    async fn planned_in(world: World, edit: impl FnOnce(&mut cohort::Offer, &mut Terms)) -> Self {
        let (aggregators, now) =
            ([world.operator.clone(), world.stranger.clone()], world.now().await);
        let window = Window::new(of("2024-01-01"), of("2024-12-31")).unwrap();
        let mut offer = cohort::Offer {
            question: cohort::Question {
                summary: Summary::Count,
                bins: 1,
                metric: Metric::Steps,
                window,
            },
            epsilon: of("2"),
            purpose: Purpose::Research,
            price: of("1"),
            min_size: 2,
            max_size: 4,
            min_quality: 0,
            aggregators: aggregators.each_ref().map(Account::address),
            buyer_key: [9; 32],
            closes: now.plus(DAY),
            deadline: now.plus(2 * DAY),
        };
        let mut terms = Terms { aggregators: Some(offer.aggregators), ..world.terms().await };
        edit(&mut offer, &mut terms);
        world.market.grant(&world.owner, world.list("10").await, terms).await.unwrap();
        Self { world, aggregators, offer, table: None }
    }

    /// Funded, and taking members.
    async fn open(edit: impl FnOnce(&mut cohort::Offer, &mut Terms)) -> Self {
        let this = Self::planned(edit).await;
        assert_eq!(this.fund().await, ID);
        this
    }

    /// The same for a table.
    async fn open_for(table: Table, edit: impl FnOnce(&mut cohort::Offer, &mut Terms)) -> Self {
        let mut this = Self::planned(edit).await;
        this.offer.question = Table::question(this.offer.question.window);
        this.table = Some(table);
        assert_eq!(this.fund().await, ID);
        this
    }

    /// Funds one more cohort on its terms, and has both keys posted.
    async fn fund(&self) -> CohortId {
        let buyer = self.world.as_buyer();
        let id = match &self.table {
            Some(table) => buyer.offer_table(self.offer, table).await.unwrap(),
            None => buyer.offer_cohort(self.offer).await.unwrap(),
        };
        assert_eq!(
            [self.step_in(id, 0).await, self.step_in(id, 1).await],
            [CohortStep::PostedKey; 2]
        );
        id
    }

    async fn step(&self, side: usize) -> CohortStep {
        self.step_in(ID, side).await
    }

    async fn step_in(&self, id: CohortId, side: usize) -> CohortStep {
        let (world, account) = (&self.world, self.aggregators[side].clone());
        let vault = world.purchases.child(&format!("aggregator-{side}")).unwrap();
        CohortAggregator::new(world.market.clone(), world.mailbox.clone(), account, vault)
            .step(id)
            .await
            .unwrap()
    }

    /// Both tally, which decides it, and each takes one more step.
    async fn aggregate(&self) -> Vec<CohortStep> {
        let mut steps = Vec::new();
        for side in [0, 1, 0, 1, 0] {
            steps.push(self.step(side).await);
        }
        steps
    }

    async fn desk(&self) -> CohortDesk {
        CohortDesk::open(&self.world.market, &self.world.mailbox, ID).await.unwrap()
    }

    async fn cohort(&self) -> Cohort {
        self.world.view().await.cohort(ID).await.unwrap()
    }

    /// Another owner enrols with this value.
    async fn add(&self, value: Option<f64>) -> Account {
        self.add_with(|desk, owner| desk.report(owner, value).unwrap()).await
    }

    async fn add_with(&self, report: impl FnOnce(&CohortDesk, Address) -> Vec<u8>) -> Account {
        let desk = self.desk().await;
        let (owner, grant) = desk.make_up_owner(&self.world.stranger).await.unwrap();
        desk.enrol(&owner, grant, report(&desk, owner.address())).await.unwrap();
        owner
    }

    /// Another owner takes a seat.
    async fn seat(&self) -> (Account, GrantId) {
        let (owner, grant) = self.desk().await.make_up_owner(&self.world.stranger).await.unwrap();
        self.world.market.take_seat(&owner, ID, grant).await.unwrap();
        (owner, grant)
    }

    /// Other owners take a seat each, and then report.
    async fn add_seated(&self, people: &[Person]) {
        let mut seats = Vec::new();
        for _ in people {
            seats.push(self.seat().await);
        }
        let desk = self.desk().await;
        for ((owner, grant), person) in seats.into_iter().zip(people) {
            desk.enrol(&owner, grant, desk.report_of(owner.address(), person).unwrap())
                .await
                .unwrap();
        }
    }

    /// One pass of the owner's relayer.
    async fn relay(&self) -> Vec<Membership> {
        let report = self.world.relayer_on(self.world.market.clone()).run_once().await.unwrap();
        report.cohorts.into_iter().map(|(_, step)| step.unwrap()).collect()
    }

    async fn collect(&self) -> CohortPurchase {
        self.world.as_buyer().collect_cohort(ID).await.unwrap()
    }

    fn blobs(&self, folder: &str) -> Vec<Vec<u8>> {
        let place = format!("mailbox/cohorts/{}/1/{folder}", hex::encode(self.world.market.id()));
        let dir = self.world.dir.path().join(place);
        if dir.exists() {
            files_in(&dir).into_iter().map(|(_, bytes)| bytes).collect()
        } else {
            Vec::new()
        }
    }
}

/// For measuring on a network, where no clock can be moved.
pub async fn use_every_call() {
    let panel = Panel::open(|offer, _| offer.max_size = 3).await;
    let (honest, cheat) = tokio::join!(panel.add(None), panel.add_with(|_, _| Vec::new()));
    panel.relay().await;
    panel.aggregate().await;
    panel.relay().await;
    for member in [honest, cheat] {
        panel.desk().await.settle_member(&member, member.address()).await.unwrap().unwrap();
    }
    let offer =
        cohort::Offer { question: Table::question(panel.offer.question.window), ..panel.offer };
    let table = Table::new(Measure::STEPS, Column::Count);
    let second = panel.world.as_buyer().offer_table(offer, &table).await.unwrap();
    panel.world.market.act_in(&panel.world.buyer, second, Action::End).await.unwrap();
}
