//! Notes as text and as pictures, and their translations.

mod pictures;
mod text;
#[cfg(unix)]
mod translations;

use std::{
    env,
    io::{self, Write},
    process::Command,
    thread,
};

use crate::support::Scratch;

const FRENCH: &str = "Compte rendu de consultation\n\
    Le patient a de la fièvre depuis trois jours.\n\
    Il présente une toux sèche et des céphalées.\n\
    Repos conseillé pendant une semaine.";

/// Set for a test that `rerun_with` started.
const RERUN: &str = "NOTES_TEST_RERUN";

fn texts(scratch: &Scratch) -> Vec<String> {
    scratch.timeline().notes().iter().map(|note| note.text.clone()).collect()
}

/// Whether `command` runs and prints `expected`. If not, a skip is said aloud, or CI fails.
fn is_installed(command: &[&str], expected: &str, packages: &str) -> bool {
    let output = Command::new(command[0]).args(&command[1..]).output();
    let found =
        output.is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains(expected));
    if !found {
        assert!(env::var_os("CI").is_none(), "CI must install {packages}");
        // The harness captures `eprintln!`, and not this.
        writeln!(io::stderr(), "skipped: install {packages} to run {}", test_name())
            .expect("stderr");
    }
    found
}

/// Runs the calling test again in a process that has these variables, since setting them here would
/// reach other tests. Returns true in that process, and false here once it has passed.
fn rerun_with(variables: &[(&str, &str)]) -> bool {
    if env::var_os(RERUN).is_some() {
        return true;
    }
    let output = Command::new(env::current_exe().expect("this program"))
        .args(["--exact", &test_name()])
        .env(RERUN, "1")
        .envs(variables.iter().copied())
        .output()
        .expect("it runs");
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(said.contains("ok. 1 passed"), "{said}");
    false
}

fn test_name() -> String {
    thread::current().name().expect("the harness names each test's thread").to_owned()
}
