//! `federation list`, `federation show` and `federation check`.

use anyhow::{Context as _, Result};
use clap::Args;
use serde_json::{Value, json};
use twinmarket_federation::{Board, epsilon_after};
use twinmarket_node_client::Federations;
use twinmarket_protocol::{
    FederationId, Refusal,
    federation::{Books, Federation, Round},
};

use super::work::describe_rejection;
use crate::{
    context::Context,
    parse,
    shell::{Output, plain},
};

fn describe(id: FederationId, federation: &Federation) -> Value {
    let Federation { plan, .. } = federation;
    let state = match federation {
        Federation { finished: true, .. } => "finished",
        Federation { round: 0, .. } => "enrolling",
        _ => "training",
    };
    json!({
        "federation": id,
        "state": state,
        "coordinator": federation.coordinator,
        "aggregators": plan.aggregators,
        "settings": hex::encode(plan.settings),
        "features": plan.features,
        "members": federation.members,
        "min_reports": plan.min_reports,
        "round": federation.round,
        "released": federation.released,
        "rounds": plan.rounds,
        "epsilon": plan.guarantee.map(|promise| promise.epsilon),
        "epsilon_spent": plan.guarantee.map(|promise| epsilon_after(&promise, federation.released)),
        "delta": plan.guarantee.map(|promise| promise.delta()),
        "model_hash": hex::encode(federation.model),
        "model": federation.registered,
    })
}

fn describe_round(number: u32, round: &Round) -> Value {
    let tally = round.tallies.iter().flatten().min_by_key(|tally| tally.count);
    json!({
        "round": number,
        "state": round.state,
        "members": round.members,
        "reports": tally.map(|tally| tally.count),
        "root": tally.map(|tally| hex::encode(tally.root)),
        "deadline": round.deadline,
        "model_in": hex::encode(round.model_in),
        "model_out": round.model_out.map(hex::encode),
    })
}

pub async fn list(context: &Context) -> Result<Output> {
    let (view, mut rows) = (context.board().await?.contract().view().await?, Vec::new());
    for id in (1..=view.totals().await?.federations).map(FederationId) {
        rows.push(describe(id, &view.federation(id).await?));
    }
    Ok(Output::table(
        rows,
        &[
            ("FEDERATION", "federation"),
            ("STATE", "state"),
            ("FEATURES", "features"),
            ("MEMBERS", "members"),
            ("RELEASED", "released"),
            ("ROUNDS", "rounds"),
            ("ε SPENT", "epsilon_spent"),
            ("MODEL", "model"),
        ],
        "No federations.",
    ))
}

/// A federation's plan and its latest round. It reads no log, so it is quick at any size.
pub async fn summary(contract: &Federations, id: FederationId) -> Result<Output> {
    let view = contract.view().await?;
    let federation = view.federation(id).await?;
    let mut json = describe(id, &federation);
    json["latest_round"] = match federation.round {
        0 => Value::Null,
        number => describe_round(number, &view.round(id, number).await?),
    };
    let field = |name: &str| plain(&json[name]);
    let mut lines = vec![
        format!("Federation {id} ({})", field("state")),
        format!("  coordinator  {}", federation.coordinator),
    ];
    if let Some([first, second]) = federation.plan.aggregators {
        lines.push(format!("  aggregators  {first}\n               {second}"));
        lines.push(format!("  features     {}", federation.plan.features));
        lines.push(format!(
            "  members      {}; a round needs {}",
            federation.members,
            field("min_reports")
        ));
    } else {
        lines.push("  Other software runs its rounds, and they are recorded here.".to_owned());
    }
    lines.push(format!(
        "  rounds       {} of {} released",
        federation.released, federation.plan.rounds
    ));
    lines.push(match federation.plan.guarantee {
        Some(promise) => format!(
            "  privacy      ε = {} spent of {}, δ = {:e}",
            field("epsilon_spent"),
            promise.epsilon,
            promise.delta()
        ),
        None => "  privacy      no guarantee".to_owned(),
    });
    lines.extend(federation.registered.map(|model| format!("  model        {model}")));
    Ok(Output::new(json, lines.join("\n")))
}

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

impl Show {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let (id, board) = (self.federation, context.board().await?);
        let mut output = summary(board.contract(), id).await?;
        if self.brief {
            return Ok(output);
        }
        let (records, mut rows, mut rejections) =
            (board.records().await?, Vec::new(), String::new());
        let (guarantee, mut released) = (records.get(id)?.plan.guarantee, 0);
        for (number, round) in records.rounds_of(id) {
            let mut row = describe_round(number, &round);
            released += u32::from(round.state.has_spent_privacy());
            row["epsilon_spent"] = json!(guarantee.map(|it| epsilon_after(&it, released)));
            match board.roster(&records, id, number).await {
                Ok(roster) => {
                    let rejected = || roster.iter().flat_map(|roster| roster.rejected());
                    row["rejected"] = rejected().map(describe_rejection).collect();
                    rejections
                        .extend(rejected().map(|it| format!("\nRound {number} rejected {it}")));
                }
                Err(error) => context.shell.warn(error),
            }
            rows.push(row);
        }
        let columns = [
            ("ROUND", "round"),
            ("STATE", "state"),
            ("REPORTS", "reports"),
            ("DEADLINE", "deadline"),
        ];
        let table = Output::table(rows, &columns, "No round has opened yet.");
        output.json["history"] = table.json;
        output.text += &format!("\n\n{}\n{rejections}", table.text);
        Ok(output)
    }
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

impl Check {
    pub async fn run(self, context: &Context) -> Result<Output> {
        let (id, board): (_, Board) = (self.federation, context.board().await?);
        let records = board.records().await?;
        let is_recorded = records.get(id)?.plan.aggregators.is_none();
        anyhow::ensure!(
            is_recorded == self.update.is_some(),
            "Give --update for a recorded federation, and for no other."
        );
        let latest = records.rounds_of(id).rev().find(|(_, round)| !round.state.is_open());
        let number =
            self.round.or(latest.map(|(number, _)| number)).context("No round has ended yet.")?;
        let state = records.round(id, number).ok_or(Refusal::UnknownRound)?.state;

        let roster = board.roster(&records, id, number).await?.unwrap_or_default();
        let (is_listed, rejection) = if let Some(update) = &self.update {
            (roster.records(update), None)
        } else {
            let me = context.address()?;
            (roster.includes(me), roster.rejected().iter().find(|it| it.sender == Some(me)))
        };
        let included = is_listed && state.has_spent_privacy();
        let rejection = rejection.filter(|_| !is_listed);
        let text = match rejection {
            _ if included => format!("The report is in the accepted set of round {number}."),
            Some(rejection) => format!("Round {number} rejected {rejection}."),
            None if state.has_spent_privacy() => {
                format!("The report is not in the accepted set of round {number}.")
            }
            None => format!("Round {number} has released nothing: its state is {state}."),
        };
        let reason = rejection.map(|it| it.reason.name());
        let json = json!({ "federation": id, "round": number, "state": state, "included": included, "reason": reason });
        Ok(Output::new(json, text).failed_if(!included))
    }
}
