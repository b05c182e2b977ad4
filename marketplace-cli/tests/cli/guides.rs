//! Runs every `sh` block of the tutorial and the how-to pages as it is printed.
//!
//! The `text` block that follows it holds lines that it must print, in order, with `…` for
//! anything. A block without one must print nothing, and one that shows an error must fail.
#![cfg(unix)]

use std::{
    fs::{self, File},
    io::{BufRead, BufReader, Write},
    os::unix::process::CommandExt,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use tempfile::TempDir;
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::{
    home::{EXPORT, PASSWORD},
    releases::released_home,
};

const ENDED: &str = "the block has ended";
const FAILED: &str = "a command has failed";
/// Only so that parties who wait for each other in vain do not hang the suite.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);
/// A page that links here begins with the tutorial's last block.
const TUTORIAL_END: &str = "tutorial.md#start-again-from-here";
/// One that links here begins in a copy of that folder.
const RELEASED_FILES: &str = "releases/0.1.0/files)";

#[derive(Debug, PartialEq)]
struct Block {
    script: String,
    shown: Vec<String>,
}

impl Block {
    /// Refuses any other kind of fence, in which commands could go unrun.
    fn all_in(page: &str) -> Vec<Self> {
        let mut blocks = Vec::<Self>::new();
        let pieces: Vec<&str> = page.split("```").collect();
        for pair in pieces.chunks_exact(2) {
            let follows_a_block = pair[0].trim().is_empty();
            match (pair[1].split_once('\n').unwrap(), blocks.last_mut()) {
                (("sh", script), _) => blocks.push(Self { script: script.into(), shown: vec![] }),
                (("text", shown), Some(block)) if follows_a_block => {
                    block.shown.extend(shown.lines().map(single_spaced));
                }
                _ => panic!("neither commands nor their output:\n{}", pair[1]),
            }
        }
        blocks
    }

    fn must_fail(&self) -> bool {
        self.shown.iter().any(|line| line.starts_with("error:"))
    }

    fn agrees_with(&self, printed: &[String]) -> bool {
        let mut rest = printed.iter();
        self.shown.is_empty() == printed.is_empty()
            && self.shown.iter().all(|pattern| rest.any(|line| fits(pattern, line)))
    }
}

fn single_spaced(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn fits(pattern: &str, line: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once('…') else { return pattern == line };
    let Some(rest) = line.strip_prefix(start) else { return false };
    (0..=rest.len()).filter_map(|skipped| rest.get(skipped..)).any(|end| fits(pattern, end))
}

/// A reader's shell. Dropping it ends all that it started.
struct Terminal {
    shell: Child,
    lines: Receiver<String>,
}

impl Terminal {
    fn open(home: &Path) -> Self {
        let programs = Path::new(env!("CARGO_BIN_EXE_twinmarket")).parent().unwrap();
        let mut command = Command::new("bash");
        command.current_dir(home).process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped());
        command.env_clear().env("PATH", format!("{}:/usr/bin:/bin", programs.display()));
        command.env("HOME", home).env("TMPDIR", home);
        // In place of what a reader would type at the prompt.
        command.env("TWINMARKET_PASSWORD", PASSWORD);
        let mut shell = command.spawn().unwrap();

        let setup = format!("exec 2>&1; set -o pipefail; trap 'echo {FAILED}' ERR");
        writeln!(shell.stdin.as_mut().unwrap(), "{setup}").unwrap();
        let output = BufReader::new(shell.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
        Self { shell, lines }
    }

    /// Runs a block, checks it against its page, and returns what it printed.
    fn follow(&mut self, block: &Block) -> Vec<String> {
        let script = &block.script;
        let input = self.shell.stdin.as_mut().unwrap();
        writeln!(input, "{{\n{script}}} </dev/null\necho {ENDED}").unwrap();

        let (mut printed, mut failed) = (Vec::new(), false);
        loop {
            match self.lines.recv_timeout(LONGEST_SILENCE).as_deref() {
                Ok(ENDED) => break,
                Ok(FAILED) if block.must_fail() => failed = true,
                Ok(FAILED) | Err(_) => panic!("this did not finish:\n{script}{printed:#?}"),
                Ok(line) => printed.push(single_spaced(line)),
            }
        }
        assert_eq!(failed, block.must_fail(), "this must fail:\n{script}");
        assert!(block.agrees_with(&printed), "{block:#?}\nprinted {printed:#?}");
        printed
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let kill_its_group = format!("kill -KILL -- -{}", self.shell.id());
        Command::new("bash").args(["-c", &kill_its_group]).status().unwrap();
        self.shell.wait().unwrap();
    }
}

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")
}

/// The one file that a reader brings.
fn folder_with_export() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut archive = ZipWriter::new(File::create(folder.path().join("export.zip")).unwrap());
    archive.start_file("apple_health_export/export.xml", SimpleFileOptions::default()).unwrap();
    archive.write_all(EXPORT.as_bytes()).unwrap();
    archive.finish().unwrap();
    folder
}

fn follow_how_to(path: &Path, tutorial_home: &Path, tutorial_end: &Block) {
    let page = fs::read_to_string(path).unwrap();
    let blocks = Block::all_in(&page);
    assert!(blocks.iter().any(|block| !block.shown.is_empty()), "it shows no result");

    let new_home =
        if page.contains(RELEASED_FILES) { released_home().0 } else { folder_with_export() };
    let continues = page.contains(TUTORIAL_END);
    let mut terminal = Terminal::open(if continues { tutorial_home } else { new_home.path() });
    for block in continues.then_some(tutorial_end).into_iter().chain(&blocks) {
        terminal.follow(block);
    }
}

/// One test, so that the pages share the tutorial's market and its trusted setup.
#[test]
fn the_tutorial_and_every_how_to_page_work_as_typed() {
    let tutorial = Block::all_in(&fs::read_to_string(docs().join("tutorial.md")).unwrap());
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path());
    let printed: Vec<_> = tutorial.iter().flat_map(|block| terminal.follow(block)).collect();

    // The noise has a scale of 240 steps, so this fails by chance once in a billion runs.
    let answer = printed.iter().find_map(|line| line.strip_prefix("Answer: ")).unwrap();
    let mean: f64 = answer.split(' ').next().unwrap().parse().unwrap();
    assert!((mean - 8_000.0).abs() < 5_000.0, "{answer}");

    let pages = fs::read_dir(docs().join("how-to")).unwrap().map(|entry| entry.unwrap().path());
    let (home, end) = (home.path(), tutorial.last().unwrap());
    thread::scope(|scope| {
        for page in pages {
            let reader = thread::Builder::new().name(page.display().to_string());
            reader.spawn_scoped(scope, move || follow_how_to(&page, home, end)).unwrap();
        }
    });
}

#[test]
fn output_that_differs_from_the_page_is_noticed() {
    let [block] = &Block::all_in("```sh\nls\n```\n\n```text\nPaid  … token.\nDone\n```\n")[..]
    else {
        panic!("the page has one block");
    };
    let agrees = |text: &str| block.agrees_with(&text.lines().map(Into::into).collect::<Vec<_>>());
    assert!(agrees("Hello\nPaid 1 token.\nDone"));
    for other in ["", "Paid 1 token.", "Done\nPaid 1 token.", "Paid 1 token. No.\nDone"] {
        assert!(!agrees(other), "{other}");
    }
    assert!(!Block::all_in("```sh\nls\n```")[0].agrees_with(&["a file".into()]));
}

#[test]
#[should_panic(expected = "neither commands nor their output")]
fn commands_under_another_label_are_refused() {
    Block::all_in("```sh\nls\n```\nThen:\n```text\ntwinmarket init\n```");
}
