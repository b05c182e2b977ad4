//! Finds out which outside programs this machine has, and has cargo compile the tests again when
//! that, or the public data, may have changed.

use std::{env, path::Path, process::Command};

/// Each name that a test can give to `needs`, a shell command that succeeds if it is there, and
/// what a reader must install or set if it is not.
const TOOLS: [(&str, &str, &str); 7] = [
    (
        "python",
        r#"test -n "$TWINMARKET_PYTHON""#,
        "TWINMARKET_PYTHON, a Python with integrations/requirements.txt",
    ),
    ("chromium", "command -v chromium && command -v chromedriver", "chromium and chromium-driver"),
    ("tesseract", "tesseract --list-langs | grep -x fra", "tesseract-ocr and tesseract-ocr-fra"),
    (
        "pictures",
        "command -v pango-view && command -v pnmtojpeg && fc-list | grep 'DejaVu Sans'",
        "pango1.0-tools, netpbm and fonts-dejavu-core",
    ),
    ("apertium", "apertium -l | grep ' fr-es'", "apertium and apertium-fr-es"),
    (
        "small_disk",
        r#"unshare --user --map-root-user --mount mount -t tmpfs none "$OUT_DIR""#,
        "an unshare that may mount a tmpfs",
    ),
    ("swift", "swiftc --version", "swiftc"),
];

/// What changes when a program or one of its languages is installed. The folders of `PATH` are not
/// watched, since cargo would read all that is under them at each build.
const SIGNS_OF_INSTALLING: [&str; 4] =
    ["/var/lib/dpkg/status", "/usr/bin", "/usr/local/bin", "/opt/homebrew/bin"];

fn main() {
    for variable in ["CI", "PATH", "TWINMARKET_PUBLIC_DATA", "TWINMARKET_PYTHON"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    for path in SIGNS_OF_INSTALLING.into_iter().filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    if let Ok(folder) = env::var("TWINMARKET_PUBLIC_DATA") {
        println!("cargo::rerun-if-changed={folder}");
    }

    let findings = TOOLS.map(|(name, check, remedy)| {
        let output = Command::new("sh").args(["-c", check]).output();
        let is_there = output.is_ok_and(|output| output.status.success());
        format!("{name}={}", if is_there { "" } else { remedy })
    });
    println!("cargo::rustc-env=TOOLS={}", findings.join(";"));
}
