//! The demo's first story: one aggregate, from import to revocation.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use twinmarket_app::{
    Period,
    buying::{Answer, Ask, Estimate, Purchase, Question},
    consent::GrantInfo,
    listing::{ListingDetail, ListingInfo, SnapshotInfo},
    protocol::{Amount, Budget, Epsilon, ListingId, Metric, Purpose, Refusal, Statistic},
    refusal,
    twin::ImportOptions,
};

use super::{Stage, stage::enter};

const BUDGET: Budget = Budget(500);

fn mean_steps(listing: ListingId) -> Ask {
    let question = Question::Aggregate(Statistic::Mean, Metric::Steps);
    Ask::new(listing, question, Epsilon::ONE, Purpose::Actuarial)
}

pub async fn import(stage: &Stage, files: &[PathBuf], source: &str) -> Result<()> {
    enter(&stage.owner).await?;
    stage.owner.import(files, &ImportOptions::default())?;
    let days = stage.owner.days(Period::default())?;
    ensure!(
        !days.is_empty(),
        "The files hold no steps, heart rate or sleep. Try other files, or none."
    );
    let with_steps = days.iter().filter_map(|day| day.get(Metric::Steps)).count();
    stage.tell(
        "owner",
        format!(
            "imports {source} into an encrypted twin: {} days, {with_steps} with steps.",
            days.len()
        ),
    )
}

pub async fn open_for_business(stage: &Stage) -> Result<ListingDetail> {
    let market = stage.anyone.init(None).await?.market;
    stage.tell(
        "operator",
        format!("deploys the contracts on a local chain, with the market at\n{market}."),
    )?;

    let listed = stage
        .owner
        .create_listing(
            Amount::TOKEN,
            twinmarket_app::listing::Allowance::Lifetime(BUDGET),
            Period::default().into(),
        )
        .await?;
    let ListingInfo { snapshot: SnapshotInfo { from, to, quality, .. }, price, .. } =
        listed.listing;
    let quality = quality.score();
    stage.tell(
        "owner",
        format!("lists {from} to {to} (quality {quality}) at a price of {price}, with a budget of ε = {BUDGET}.\nOnly a blinded commitment to the data goes on chain."),
    )?;
    Ok(listed)
}

pub async fn consent(stage: &Stage, listing: &ListingInfo) -> Result<GrantInfo> {
    enter(&stage.insurer).await?;
    let mut consent = stage.consent(listing.listing)?;
    consent.metrics = vec![Metric::Steps.into()];
    let grant = stage.owner.grant(consent).await?;
    stage.tell(
        "owner",
        "lets the insurer ask about steps, for statistics only, at up to ε = 1 an answer.".into(),
    )?;
    Ok(grant)
}

pub async fn sell(stage: &Stage, listing: &ListingInfo) -> Result<Purchase> {
    let order = stage.insurer.offer(&mean_steps(listing.listing)).await?.order;
    let price = order.price;
    stage.tell(
        "insurer",
        format!("offers {price} for mean daily steps at ε = 1. The contract holds it in escrow."),
    )?;

    stage.relay().await?;
    stage.tell("relayer", "checks consent, adds noise, and sends the answer under lock.".into())?;
    stage.insurer.collect(order.id).await?;
    stage.tell("insurer", "confirms that it holds the locked answer.".into())?;
    let paid = stage.relay().await?;
    stage.tell(
        "relayer",
        format!("publishes the key with a Groth16 proof that the answer is honest.\nThe contract verifies it and pays the owner {paid}."),
    )?;

    let sale = stage.insurer.collect(order.id).await?;
    let Some(Answer::Aggregate(Estimate { value, interval: [low, high], .. })) = sale.answer else {
        bail!("The order is {}, with no answer.", sale.order.state);
    };
    stage.tell(
        "insurer",
        format!("unlocks the answer: {value:.0} steps a day (95% interval {low:.0} to {high:.0})."),
    )?;
    Ok(sale)
}

pub fn tell_truth(stage: &Stage, listing: &ListingInfo) -> Result<()> {
    let listed = stage.owner.days(listing.snapshot.days())?;
    let steps: Vec<f64> =
        listed.iter().filter_map(|day| day.get(Metric::Steps)).map(f64::from).collect();
    let text = if steps.is_empty() {
        "alone knows that there were no steps in that range: the answer is all noise.".to_owned()
    } else {
        format!("alone knows the true mean: {:.0}.", steps.iter().sum::<f64>() / steps.len() as f64)
    };
    stage.tell("owner", text)
}

pub async fn revoke(stage: &Stage, grant: &GrantInfo) -> Result<Refusal> {
    stage.owner.revoke(grant.grant).await?;
    stage.tell("owner", "revokes consent.".into())?;
    let Err(error) = stage.insurer.offer(&mean_steps(grant.listing)).await else {
        bail!("The contract took an offer after consent was revoked.");
    };
    let refusal = refusal(&error).ok_or(error)?;
    stage.tell(
        "insurer",
        format!("makes a second offer, which is refused ({}):\n{refusal}", refusal.name()),
    )?;
    Ok(refusal)
}
