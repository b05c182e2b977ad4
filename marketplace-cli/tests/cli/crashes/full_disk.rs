//! A real disk that is full: a small tmpfs, which only this test's processes can see.

use std::{
    env,
    fs::File,
    io::{ErrorKind, Seek, SeekFrom, Write},
    process::Command,
};

use serde_json::json;
use twinmarket_test_kit::slow;

use crate::{
    home::{EXPORT, Home, tokens},
    sale::pick,
};

const IS_INSIDE: &str = "TWINMARKET_ON_SMALL_DISK";
const UNSHARE: [&str; 5] = ["--user", "--map-root-user", "--mount", "sh", "-c"];
const MOUNT: &str = r#"mount -t tmpfs -o size=64m none "$TMPDIR""#;

#[slow(small_disk)]
#[test]
fn each_step_names_the_cause_and_goes_on_once_there_is_room() {
    if env::var_os(IS_INSIDE).is_some() {
        return sell_on_a_full_disk();
    }
    let disk = tempfile::tempdir().unwrap();
    let mut again = Command::new("unshare");
    again.args(UNSHARE).arg(format!(r#"{MOUNT} && exec "$0" --ignored crashes::full_disk"#));
    again.env("TMPDIR", disk.path()).env(IS_INSIDE, "1");
    let output = again.arg(env::current_exe().unwrap()).output().unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && said.contains("1 passed"), "{said}");
}

fn sell_on_a_full_disk() {
    let home = Home::with_listing();
    home.write("more.xml", EXPORT.replace("2025-04", "2025-03"));
    let relay = "relayer run --once --pace 0s --account owner";
    let orders = || home.json("offer list --account buyer");
    for line in [
        "twin import more.xml --account owner",
        "offer make 1 --sum steps --purpose research --account buyer",
        relay,
        "offer collect 1 --account buyer",
        relay,
    ] {
        run_as_room_comes(&home, line);
    }

    assert_eq!(home.json("twin days --account owner").as_array().unwrap().len(), 4);
    assert_eq!(orders().as_array().unwrap().len(), 1);
    assert!(home.json("offer collect 1 --account buyer")["answer"]["value"].is_number());
    assert_eq!(home.json("twin budget --account owner")["epsilon_spent"], 1.0);
    assert!((999.97..999.98).contains(&tokens(&home.json("wallet balance owner")["balance"])));
    assert_eq!(pick(&home.json("audit verify"), &["ok", "sales"]), json!([true, 1]));
}

/// Each try has a little more room, and so fails at a later write.
fn run_as_room_comes(home: &Home, line: &str) {
    let ballast = tempfile::tempfile().unwrap();
    for kilobytes in [0, 8, 32, 36, 40, 64, 128, 256, 4_096] {
        leave_free(&ballast, kilobytes << 10);
        let output = home.command(line).output().unwrap();
        if output.status.success() {
            return assert!(kilobytes > 0, "{line} wrote nothing");
        }
        let said = String::from_utf8_lossy(&output.stderr);
        let names_cause = ["No space left", "disk is full"].iter().any(|it| said.contains(it));
        assert!(
            output.status.code() == Some(1) && names_cause,
            "{line}, at {kilobytes} KB: {said}"
        );
    }
    panic!("{line} fails with room to spare");
}

fn leave_free(mut ballast: &File, bytes: u64) {
    ballast.seek(SeekFrom::End(0)).unwrap();
    let full = std::iter::repeat_with(|| ballast.write_all(&[1; 4_096])).find_map(Result::err);
    assert_eq!(full.unwrap().kind(), ErrorKind::StorageFull);
    ballast.set_len(ballast.metadata().unwrap().len() - bytes).unwrap();
}
