//! The demo's third story: one answer about a small crowd.

use anyhow::{Result, bail};
use rand::{Rng, rngs::OsRng};
use twinmarket_app::{
    Until,
    buying::Estimate,
    cohort::{CohortAnswer, CohortAsk, CohortPurchase},
    listing::ListingInfo,
    protocol::{
        Amount, Epsilon, Metric, Purpose,
        cohort::{Question, Summary},
    },
};

use super::{Stage, stage::enter};

/// With the owner, as many as enrol in a second or two.
const OTHERS: u32 = 24;
const PRICE: Amount = Amount(2 * Amount::TOKEN.0);

pub async fn buy(stage: &Stage, listing: &ListingInfo, epsilon: Epsilon) -> Result<CohortPurchase> {
    let [first, second] = ["first", "second"].map(|name| stage.anyone.acting_as(name));
    enter(&first).await?;
    enter(&second).await?;
    let aggregators = [first.address()?, second.address()?];
    let mut consent = stage.consent(listing.listing)?;
    consent.metrics = vec![Metric::Steps.into()];
    consent.max_epsilon = epsilon;
    consent.aggregators = Some(aggregators);
    stage.owner.grant(consent).await?;

    let window = listing.snapshot.days().window()?;
    let question = Question { summary: Summary::Mean, bins: 1, metric: Metric::Steps, window };
    let size = OTHERS + 1;
    let mut ask = CohortAsk::new(question, Purpose::Actuarial, PRICE, 10..=size, aggregators);
    ask.epsilon = epsilon;
    let id = stage.insurer.offer_cohort(&ask).await?.id;
    stage.tell(
        "insurer",
        format!("offers {PRICE} a head for the mean steps of {size} people at ε = {epsilon}."),
    )?;

    let aggregate = async || {
        first.aggregate_cohort(id, Until::Idle).await?;
        second.aggregate_cohort(id, Until::Idle).await
    };
    aggregate().await?;
    stage.relay().await?;
    let steps: Vec<f64> = (0..OTHERS).map(|_| OsRng.gen_range(3_000.0..13_000.0)).collect();
    stage.insurer.enrol_made_up_owners(id, &steps).await?;
    aggregate().await?;
    aggregate().await?;
    let paid = stage.relay().await?;
    stage.tell(
        "relayer",
        format!("enrols by itself, beside {OTHERS} made-up owners, and sends each aggregator a share.\nBoth agree on who is in, and the owner is paid {paid}."),
    )?;

    let purchase = stage.insurer.collect_cohort(id).await?;
    let Some(CohortAnswer::Number(Estimate { value, interval: [low, high], .. })) = purchase.answer
    else {
        bail!("The cohort is {}, with no answer.", purchase.cohort.state);
    };
    stage.tell(
        "insurer",
        format!("reads the cohort's mean: {value:.0} steps (95% interval {low:.0} to {high:.0}).\nWith a hundred times the people, the noise would be a hundredth of that."),
    )?;
    Ok(purchase)
}
