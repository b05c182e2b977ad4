//! The demo's second story: a table about a small crowd.

use anyhow::{Result, bail};
use rand::{Rng, rngs::OsRng};
use twinmarket_app::{
    Until,
    cohort::{CohortAnswer, CohortAsk, CohortPurchase, Part, Person},
    listing::ListingInfo,
    protocol::{
        Amount, Clamp, Epsilon, Feature, Measure, Purpose,
        cohort::{Column, Table},
    },
};

use super::{Stage, stage::enter};
use crate::commands::cohort::text;

/// With the owner, as many as take part in a few seconds.
const OTHERS: u32 = 79;
const PRICE: Amount = Amount(2 * Amount::TOKEN.0);
const CLAMP: Clamp = Clamp { low: 2_000, high: 14_000 };
const AGE: i32 = 50;

pub async fn buy(stage: &Stage, listing: &ListingInfo, epsilon: Epsilon) -> Result<CohortPurchase> {
    let [first, second] = ["first", "second"].map(|name| stage.anyone.acting_as(name));
    enter(&first).await?;
    enter(&second).await?;
    let aggregators = [first.address()?, second.address()?];
    let mut consent = stage.consent(listing.listing)?;
    consent.metrics = vec![Measure::STEPS];
    consent.features = vec![Feature::Age];
    consent.max_epsilon = epsilon;
    consent.aggregators = Some(aggregators);
    stage.owner.grant(consent).await?;

    let mut table = Table::new(Measure::STEPS, Column::Mean(Some(CLAMP)));
    table.by_age = vec![AGE];
    let window = listing.snapshot.days().window()?;
    let size = OTHERS + 1;
    let mut ask =
        CohortAsk::new(table, window, Purpose::Actuarial, PRICE, OTHERS..=size, aggregators);
    ask.epsilon = epsilon;
    let id = stage.insurer.offer_cohort(&ask).await?.id;
    stage.tell(
        "insurer",
        format!(
            "offers {PRICE} a head for the mean steps of {size} people, by age, at ε = {epsilon}."
        ),
    )?;

    let aggregate = async || {
        first.aggregate_cohort(id, Until::Idle).await?;
        second.aggregate_cohort(id, Until::Idle).await
    };
    aggregate().await?;
    let others: Vec<Person> = (0..OTHERS).map(make_up).collect();
    stage.insurer.enrol_made_up_owners(id, &others).await?;
    stage.relay().await?;
    aggregate().await?;
    aggregate().await?;
    let paid = stage.relay().await?;
    stage.tell(
        "relayer",
        format!("takes a seat beside {OTHERS} made-up owners, and then sends each aggregator a share.\nNeither learns anyone's group or steps, and the owner is paid {paid}."),
    )?;

    let purchase = stage.insurer.collect_cohort(id).await?;
    let Some(CohortAnswer::Table { groups }) = &purchase.answer else {
        bail!("The cohort is {}, with no table.", purchase.cohort.state);
    };
    let of_known_age =
        groups.iter().filter(|it| matches!(it.group[..], [(_, Part::Band(Some(_)))]));
    stage.tell(
        "insurer",
        format!("reads the cohort's table of mean steps:\n{}", text::table(of_known_age)),
    )?;
    Ok(purchase)
}

/// Every other one is older, and walks less.
fn make_up(number: u32) -> Person {
    let (ages, steps) = match number % 2 {
        0 => (20..AGE, 7_000.0..13_000.0),
        _ => (AGE..80, 3_000.0..9_000.0),
    };
    let mut person = Person::default();
    person.age = Some(OsRng.gen_range(ages));
    person.value = Some(OsRng.gen_range(steps));
    person
}
