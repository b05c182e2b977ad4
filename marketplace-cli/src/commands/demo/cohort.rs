//! The demo's third story: one answer about a small crowd.

use anyhow::Result;
use rand::{Rng, rngs::OsRng};
use serde_json::Value;
use twinmarket_federation::CohortDesk;
use twinmarket_protocol::CohortId;

use super::Stage;
use crate::shell::plain;

const AGGREGATORS: [&str; 2] = ["first", "second"];
/// With the owner, as many as enrol in a second or two.
const OTHERS: u32 = 24;

pub async fn buy(stage: &Stage, listing: &Value) -> Result<Value> {
    for name in AGGREGATORS {
        stage.run(name, &format!("wallet new {name}")).await?;
    }
    let terms = "--purpose actuarial --aggregators first,second";
    stage
        .run(
            "owner",
            &format!("consent grant 1 --to insurer --metrics steps --max-epsilon 2 {terms}"),
        )
        .await?;
    let ([from, to], size) = (["from", "to"].map(|field| plain(&listing[field])), OTHERS + 1);
    let offer = format!("cohort offer --mean steps --from {from} --to {to} --epsilon 2 --price 2");
    stage.run("insurer", &format!("{offer} --min-size 10 --max-size {size} {terms}")).await?;
    stage.tell(
        "insurer",
        format!("offers 2 a head for the mean steps of {size} people at ε = 2."),
    )?;

    aggregate(stage, &AGGREGATORS).await?;
    stage.relay().await?;
    let context = stage.context_of("insurer");
    let (market, funder) = (context.market().await?, context.wallet()?.account);
    let desk = CohortDesk::open(&market, &context.mailbox()?, CohortId(1)).await?;
    for _ in 0..OTHERS {
        let (owner, grant) = desk.make_up_owner(&funder).await?;
        let report = desk.report(owner.address(), Some(OsRng.gen_range(3_000.0..13_000.0)))?;
        desk.enrol(&owner, grant, report).await?;
    }
    aggregate(stage, &["first", "second", "first", "second"]).await?;
    let paid = plain(&stage.relay().await?["paid"]);
    stage.tell(
        "relayer",
        format!("enrols by itself, beside {OTHERS} made-up owners, and sends each aggregator a share.\nBoth agree on who is in, and the owner is paid {paid}."),
    )?;

    let cohort = stage.run("insurer", "cohort collect 1").await?;
    let answer = &cohort["answer"];
    let [value, low, high] = [&answer["value"], &answer["interval"][0], &answer["interval"][1]]
        .map(|number| number.as_f64().unwrap_or_default());
    stage.tell(
        "insurer",
        format!("reads the cohort's mean: {value:.0} steps (95% interval {low:.0} to {high:.0}).\nWith a hundred times the people, the noise would be a hundredth of that."),
    )?;
    Ok(cohort)
}

async fn aggregate(stage: &Stage, turns: &[&str]) -> Result<()> {
    for name in turns {
        stage.run(name, "cohort aggregate 1 --once").await?;
    }
    Ok(())
}
