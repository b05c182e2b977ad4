//! `model evaluate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};
use twinmarket_app::{
    App,
    federation::Table,
    model::{BandRecord, Evaluation},
    protocol::{Feature, ModelId},
};

use crate::{
    parse,
    shell::{Output, table},
};

const COLUMNS: &[(&str, &str)] = &[
    ("BAND", "band"),
    ("PEOPLE", "people"),
    ("WITH THE OUTCOME", "positives"),
    ("OF THE BAND", "rate"),
    ("OF ALL WITH IT", "share"),
];

/// Measure a model on a table of your own people. Nothing is sent, and it needs no account
#[derive(Args)]
#[command(after_help = "\
People whom the model was trained on make it look better than it is.

Examples:
  twinmarket model evaluate 1 patients.csv --label depressed
  twinmarket model evaluate 1 survey.csv --label phq9_ge10 --hold-out cycle=2013-2014")]
pub struct Evaluate {
    model: ModelId,
    /// A table with one row for each person
    #[arg(value_name = "CSV")]
    table: PathBuf,
    /// The column with each person's outcome, as 1 or 0
    #[arg(long, value_name = "COLUMN")]
    label: String,
    /// Measure only the rows with this value, which were kept out of training
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = parse::assignment)]
    hold_out: Option<(String, String)>,
    /// The column for a feature whose name differs; can be repeated
    #[arg(long, value_name = "FEATURE=COLUMN", value_parser = parse::feature_column)]
    map: Vec<(Feature, String)>,
}

impl Evaluate {
    pub async fn run(self, app: &App) -> Result<Output> {
        let mut table = Table::new(self.table, self.label);
        table.columns.renamed = self.map;
        table.columns.held_out = self.hold_out;
        let evaluation = app.evaluate_model(self.model, &table).await?;
        Output::new(&evaluation, in_words(&evaluation))
    }
}

fn in_words(found: &Evaluation) -> String {
    let Evaluation { model, predicts, people, positives, complete, .. } = found;
    let mut lines = vec![
        format!("Model {model} predicts {predicts}."),
        format!("{positives} of the {people} people ({}) have it.", percent(*positives, *people)),
        format!("{} on all; 0.5 is chance.", auc(found.auc_all_rows, found.interval_all_rows)),
    ];
    if let Some(value) = found.auc.filter(|_| complete < people) {
        lines.push(format!(
            "{} on the {complete} who have every feature.",
            auc(value, found.interval)
        ));
    }
    let row = |band: &BandRecord| {
        let mut row = json!(band);
        row["rate"] = percent(band.positives, band.people).into();
        row["share"] = percent(band.positives, *positives).into();
        row
    };
    let bands: Value = found.bands.iter().map(row).collect();
    format!("{}\n\n{}", lines.join("\n"), table(&bands, COLUMNS, ""))
}

fn auc(value: f64, interval: Option<[f64; 2]>) -> String {
    let interval = interval.map(|[low, high]| format!(" (95% interval {low:.3} to {high:.3})"));
    format!("AUC {value:.3}{}", interval.unwrap_or_default())
}

fn percent(part: usize, whole: usize) -> String {
    if whole == 0 { "-".to_owned() } else { format!("{:.1}%", 100.0 * part as f64 / whole as f64) }
}
