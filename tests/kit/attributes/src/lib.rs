//! Attributes that make cargo count a test as ignored, with the reason, when it does not run.
//!
//! Rust's harness can ignore a test only if that is known when the test is compiled. So `build.rs`
//! looks at the machine, and cargo compiles the tests again when what it looked at changes.

use std::{env, path::PathBuf};

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// `cargo xtask slow-test` runs the tests that are ignored for exactly this reason.
const SLOW: &str = "slow: run `cargo xtask slow-test`";
/// Debian 12 has no Swift compiler, so this is the one thing that CI may lack.
const NOT_IN_CI: &str = "swift";

/// Ignores the test unless all that it lists is here: tools by their names in `build.rs`, and files
/// or folders of the public data in quotes. Where `CI` is set, the test fails instead.
///
/// It goes above `#[test]`, as in `#[needs(python, "cohort/lifesnaps_daily.csv")]`.
#[proc_macro_attribute]
pub fn needs(list: TokenStream, test: TokenStream) -> TokenStream {
    mark(list, test, false)
}

/// Leaves the test to `cargo xtask slow-test`. It can list what the test needs, as [`needs`] does.
#[proc_macro_attribute]
pub fn slow(list: TokenStream, test: TokenStream) -> TokenStream {
    mark(list, test, true)
}

fn mark(list: TokenStream, test: TokenStream, is_slow: bool) -> TokenStream {
    // A `#[test]` that came first has been expanded already, and would not see `#[ignore]`.
    assert!(test.clone().into_iter().any(is_test_attribute), "put this above #[test]");
    let listed: Vec<String> =
        list.into_iter().map(|token| token.to_string()).filter(|token| token != ",").collect();
    let missing: Vec<String> = listed.iter().filter_map(|need| remedy_if_missing(need)).collect();
    if missing.is_empty() {
        return if is_slow { ignored(SLOW, test) } else { test };
    }

    let reason = format!("needs {}", missing.join("; "));
    let test = failing(&reason, test);
    let must_run = env::var_os("CI").is_some() && !listed.iter().any(|need| need == NOT_IN_CI);
    match (must_run, is_slow) {
        (true, true) => ignored(SLOW, test),
        (true, false) => test,
        (false, true) => ignored(&format!("slow, and {reason}"), test),
        (false, false) => ignored(&reason, test),
    }
}

fn remedy_if_missing(need: &str) -> Option<String> {
    if need.starts_with('"') {
        let name = need.trim_matches('"');
        let folder = env::var_os("TWINMARKET_PUBLIC_DATA").map(PathBuf::from);
        // Each package's tests run in a folder of their own.
        let is_absolute = folder.as_ref().is_none_or(|folder| folder.is_absolute());
        assert!(is_absolute, "TWINMARKET_PUBLIC_DATA must be an absolute path");
        let is_there = folder.is_some_and(|folder| folder.join(name).exists());
        return (!is_there).then(|| format!("{name} in TWINMARKET_PUBLIC_DATA"));
    }
    let mut tools = env!("TOOLS").split(';').filter_map(|tool| tool.split_once('='));
    let (_, remedy) = tools.find(|(name, _)| *name == need).expect("a tool that build.rs names");
    (!remedy.is_empty()).then(|| remedy.to_owned())
}

fn is_test_attribute(token: TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    group.delimiter() == Delimiter::Bracket
        && group.stream().into_iter().any(|word| word.to_string() == "test")
}

fn ignored(reason: &str, test: TokenStream) -> TokenStream {
    [code(&format!("#[ignore = {reason:?}]")), test].into_iter().collect()
}

/// The body stays behind the failure, so that it is compiled on every machine.
fn failing(reason: &str, test: TokenStream) -> TokenStream {
    let mut tokens: Vec<TokenTree> = test.into_iter().collect();
    let Some(TokenTree::Group(body)) = tokens.pop() else { panic!("a test is a function") };
    let failure = code(&format!("::twinmarket_test_kit::fail_as_it({reason:?});"));
    let mut both = Group::new(Delimiter::Brace, [failure, body.stream()].into_iter().collect());
    both.set_span(body.span());
    tokens.into_iter().chain([both.into()]).collect()
}

fn code(text: &str) -> TokenStream {
    text.parse().expect("valid Rust")
}
