//! Checking that today's program finishes the work that each released one leaves under way.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

use crate::{
    cargo,
    folders::{checkout, target_dir},
    program,
};

/// Each version, and its commit.
const RELEASES: [(&str, &str); 1] = [("0.1.0", "fa0cd2fa1df371e2a1c835a9dd9e506debabdd35")];

/// What a release's program is built as, so that it never takes the place of today's.
const BUILT_NAME: &str = "twinmarket-released";

pub fn test() -> Result<()> {
    for (version, commit) in RELEASES {
        let released = target_dir()?.join("releases").join(version).join("twinmarket");
        if !released.exists() {
            let built = build(commit).with_context(|| format!("cannot build {version}"))?;
            fs::create_dir_all(released.parent().context("a folder")?)?;
            fs::rename(built, &released)?;
        }
        let mut test = cargo::command()?;
        test.current_dir(checkout()?)
            .args(["test", "--release", "--locked", "--workspace", "--test", "upgrade"])
            .args(["--", "--include-ignored"])
            .env("TWINMARKET_RELEASED", released);
        cargo::run(test, &format!("the work that {version} left"))?;
    }
    Ok(())
}

/// Builds in today's target folder with today's profiles, to reuse the compiled dependencies.
fn build(commit: &str) -> Result<PathBuf> {
    let source = target_dir()?.join("releases/source");
    unpack(commit, &source)?;
    use_todays_profiles(&source.join("Cargo.toml"))?;
    rename_program(&source.join("marketplace-cli/Cargo.toml"))?;

    let mut build = cargo::command()?;
    build
        .current_dir(&source)
        .args(["build", "--release", "--locked", "--workspace", "--bin", BUILT_NAME])
        .env("CARGO_TARGET_DIR", target_dir()?)
        // Cargo keeps a wrapped build of our crates apart, even if today's has the same version.
        .env("RUSTC_WORKSPACE_WRAPPER", "/usr/bin/env");
    cargo::run(build, "the released program")?;
    fs::remove_dir_all(source)?;
    Ok(target_dir()?.join("release").join(BUILT_NAME))
}

fn unpack(commit: &str, folder: &Path) -> Result<()> {
    fs::remove_dir_all(folder).ok();
    fs::create_dir_all(folder)?;
    let archive = folder.join("source.tar");
    let mut git = Command::new("git");
    git.current_dir(checkout()?).args(["archive", commit, "--output"]).arg(&archive);
    program::run(&mut git).context("a shallow clone needs `git fetch --unshallow`")?;
    program::run(Command::new("tar").current_dir(folder).arg("-xf").arg(archive))?;
    Ok(())
}

/// The profiles are the last part of a workspace's manifest.
fn use_todays_profiles(manifest: &Path) -> Result<()> {
    let start = |text: &str| text.find("\n[profile.").context("a manifest has no profile");
    let released = fs::read_to_string(manifest)?;
    let today = fs::read_to_string(checkout()?.join("Cargo.toml"))?;
    Ok(fs::write(manifest, [&released[..start(&released)?], &today[start(&today)?..]].concat())?)
}

fn rename_program(manifest: &Path) -> Result<()> {
    const DEFAULT: &str = "default-run = \"twinmarket\"\n";
    let text = fs::read_to_string(manifest)?;
    ensure!(text.contains(DEFAULT), "{} names another program", manifest.display());
    let renamed = format!("\n[[bin]]\nname = \"{BUILT_NAME}\"\npath = \"src/main.rs\"\n");
    Ok(fs::write(manifest, text.replace(DEFAULT, "") + &renamed)?)
}
