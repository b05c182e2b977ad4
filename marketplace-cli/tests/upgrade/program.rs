//! A build of `twinmarket`, run on the one home that the builds share.

use std::{
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
};

use serde_json::Value;

pub struct Program<'a> {
    pub path: PathBuf,
    pub folder: &'a Path,
}

impl Program<'_> {
    pub fn output(&self, line: &str) -> Output {
        let mut command = Command::new(&self.path);
        command.args(line.split_whitespace()).arg("--json").stdin(Stdio::null());
        command.current_dir(self.folder).env_clear();
        command.env("TWINMARKET_HOME", "home").env("TWINMARKET_PASSWORD", "correct horse");
        command.output().unwrap()
    }

    pub fn json(&self, line: &str) -> Value {
        let output = self.output(line);
        assert!(output.status.success(), "{} {line}: {output:?}", self.path.display());
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Takes the buyer's next step with an order.
    pub fn collect(&self, order: u64) -> Value {
        self.json(&format!("offer collect {order} --account buyer"))
    }

    /// What an account can spend.
    pub fn balance(&self, account: &str) -> f64 {
        self.json(&format!("wallet balance {account}"))["balance"]
            .as_str()
            .unwrap()
            .parse()
            .unwrap()
    }

    /// What the market owes an account.
    pub fn credit(&self, account: &str) -> Value {
        self.json(&format!("wallet balance {account}"))["credit"].clone()
    }

    pub fn epsilon_spent(&self, account: &str) -> f64 {
        self.json(&format!("twin budget --account {account}"))["epsilon_spent"].as_f64().unwrap()
    }

    /// How many settlements the owner's twin keeps, to send again.
    pub fn kept_settlements(&self) -> usize {
        let folder = self.folder.join("home/accounts/owner/twin/settlements");
        folder.read_dir().unwrap().count()
    }

    pub fn chain(&self) -> PathBuf {
        self.folder.join("home/chain")
    }
}
