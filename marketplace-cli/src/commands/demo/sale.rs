//! The demo's first story: one aggregate, from import to revocation.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use serde_json::Value;
use twinmarket_protocol::Refusal;

use super::Stage;
use crate::shell::plain;

const OFFER: &str = "offer make 1 --mean steps --epsilon 1 --purpose actuarial";

pub async fn import(stage: &Stage, files: &[PathBuf], source: &str) -> Result<Vec<Value>> {
    stage.run("owner", "wallet new owner").await?;
    stage.run_with("owner", "twin import --", files).await?;
    let days: Vec<Value> = serde_json::from_value(stage.run("owner", "twin days").await?)?;
    ensure!(
        !days.is_empty(),
        "The files hold no steps, heart rate or sleep. Try other files, or none."
    );
    let with_steps = days.iter().filter(|day| !day["steps"].is_null()).count();
    stage.tell(
        "owner",
        format!(
            "imports {source} into an encrypted twin: {} days, {with_steps} with steps.",
            days.len()
        ),
    )?;
    Ok(days)
}

pub async fn open_for_business(stage: &Stage) -> Result<Value> {
    let market = plain(&stage.run("operator", "init").await?["market"]);
    stage.tell(
        "operator",
        format!("deploys the contracts on a local chain, with the market at\n{market}."),
    )?;

    let listing = stage.run("owner", "listing create --price 1 --budget 5").await?;
    let [from, to, quality, price] =
        ["from", "to", "quality", "price"].map(|field| plain(&listing[field]));
    stage.tell(
        "owner",
        format!("lists {from} to {to} (quality {quality}) at a price of {price}, with a budget of ε = 5.\nOnly a blinded commitment to the data goes on chain."),
    )?;

    stage.run("insurer", "wallet new insurer").await?;
    stage.run("owner", "consent grant 1 --to insurer --metrics steps --purpose actuarial").await?;
    stage.tell(
        "owner",
        "lets the insurer ask about steps, for statistics only, at up to ε = 1 an answer.".into(),
    )?;
    Ok(listing)
}

pub async fn sell(stage: &Stage) -> Result<Value> {
    let price = plain(&stage.run("insurer", OFFER).await?["price"]);
    stage.tell(
        "insurer",
        format!("offers {price} for mean daily steps at ε = 1. The contract holds it in escrow."),
    )?;

    stage.relay().await?;
    stage.tell("relayer", "checks consent, adds noise, and sends the answer under lock.".into())?;
    stage.run("insurer", "offer collect 1").await?;
    stage.tell("insurer", "confirms that it holds the locked answer.".into())?;
    let paid = plain(&stage.relay().await?["paid"]);
    stage.tell(
        "relayer",
        format!("publishes the key with a Groth16 proof that the answer is honest.\nThe contract verifies it and pays the owner {paid}."),
    )?;

    let sale = stage.run("insurer", "offer collect 1").await?;
    let value: f64 = serde_json::from_value(sale["answer"]["value"].clone())?;
    let (low, high): (f64, f64) = serde_json::from_value(sale["answer"]["interval"].clone())?;
    stage.tell(
        "insurer",
        format!("unlocks the answer: {value:.0} steps a day (95% interval {low:.0} to {high:.0})."),
    )?;
    Ok(sale)
}

pub fn tell_truth(stage: &Stage, days: &[Value], listing: &Value) -> Result<()> {
    let listed = days.iter().filter(|day| day["date"].as_str() >= listing["from"].as_str());
    let steps: Vec<f64> = listed.filter_map(|day| day["steps"].as_f64()).collect();
    let text = if steps.is_empty() {
        "alone knows that there were no steps in that range: the answer is all noise.".to_owned()
    } else {
        format!("alone knows the true mean: {:.0}.", steps.iter().sum::<f64>() / steps.len() as f64)
    };
    stage.tell("owner", text)
}

pub async fn revoke(stage: &Stage) -> Result<Refusal> {
    stage.run("owner", "consent revoke 1").await?;
    stage.tell("owner", "revokes consent.".into())?;
    let Err(error) = stage.run("insurer", OFFER).await else {
        bail!("The contract took an offer after consent was revoked.");
    };
    let refusal = error.downcast_ref().and_then(twinmarket_relayer::Error::refusal).ok_or(error)?;
    stage.tell(
        "insurer",
        format!("makes a second offer, which is refused ({}):\n{refusal}", refusal.name()),
    )?;
    Ok(refusal)
}
