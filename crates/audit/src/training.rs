//! Auditing the federation contract: its log against its state, and each model against its shares.
//!
//! For each completed round, it checks the list of reports against the root, each report's
//! signature and membership, and both shares against their commitments, and recomputes the model.
//! It checks each plan against its settings, and each registry entry against its model.

use std::{collections::btree_map, sync::Arc};

use twinmarket_federation::{Board, Error, Records, fetch_model};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{self as client, Federations};
use twinmarket_protocol::{
    Entry, FederationId, LogHead, ModelId,
    federation::{Action, Change, Federation, RoundState},
};

use crate::{Report, state::differing};

/// The federation contract as it stands at one finalized block.
#[derive(Clone)]
#[non_exhaustive]
pub struct TrainingEvidence {
    /// The whole log.
    pub entries: Vec<Entry<Change>>,
    /// What the contract says that it stores.
    pub records: Records,
    contract: Federations,
}

impl TrainingEvidence {
    /// Reads the log and every record. It fails if the log does not give the contract's hash.
    pub async fn gather(contract: &Federations) -> Result<Self, client::Error> {
        let view = contract.view().await?;
        let (entries, totals) =
            (view.log_since(LogHead::default()).await?.entries, view.totals().await?);
        let mut records = Records::default();
        for id in (1..=totals.federations).map(FederationId) {
            let federation = view.federation(id).await?;
            for number in 1..=federation.round {
                records.rounds.insert((id, number), view.round(id, number).await?);
            }
            records.federations.insert(id, federation);
        }
        for id in (1..=totals.models).map(ModelId) {
            records.models.insert(id, view.model(id).await?);
        }
        for Change { federation, by, action } in entries.iter().map(|entry| entry.event) {
            let account = match action {
                Action::Invite { account } => account,
                Action::Join => by,
                _ => continue,
            };
            if let btree_map::Entry::Vacant(slot) = records.members.entry((federation, account)) {
                slot.insert(view.member(federation, account).await?);
            }
        }
        Ok(Self { entries, records, contract: contract.clone() })
    }

    /// Replays the log, compares the result with the contract's state, and recomputes the models of
    /// every federation, or of `only` one, from the transcripts in `mailbox`. What it finds is added
    /// to `report`.
    pub async fn verify(
        &self,
        mailbox: &Mailbox,
        only: Option<FederationId>,
        report: &mut Report,
    ) -> Result<(), Error> {
        let replayed = Arc::new(self.replay(report));
        self.compare(&replayed, report);
        only.map(|id| replayed.get(id)).transpose()?;

        let (board, registry) =
            (Board::new(self.contract.clone(), mailbox.clone()), self.contract.view().await?);
        let is_wanted = |id: FederationId| only.is_none_or(|only| only == id);
        for (&id, federation) in replayed.federations.iter().filter(|(id, _)| is_wanted(**id)) {
            check_rounds(&board, &replayed, id, federation, report).await?;
            if let Some(model) = federation.plan.aggregators.and(federation.registered) {
                let fetched = fetch_model(&registry, mailbox, model).await;
                report.models += u64::from(unless_unsound(fetched, report)?.is_some());
            }
        }
        Ok(())
    }

    fn replay(&self, report: &mut Report) -> Records {
        let mut records = Records::default();
        for Entry { sequence, time, event, .. } in &self.entries {
            if let Err(refusal) = event.apply(&mut records, *time) {
                let rule = refusal.name();
                report.fault(
                    None,
                    format!(
                        "training entry {sequence}: the contract should have refused it as {rule}"
                    ),
                );
            }
            report.training_entries += 1;
        }
        records
    }

    fn compare(&self, replayed: &Records, report: &mut Report) {
        let stored = &self.records;
        let federations = differing(&replayed.federations, &stored.federations);
        let members = differing(&replayed.members, &stored.members);
        let rounds = differing(&replayed.rounds, &stored.rounds);
        let names = (federations.map(|id| format!("federation {id}")))
            .chain(members.map(|(id, account)| format!("member {account} of federation {id}")))
            .chain(rounds.map(|(id, number)| format!("round {number} of federation {id}")))
            .chain(differing(&replayed.models, &stored.models).map(|id| format!("model {id}")));
        for name in names {
            report.fault(None, format!("the contract and the log disagree on {name}"));
        }
    }
}

async fn check_rounds(
    board: &Board,
    records: &Arc<Records>,
    id: FederationId,
    federation: &Federation,
    report: &mut Report,
) -> Result<(), Error> {
    let plan = &federation.plan;
    match (plan.aggregators, plan.guarantee) {
        (None, _) => {
            let limit = "its hashes link up, and its models cannot be recomputed";
            report.note(None, format!("federation {id} was run by other software: {limit}"));
        }
        (Some(_), None) => report.note(None, format!("federation {id} adds no noise")),
        (Some(_), Some(_)) => {}
    }
    // Bad settings harm nobody until a round is released under them.
    if plan.aggregators.is_some()
        && federation.released > 0
        && unless_unsound(board.settings(id, plan).await, report)?.is_none()
    {
        return Ok(());
    }
    for (number, round) in records.rounds_of(id) {
        if round.state == RoundState::Abandoned {
            report.note(
                None,
                format!("round {number} of federation {id} spent privacy and gave no model"),
            );
        }
        let verified = unless_unsound(board.verify_round(records, id, number).await, report)?;
        report.rounds_recomputed += u64::from(verified == Some(true));
    }
    Ok(())
}

/// Records a failed check as a fault. Any other error ends the audit with no verdict.
fn unless_unsound<T>(checked: Result<T, Error>, report: &mut Report) -> Result<Option<T>, Error> {
    match checked {
        Err(error) if error.fault().is_some() => {
            report.fault(None, error);
            Ok(None)
        }
        other => other.map(Some),
    }
}
