//! Notes as text and as pictures, and their translations.

mod pictures;
mod text;
#[cfg(unix)]
mod translations;

use std::{env, process::Command, thread};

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
