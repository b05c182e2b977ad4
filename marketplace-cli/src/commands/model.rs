//! `model`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use serde_json::{Value, json};
use twinmarket_federation::{Board, RiskModel, epsilon_after};
use twinmarket_model::{ExportFormat, Model};
use twinmarket_node_client::FederationsView;
use twinmarket_protocol::{ModelId, Scalar};

use crate::{
    context::Context,
    shell::{Output, plain},
};

#[derive(Subcommand)]
pub enum Command {
    /// Show the registry of finished models. Needs no account
    #[command(after_help = "Example:\n  twinmarket model list")]
    List,
    /// Show a model, once it is recomputed from its rounds. Needs no account
    #[command(after_help = "Example:\n  twinmarket model show 1")]
    Show { model: ModelId },
    /// Have your twin follow a model, so that `twin show` gives its risk over time. Nothing is sent
    #[command(after_help = "Examples:\n  twinmarket model use 1\n  twinmarket model use --none")]
    Use {
        #[arg(required_unless_present = "none")]
        model: Option<ModelId>,
        /// Follow no model
        #[arg(long, conflicts_with = "model")]
        none: bool,
    },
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
    pub async fn run(self, context: &Context) -> Result<Output> {
        match self {
            Self::List => Registry::open(context).await?.list().await,
            Self::Show { model } => Registry::open(context).await?.show(model).await,
            Self::Use { model: None, .. } => {
                RiskModel::forget(&context.twin_vault()?)?;
                Ok(Output::new(json!({ "model": null }), "The twin follows no model."))
            }
            Self::Use { model: Some(id), .. } => {
                let model = Registry::open(context).await?.model(id).await?;
                RiskModel { id, model }.keep(&context.twin_vault()?)?;
                let text =
                    format!("The twin follows model {id}. `twinmarket twin show` gives its risk.");
                Ok(Output::new(json!({ "model": id }), text))
            }
            Self::Export { model: id, format, out } => {
                let model = Registry::open(context).await?.model(id).await?;
                context.shell.write_file(&out, &model.export(format)?)?;
                let (file, features) = (out.display().to_string(), json!(model.shape().features()));
                Ok(Output::new(
                    json!({ "model": id, "format": format.to_string(), "file": file, "features": features }),
                    format!(
                        "Wrote model {id} to {file}. Its inputs, in order: {}.",
                        plain(&features)
                    ),
                ))
            }
        }
    }
}

pub struct Registry {
    view: FederationsView,
    board: Board,
}

impl Registry {
    pub async fn open(context: &Context) -> Result<Self> {
        Self::on(context.board().await?).await
    }

    pub async fn on(board: Board) -> Result<Self> {
        Ok(Self { view: board.contract().view().await?, board })
    }

    pub async fn model(&self, id: ModelId) -> Result<Model> {
        Ok(self.board.audited_model(id).await?.1)
    }

    pub async fn describe(&self, id: ModelId) -> Result<Value> {
        let entry = self.view.model(id).await?;
        let federation = self.view.federation(entry.federation).await?;
        let guarantee = federation.plan.guarantee;
        Ok(json!({
            "model": id,
            "federation": entry.federation,
            "coordinator": federation.coordinator,
            "hash": hex::encode(entry.hash),
            "features": entry.terms.features,
            "rounds": federation.completed,
            "epsilon": guarantee.map(|promise| epsilon_after(&promise, federation.released)),
            "delta": guarantee.map(|promise| promise.delta()),
            "provable": entry.terms.commitment != Scalar::ZERO,
        }))
    }

    async fn list(&self) -> Result<Output> {
        let mut rows = Vec::new();
        for id in (1..=self.view.totals().await?.models).map(ModelId) {
            rows.push(self.describe(id).await?);
        }
        Ok(Output::table(
            rows,
            &[
                ("MODEL", "model"),
                ("FEDERATION", "federation"),
                ("FEATURES", "features"),
                ("ROUNDS", "rounds"),
                ("ε", "epsilon"),
                ("PROVABLE", "provable"),
            ],
            "No models. `twinmarket federation simulate` trains one.",
        ))
    }

    async fn show(&self, id: ModelId) -> Result<Output> {
        let mut json = self.describe(id).await?;
        let mut fields =
            vec!["federation", "coordinator", "hash", "rounds", "epsilon", "delta", "provable"];
        // Of a model that was trained elsewhere there is only the hash.
        if json["features"] != json!([]) {
            let model = self.model(id).await?;
            json["features"] = json!(model.shape().features());
            json["hidden"] = json!(model.shape().hidden());
            json["bands"] = json!(model.cutoffs().hundredths().map(|it| f64::from(it) / 100.0));
            fields.extend(["features", "hidden", "bands"]);
        }
        let lines: String =
            fields.iter().map(|name| format!("\n  {name:<12} {}", plain(&json[name]))).collect();
        Ok(Output::new(json, format!("Model {id}{lines}")))
    }
}
