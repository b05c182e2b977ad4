//! `demo`: one sale, made by running the other commands in a temporary home.

use std::{
    ffi::OsString,
    fs::File,
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Result, bail, ensure};
use clap::{Args, Parser};
use rand::{
    distributions::{Alphanumeric, DistString},
    rngs::OsRng,
};
use serde_json::{Value, json};
use twinmarket_protocol::Refusal;
use zeroize::Zeroizing;

use crate::{
    cli::Cli,
    context::Context,
    home::Home,
    sample,
    secrets::PasswordSource,
    shell::{Output, Shell, plain},
};

const OFFER: &str = "offer make 1 --mean steps --epsilon 1 --purpose actuarial";

/// Watch one private, proven sale from import to audit. It uses a temporary home and keeps nothing
#[derive(Args)]
#[command(after_help = "Examples:\n  twinmarket demo\n  twinmarket demo export.zip")]
pub struct Demo {
    /// Health files to sell answers about [default: a made-up year]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// A temporary home, and the shell that the story is told on.
struct Stage {
    context: Context,
    audience: Shell,
}

impl Stage {
    async fn run_with(&self, role: &str, line: &str, files: &[PathBuf]) -> Result<Value> {
        let words = ["twinmarket"].into_iter().chain(line.split(' ')).map(OsString::from);
        let command = Cli::try_parse_from(words.chain(files.iter().map(OsString::from)))?.command;
        let context = Context { account: Some(role.to_owned()), ..self.context.clone() };
        let output = command.run(&context).await?;
        ensure!(output.succeeded, "`twinmarket {line}` failed: {}", output.json);
        Ok(output.json)
    }

    async fn run(&self, role: &str, line: &str) -> Result<Value> {
        self.run_with(role, line, &[]).await
    }

    fn tell(&self, role: &str, text: String) -> Result<()> {
        self.audience.narrate(format_args!("{role:<9} {}", text.replace('\n', "\n          ")))
    }
}

impl Demo {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let dir = tempfile::Builder::new().prefix("twinmarket-demo-").tempdir()?;
        let stage = Stage {
            context: Context {
                home: Home(dir.path().join("home")),
                account: None,
                chain: None,
                // Nobody ever learns it, so a home that a crash leaves behind cannot be read.
                password: PasswordSource::Known(Zeroizing::new(
                    Alphanumeric.sample_string(&mut OsRng, 32),
                )),
                shell: Shell::unattended(),
            },
            audience: context.shell,
        };
        let (files, source) = if self.files.is_empty() {
            (vec![write_sample(dir.path())?], "a made-up Apple Health export")
        } else {
            (self.files, "the files")
        };

        let days = import(&stage, &files, source).await?;
        let listing = open_for_business(&stage).await?;
        let sale = sell(&stage).await?;
        tell_truth(&stage, &days, &listing)?;
        let refusal = revoke(&stage).await?;
        let audit = stage.run("auditor", "audit verify").await?;
        let entries = &audit["entries"];
        stage.tell(
            "auditor",
            format!(
                "replays all {entries} log entries and verifies the proof again: all is in order."
            ),
        )?;

        Ok(Output::new(
            json!({ "listing": listing, "sale": sale, "refusal": refusal.name(), "audit": audit }),
            "",
        ))
    }
}

fn write_sample(dir: &Path) -> Result<PathBuf> {
    let path = dir.join("export.xml");
    let mut file = BufWriter::new(File::create(&path)?);
    sample::write_export(&mut file)?;
    file.flush()?;
    Ok(path)
}

async fn import(stage: &Stage, files: &[PathBuf], source: &str) -> Result<Vec<Value>> {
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

async fn open_for_business(stage: &Stage) -> Result<Value> {
    let market = plain(&stage.run("operator", "init").await?["market"]);
    stage
        .tell("operator", format!("deploys the market contract on a local chain, at\n{market}."))?;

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

async fn sell(stage: &Stage) -> Result<Value> {
    let price = plain(&stage.run("insurer", OFFER).await?["price"]);
    stage.tell(
        "insurer",
        format!("offers {price} for mean daily steps at ε = 1. The contract holds it in escrow."),
    )?;

    stage.run("owner", "relayer run --once").await?;
    stage.tell("relayer", "checks consent, adds noise, and sends the answer under lock.".into())?;
    stage.run("insurer", "offer collect 1").await?;
    stage.tell("insurer", "confirms that it holds the locked answer.".into())?;
    let paid = plain(&stage.run("owner", "relayer run --once").await?["paid"]);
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

fn tell_truth(stage: &Stage, days: &[Value], listing: &Value) -> Result<()> {
    let listed = days.iter().filter(|day| day["date"].as_str() >= listing["from"].as_str());
    let steps: Vec<f64> = listed.filter_map(|day| day["steps"].as_f64()).collect();
    let text = if steps.is_empty() {
        "alone knows that there were no steps in that range: the answer is all noise.".to_owned()
    } else {
        format!("alone knows the true mean: {:.0}.", steps.iter().sum::<f64>() / steps.len() as f64)
    };
    stage.tell("owner", text)
}

async fn revoke(stage: &Stage) -> Result<Refusal> {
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
