//! The logs' entries, to read or to export.

use anyhow::{Result, ensure};
use serde::Serialize;
use twinmarket_audit::{Filter, Record, TrainingRecord, export, records, training_records};
use twinmarket_protocol::FederationId;

use crate::{App, Period};

/// Entries of a log that its hash has shown to be whole.
#[derive(Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Log {
    Market(Vec<Record>),
    Federation(Vec<TrainingRecord>),
}

/// How a log is exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LogFormat {
    Csv,
    JsonLines,
    /// A FHIR R4 bundle, with grants as Consent and sales as AuditEvent.
    Fhir,
}

impl App {
    /// The entries that pass `filter`, in the log of `federation` or else in the market's.
    pub async fn log(&self, federation: Option<FederationId>, filter: &Filter) -> Result<Log> {
        let market = self.market().await?;
        check_days(filter)?;
        let Some(id) = federation else {
            self.mention_earlier_logs().await?;
            let log = self.indexed(async |it| it.market_log(&market).await).await?;
            return Ok(Log::Market(records(&log.content, filter)));
        };
        ensure!(
            filter.listing.is_none() && filter.owner.or(filter.buyer).is_none(),
            "A federation's log has no listing, owner or buyer to choose by."
        );
        let contract = market.federations().await?;
        contract.view().await?.federation(id).await?;
        let log = self.indexed(async |it| it.training_log(&contract).await).await?;
        Ok(Log::Federation(training_records(&log.content, id, filter)))
    }

    /// The same entries as a document.
    pub async fn export_log(
        &self,
        federation: Option<FederationId>,
        filter: &Filter,
        format: LogFormat,
    ) -> Result<Vec<u8>> {
        if format == LogFormat::Fhir {
            ensure!(
                federation.is_none(),
                "A FHIR export holds grants and sales, and a federation has neither. Use --format csv or jsonl."
            );
            return self.fhir_bundle(filter).await;
        }
        Ok(match (self.log(federation, filter).await?, format) {
            (Log::Market(rows), LogFormat::Csv) => export::csv(Record::FIELDS, &rows),
            (Log::Federation(rows), LogFormat::Csv) => export::csv(TrainingRecord::FIELDS, &rows),
            (Log::Market(rows), _) => export::json_lines(&rows),
            (Log::Federation(rows), _) => export::json_lines(&rows),
        }?)
    }

    async fn fhir_bundle(&self, filter: &Filter) -> Result<Vec<u8>> {
        let market = self.market().await?;
        check_days(filter)?;
        self.mention_earlier_logs().await?;
        let log = self.indexed(async |it| it.market_log(&market).await).await?;
        let bundle = export::fhir_bundle(&market, &log.content, log.now, filter);
        Ok(format!("{bundle:#}\n").into_bytes())
    }
}

fn check_days(filter: &Filter) -> Result<()> {
    Period { from: filter.from, to: filter.to }.window().map(drop)
}
