//! The demo's first story: a month's active days, from import to revocation.

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail, ensure};
use twinmarket_app::{
    Period,
    buying::{Answer, Ask, Estimate, Purchase, Question},
    consent::GrantInfo,
    listing::{Allowance, ListingDetail, ListingInfo, Selection, SnapshotInfo},
    protocol::{
        Amount, Budget, Epsilon, Measure, Metric, Month, Purpose, QueryKind, Refusal, Rule, Set,
    },
    refusal,
    twin::ImportOptions,
};

use super::{Stage, stage::enter};

const PER_MONTH: Budget = Budget(500);
/// The steps that make a day an active one.
const ACTIVE: i32 = 7_000;

/// The last month that the snapshot has whole.
fn last_month(listing: &ListingInfo) -> Result<Month> {
    let month = Month::of(listing.snapshot.to);
    let is_whole = month.days().last() == listing.snapshot.to;
    month.checked_add(if is_whole { 0 } else { -1 }).context("The files end before February 1970.")
}

fn active_days(listing: &ListingInfo) -> Result<Ask> {
    let question = Question::Figure(Measure::STEPS, Rule::AtLeast(ACTIVE));
    let mut ask = Ask::new(listing.listing, question, Epsilon::ONE, Purpose::Actuarial);
    let days = last_month(listing)?.days();
    (ask.from, ask.to) = (Some(days.first()), Some(days.last()));
    Ok(ask)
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

    let mut selection = Selection::from(Period::default());
    selection.covered = Set::from_iter([Measure::STEPS]);
    let budget = Allowance::PerMonth(PER_MONTH);
    let listed = stage.owner.create_listing(Amount::TOKEN, budget, selection).await?;
    let ListingInfo { snapshot: SnapshotInfo { from, to, coverage, .. }, price, .. } =
        listed.listing;
    stage.tell(
        "owner",
        format!("lists {from} to {to}, with {coverage}, at a price of {price}\nand a budget of ε = {PER_MONTH} for each month. Only a blinded commitment goes on chain."),
    )?;
    Ok(listed)
}

pub async fn consent(stage: &Stage, listing: &ListingInfo) -> Result<GrantInfo> {
    enter(&stage.insurer).await?;
    let mut consent = stage.consent(listing.listing)?;
    consent.metrics = vec![Measure::STEPS];
    consent.kinds = vec![QueryKind::Threshold];
    let grant = stage.owner.grant(consent).await?;
    stage.tell(
        "owner",
        "lets the insurer count active days, for statistics only, at up to ε = 1 an answer.".into(),
    )?;
    Ok(grant)
}

pub async fn sell(stage: &Stage, listing: &ListingInfo) -> Result<Purchase> {
    let quote = stage.insurer.quote(&active_days(listing)?).await?;
    let (price, error, month) = (quote.price, quote.expected_error, last_month(listing)?);
    let order = stage.insurer.offer_as_quoted(quote).await?;
    stage.tell(
        "insurer",
        format!("asks on how many days of {month} the owner walked {ACTIVE} steps or more.\nThe quote is ±{error} days at ε = 1. The contract holds its {price} in escrow."),
    )?;

    stage.relay().await?;
    stage.tell("relayer", "checks consent, adds noise, and sends the answer under lock.".into())?;
    stage.insurer.collect(order).await?;
    stage.tell("insurer", "confirms that it holds the locked answer.".into())?;
    let paid = stage.relay().await?;
    stage.tell(
        "relayer",
        format!("publishes the key with a Groth16 proof that the answer is honest.\nThe contract verifies it and pays the owner {paid}."),
    )?;

    let sale = stage.insurer.collect(order).await?;
    let Some(Answer::Aggregate(Estimate { value, interval: [low, high], .. })) = sale.answer else {
        bail!("The order is {}, with no answer.", sale.order.state);
    };
    stage.tell(
        "insurer",
        format!("unlocks the answer: {value:.0} active days (95% interval {low:.0} to {high:.0})."),
    )?;
    Ok(sale)
}

pub fn tell_truth(stage: &Stage, listing: &ListingInfo) -> Result<()> {
    let Ask { from, to, .. } = active_days(listing)?;
    let days = stage.owner.days(Period { from, to })?;
    let active = days.iter().filter(|day| day.get(Metric::Steps) >= Some(ACTIVE)).count();
    stage.tell("owner", format!("alone knows the true number: {active}."))
}

pub async fn revoke(stage: &Stage, listing: &ListingInfo, grant: &GrantInfo) -> Result<Refusal> {
    stage.owner.revoke(grant.grant).await?;
    stage.tell("owner", "revokes consent.".into())?;
    let Err(error) = stage.insurer.offer(&active_days(listing)?).await else {
        bail!("The contract took an offer after consent was revoked.");
    };
    let refusal = refusal(&error).ok_or(error)?;
    stage.tell(
        "insurer",
        format!("makes a second offer, which is refused ({}):\n{refusal}", refusal.name()),
    )?;
    Ok(refusal)
}
