//! A temporary home to run the program in.

use std::{
    collections::BTreeMap,
    fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    sync::LazyLock,
};

use serde_json::Value;
use tempfile::TempDir;
use twinmarket_test_kit::Prepared;

pub const EXPORT: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<HealthData>
 <Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" startDate="2025-04-01 08:00:00 +0200" endDate="2025-04-01 09:00:00 +0200" value="4000"/>
 <Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" startDate="2025-04-03 08:00:00 +0200" endDate="2025-04-03 09:00:00 +0200" value="12000"/>
</HealthData>
"#;

pub const PASSWORD: &str = "correct horse";

pub struct Home(pub TempDir);

/// A program that runs until this is dropped.
pub struct Running(pub Child);

impl Running {
    /// What a server says once it listens.
    pub fn first_line(&mut self) -> Value {
        let mut line = String::new();
        BufReader::new(self.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

impl Home {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A copy of a home in which `init` has run, and nothing else.
    pub fn initialised() -> Self {
        static PREPARED: LazyLock<Prepared> =
            LazyLock::new(|| Home::empty().prepared_by(&["init"]));
        Self::copy_of(&PREPARED)
    }

    /// A copy of a home with the owner of listing 1, which is open to anyone for steps and
    /// research, and a buyer.
    pub fn with_listing() -> Self {
        static PREPARED: LazyLock<Prepared> = LazyLock::new(|| {
            let home = Home::initialised();
            home.write("export.xml", EXPORT);
            home.prepared_by(&[
                "wallet new owner",
                "twin import export.xml",
                "listing create --price 1 --budget 5",
                "consent grant 1 --to anyone --metrics steps --purpose research",
                "wallet new buyer",
            ])
        });
        Self::copy_of(&PREPARED)
    }

    /// Copies share their chain's identity, their accounts and their secrets.
    pub fn copy_of(prepared: &Prepared) -> Self {
        let home = Self::empty();
        prepared.copy_to(home.0.path());
        home
    }

    /// What this home holds once the commands have run.
    pub fn prepared_by(self, lines: &[&str]) -> Prepared {
        for line in lines {
            self.json(line);
        }
        Prepared::from_folder(self.0.path())
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_twinmarket"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .env_clear();
        command.env("TWINMARKET_HOME", "home").env("TWINMARKET_PASSWORD", PASSWORD);
        command
    }

    pub fn text(&self, line: &str) -> String {
        succeeded(self.command(line).output().unwrap())
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }

    pub fn assert_fails(&self, line: &str, code: i32, words: &[&str]) {
        self.assert_command_fails(&mut self.command(line), code, words);
    }

    /// The command exits with `code`, says all of `words`, prints no result and changes no file.
    pub fn assert_command_fails(&self, command: &mut Command, code: i32, words: &[&str]) {
        let before = files(self.0.path());
        let output = command.output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{command:?}: {said}");
        assert!(
            words.iter().all(|word| said.contains(word)) && !said.contains("panicked"),
            "{command:?}: {said}"
        );
        assert!(
            output.stdout.is_empty() && files(self.0.path()) == before,
            "{command:?} changed something"
        );
    }
}

pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Every file under `dir` that holds anything. Locks hold nothing.
pub fn files(dir: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let read = |path: PathBuf| {
        if path.is_dir() { files(&path) } else { [(path.clone(), fs::read(path).unwrap())].into() }
    };
    let all = fs::read_dir(dir).unwrap().flat_map(|entry| read(entry.unwrap().path()));
    all.filter(|(_, bytes)| !bytes.is_empty()).collect()
}

pub fn tokens(amount: &Value) -> f64 {
    amount.as_str().unwrap().parse().unwrap()
}

/// A table of people at three sites, of whom exactly those who walk least are labelled.
pub fn survey(people: u32) -> String {
    let row = |person: u32| {
        let (steps, age) = (1_000 + person * 7_919 % 15_000, 20 + person % 53);
        format!("{},{steps},{age},{}\n", person % 3, u8::from(steps < 4_000))
    };
    (0..people).map(row).fold("site,steps,age,low\n".to_owned(), |table, row| table + &row)
}
