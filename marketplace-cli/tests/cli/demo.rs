//! `demo`.

use std::{
    env, fs,
    io::{self, Write},
    path::Path,
};

use crate::home::{Home, succeeded};

#[test]
fn with_no_file_it_makes_a_sample_and_leaves_nothing_behind() {
    let home = Home::empty();
    let mut command = home.command("demo --json");
    command.env_remove("TWINMARKET_PASSWORD").env("TMPDIR", home.0.path());
    let result: serde_json::Value =
        serde_json::from_str(&succeeded(command.output().unwrap())).unwrap();

    // Three walks a day of 800 to 4,500 steps, with noise that is rarely above a few hundred.
    assert!((3_000.0..13_000.0).contains(&result["sale"]["answer"]["value"].as_f64().unwrap()));
    assert_eq!(result["sale"]["price"], "1.2");
    assert_eq!(result["refusal"], "GrantRevoked");
    assert_eq!((&result["audit"]["ok"], &result["audit"]["sales"]), (&true.into(), &1.into()));
    assert_eq!(fs::read_dir(home.0.path()).unwrap().count(), 0);
}

#[test]
fn it_tells_the_whole_story_of_a_real_export() {
    let Some(data) = env::var_os("TWINMARKET_PUBLIC_DATA") else {
        // The harness captures `eprintln!`, and not this.
        return writeln!(
            io::stderr(),
            "skipped: set TWINMARKET_PUBLIC_DATA to run the demo on a real export"
        )
        .expect("stderr is open");
    };
    let (export, home) =
        (Path::new(&data).join("apple/v3_real_2017_multisource.xml"), Home::empty());
    let story = succeeded(home.command("demo").arg(export).output().unwrap());

    let mut rest = story.as_str();
    for step in [
        "190 with steps",
        "to 2017-11-06",
        "escrow",
        "pays the owner 0.98",
        "95% interval",
        "GrantRevoked",
        "in order",
    ] {
        rest = &rest
            [rest.find(step).unwrap_or_else(|| panic!("no {step:?} in its place in:\n{story}"))..];
    }
}

#[test]
fn a_bad_file_stops_it_before_the_story_starts() {
    let home = Home::empty();
    home.write("empty.xml", "<HealthData/>");
    home.assert_fails("demo nowhere.xml", 1, &["nowhere.xml"]);
    home.assert_fails("demo empty.xml", 1, &["no steps"]);
}
