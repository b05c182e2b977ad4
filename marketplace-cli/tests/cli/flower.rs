//! Runs the Flower package's own tests against this build of the program.

use std::{env, path::Path};

use twinmarket_test_kit::{python, slow};

#[slow(python)]
#[test]
fn the_flower_package_passes_its_tests() {
    let package =
        Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap()).join("../integrations/flower");
    let output = python()
        .args(["-m", "pytest", "-q", "-p", "no:cacheprovider"])
        .current_dir(package)
        .env("TWINMARKET_BIN", env!("CARGO_BIN_EXE_twinmarket"))
        .output()
        .unwrap();
    let said = [output.stdout, output.stderr].concat();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&said));
}
