//! The public Rust API of each release. Each module uses all of one, so the test is that it compiles.
//!
//! `cargo xtask record-api VERSION` writes a module, and declares it at the end of this file.

use std::{fs, path::Path};

#[test]
fn every_release_is_compiled_against() {
    let releases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../releases");
    for release in fs::read_dir(releases).unwrap() {
        let version = release.unwrap().file_name().into_string().unwrap();
        let declaration = format!("mod v{};", version.replace('.', "_"));
        assert!(
            include_str!("main.rs").lines().any(|line| line == declaration),
            "run `cargo xtask record-api {version}`"
        );
    }
}

#[rustfmt::skip]
mod v0_1_0;
