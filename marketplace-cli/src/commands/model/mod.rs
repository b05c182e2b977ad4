//! `model`.

mod evaluate;

use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use twinmarket_app::{
    model::{ExportFormat, ModelInfo},
    protocol::ModelId,
};

use crate::{
    context::Context,
    shell::{Output, plain},
};

const COLUMNS: &[(&str, &str)] = &[
    ("MODEL", "model"),
    ("FEDERATION", "federation"),
    ("PREDICTS", "predicts"),
    ("FEATURES", "features"),
    ("ROUNDS", "rounds"),
    ("ε", "epsilon"),
    ("PROVABLE", "provable"),
];

#[derive(Subcommand)]
pub enum Command {
    /// Show the registry of finished models. Needs no account
    #[command(after_help = "Example:\n  twinmarket model list")]
    List,
    /// Show a model, once it is recomputed from its rounds. Needs no account
    #[command(after_help = "Example:\n  twinmarket model show 1")]
    Show {
        model: ModelId,
    },
    /// Have your twin follow a model, so that `twin show` gives its risk over time. Nothing is sent
    #[command(after_help = "Examples:\n  twinmarket model use 1\n  twinmarket model use --none")]
    Use {
        #[arg(required_unless_present = "none")]
        model: Option<ModelId>,
        /// Follow no model
        #[arg(long, conflicts_with = "model")]
        none: bool,
    },
    Evaluate(evaluate::Evaluate),
    /// Write a model out for a phone or another program. Needs no account
    #[command(after_help = "\
Examples:
  twinmarket model export 1 --format onnx --out risk.onnx
  twinmarket model export 1 --format swift --out RiskModel.swift")]
    Export {
        model: ModelId,
        /// One of safetensors, onnx, swift
        #[arg(long)]
        format: ExportFormat,
        /// The file to write
        #[arg(long, short, value_name = "FILE")]
        out: PathBuf,
    },
}

impl Command {
    pub async fn run(self, Context { app, .. }: &Context) -> Result<Output> {
        match self {
            Self::List => Output::table(
                app.models().await?,
                COLUMNS,
                "No models. `twinmarket federation simulate` trains one.",
            ),
            Self::Show { model } => show(app.model(model).await?),
            Self::Use { model, .. } => {
                let followed = app.follow_model(model).await?;
                let text = match model {
                    Some(id) => format!(
                        "The twin follows model {id}, which predicts {}. `twinmarket twin show` gives its risk.",
                        followed.predicts
                    ),
                    None => "The twin follows no model.".to_owned(),
                };
                Output::new(followed, text)
            }
            Self::Evaluate(command) => command.run(app).await,
            Self::Export { model, format, out } => {
                let exported = app.export_model(model, format, &out).await?;
                let text = format!(
                    "Wrote model {model} to {}. Its inputs, in order: {}.\nIt predicts {}.",
                    exported.file,
                    plain(&exported.features),
                    exported.predicts
                );
                Output::new(exported, text)
            }
        }
    }
}

fn show(model: ModelInfo) -> Result<Output> {
    let json = serde_json::to_value(&model)?;
    let mut fields =
        vec!["federation", "coordinator", "hash", "rounds", "epsilon", "delta", "provable"];
    if model.network.is_some() {
        fields.extend(["features", "hidden", "bands"]);
    }
    let lines: String =
        fields.iter().map(|name| format!("\n  {name:<12} {}", plain(&json[name]))).collect();
    let source = match model.network {
        Some(_) => {
            "That is by its federation's plan: nobody can check what the sites' labels meant."
        }
        None => "Other software trained it, and only its hash was recorded.",
    };
    Output::new(&model, format!("Model {} predicts {}.\n{source}{lines}", model.id, model.predicts))
}
