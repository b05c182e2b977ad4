//! Running a party to a federation, step by step.

use std::time::Duration;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};
use twinmarket_federation::{Rejection, Role, Step};
use twinmarket_protocol::FederationId;

use crate::{context::Context, shell::Output};

/// A wait starts at the first and doubles up to the second, so quick rounds stay quick and slow
/// ones cost little.
const POLL_INTERVALS: (Duration, Duration) = (Duration::from_millis(50), Duration::from_secs(1));

#[derive(Args)]
pub struct Work {
    pub federation: FederationId,
    /// Do what can be done now, then stop
    #[arg(long)]
    once: bool,
}

impl Work {
    /// Each step is safe to cut short, so stopping needs no more than a signal.
    pub async fn run(&self, context: &Context, mut role: impl Role) -> Result<Output> {
        let (mut taken, mut last_told, mut pause) = (Vec::new(), String::new(), POLL_INTERVALS.0);
        loop {
            let news = match role.step().await {
                Ok(last @ Step::Finished { .. }) => {
                    return Ok(outcome(self.federation, &last, &taken));
                }
                Ok(last @ Step::Waiting(_)) if self.once => {
                    return Ok(outcome(self.federation, &last, &taken));
                }
                Ok(waiting @ Step::Waiting(_)) => waiting.to_string(),
                Ok(step) => {
                    context.shell.say(&step);
                    taken.push(step);
                    pause = POLL_INTERVALS.0;
                    continue;
                }
                Err(error) if error.may_pass() && !self.once => {
                    format!("warning: {error} Trying again.")
                }
                Err(error) => return Err(error.into()),
            };
            // A short wait is no news.
            if pause == POLL_INTERVALS.1 && news != last_told {
                context.shell.say(&news);
                last_told = news;
            }
            tokio::time::sleep(pause).await;
            pause = (pause * 2).min(POLL_INTERVALS.1);
        }
    }
}

/// Where a party stopped, and the steps that it took on the way.
pub fn outcome(federation: FederationId, last: &Step, taken: &[Step]) -> Output {
    let model = if let Step::Finished { model } = last { *model } else { None };
    let steps: Value = taken.iter().map(describe).collect();
    Output::new(
        json!({ "federation": federation, "state": last.name(), "model": model, "steps": steps }),
        last,
    )
}

fn describe(step: &Step) -> Value {
    let mut json = json!({ "step": step.name(), "round": step.round() });
    match step {
        Step::Reported { epsilon, .. } => json["epsilon"] = json!(epsilon),
        Step::Tallied { accepted, rejected, .. } => {
            json["accepted"] = json!(accepted);
            json["rejected"] = rejected.iter().map(describe_rejection).collect();
        }
        _ => {}
    }
    json
}

pub fn describe_rejection(rejection: &Rejection) -> Value {
    json!({ "report": hex::encode(rejection.blob), "sender": rejection.sender, "reason": rejection.reason.name() })
}
