//! Runs the Flower package's own tests against this build of the program.

use std::{env, path::Path, process::Command};

use crate::home::skip;

#[test]
fn the_flower_package_passes_its_tests() {
    let Some(python) = env::var_os("TWINMARKET_PYTHON") else {
        assert!(env::var_os("CI").is_none(), "TWINMARKET_PYTHON must be set in CI");
        return skip(
            "set TWINMARKET_PYTHON to a Python with integrations/requirements.txt, to test Flower",
        );
    };
    let package =
        Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap()).join("../integrations/flower");
    let output = Command::new(python)
        .args(["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider"])
        .current_dir(package)
        .env("TWINMARKET_BIN", env!("CARGO_BIN_EXE_twinmarket"))
        .output()
        .unwrap();
    let said = [output.stdout, output.stderr].concat();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&said));
}
