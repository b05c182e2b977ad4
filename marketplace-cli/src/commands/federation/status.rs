//! `federation list`, `federation show` and `federation check`.

use anyhow::Result;
use clap::Args;
use twinmarket_app::{
    App,
    federation::{FederationInfo, FederationStatus, Inclusion, PastRound},
    protocol::FederationId,
};

use crate::{
    parse,
    shell::{Output, plain, table},
};

const COLUMNS: &[(&str, &str)] = &[
    ("FEDERATION", "federation"),
    ("STATE", "state"),
    ("PREDICTS", "predicts"),
    ("FEATURES", "features"),
    ("MEMBERS", "members"),
    ("RELEASED", "released"),
    ("ROUNDS", "rounds"),
    ("ε SPENT", "epsilon_spent"),
    ("MODEL", "model"),
];
const ROUND_COLUMNS: &[(&str, &str)] =
    &[("ROUND", "round"), ("STATE", "state"), ("REPORTS", "reports"), ("DEADLINE", "deadline")];

/// Show a federation's plan, its rounds and the reports that were rejected. Needs no account
#[derive(Args)]
#[command(
    after_help = "Examples:\n  twinmarket federation show 1\n  twinmarket federation show 1 --brief --json"
)]
pub struct Show {
    federation: FederationId,
    /// Leave out all rounds but the latest
    #[arg(long)]
    brief: bool,
}

/// Say whether your report is in a round's accepted set, by the root on chain. Exits 1 if it is not
#[derive(Args)]
#[command(
    after_help = "Examples:\n  twinmarket federation check 1\n  twinmarket federation check 1 --round 3 --json"
)]
pub struct Check {
    federation: FederationId,
    /// [default: the latest that has ended]
    #[arg(long, value_name = "N")]
    round: Option<u32>,
    /// For a recorded federation: the hash of the update to look for. Needs no account
    #[arg(long, value_name = "HASH", value_parser = parse::hash)]
    update: Option<[u8; 32]>,
}

pub async fn list(app: &App) -> Result<Output> {
    Output::table(app.federations().await?, COLUMNS, "No federations.")
}

impl Show {
    pub async fn run(self, app: &App) -> Result<Output> {
        show(if self.brief {
            app.federation(self.federation).await?
        } else {
            app.federation_history(self.federation).await?
        })
    }
}

impl Check {
    pub async fn run(self, app: &App) -> Result<Output> {
        let found = app.check_inclusion(self.federation, self.round, self.update).await?;
        let Inclusion { round, state, included, .. } = found;
        let text = match found.rejection {
            _ if included => format!("The report is in the accepted set of round {round}."),
            Some(rejection) => format!("Round {round} rejected {rejection}."),
            None if state.has_spent_privacy() => {
                format!("The report is not in the accepted set of round {round}.")
            }
            None => format!("Round {round} has released nothing: its state is {state}."),
        };
        Ok(Output::new(found, text)?.failed_if(!included))
    }
}

pub fn show(status: FederationStatus) -> Result<Output> {
    let mut text = plan(&status.federation);
    if let Some(history) = &status.history {
        let rounds =
            table(&serde_json::to_value(history)?, ROUND_COLUMNS, "No round has opened yet.");
        text += &format!("\n\n{rounds}\n");
        for PastRound { round, rejected, .. } in history {
            for report in rejected.iter().flatten() {
                text += &format!("\nRound {} rejected {}", round.round, report.record);
            }
        }
    }
    Output::new(status, text)
}

fn plan(federation: &FederationInfo) -> String {
    let FederationInfo {
        id, coordinator, features, members, min_reports, released, rounds, ..
    } = federation;
    let mut lines = vec![
        format!("Federation {id} ({})", plain(federation.state)),
        format!("  coordinator  {coordinator}"),
        format!("  predicts     {}", federation.predicts),
    ];
    if let Some([first, second]) = federation.aggregators {
        lines.push(format!("  aggregators  {first}\n               {second}"));
        lines.push(format!("  features     {features}"));
        lines.push(format!("  members      {members}; a round needs {min_reports}"));
    } else {
        lines.push("  Other software runs its rounds, and they are recorded here.".to_owned());
    }
    lines.push(format!("  rounds       {released} of {rounds} released"));
    lines.push(match (federation.epsilon_spent, federation.epsilon, federation.delta) {
        (Some(spent), Some(whole), Some(delta)) => {
            format!("  privacy      ε = {spent} spent of {whole}, δ = {delta:e}")
        }
        _ => "  privacy      no guarantee".to_owned(),
    });
    lines.extend(federation.model.map(|model| format!("  model        {model}")));
    lines.join("\n")
}
