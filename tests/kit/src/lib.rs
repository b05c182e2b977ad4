//! What the tests of several crates share. docs/maintaining/testing.md says how to use it.

mod prepared;

use std::{env, path::PathBuf, process::Command};

pub use prepared::Prepared;
pub use twinmarket_test_attributes::{needs, slow};

/// A file or folder of the public data, which the test must list in [`needs`].
pub fn public_file(name: &str) -> PathBuf {
    let folder = env::var_os("TWINMARKET_PUBLIC_DATA").expect("TWINMARKET_PUBLIC_DATA is set");
    PathBuf::from(folder).join(name)
}

/// Python with the packages of integrations/requirements.txt, for a test that [`needs`] `python`.
pub fn python() -> Command {
    let mut python =
        Command::new(env::var_os("TWINMARKET_PYTHON").expect("TWINMARKET_PYTHON is set"));
    // It leaves no compiled files in the checkout.
    python.arg("-B");
    python
}

/// What a test that lacks something does if it is run all the same.
#[doc(hidden)]
#[track_caller]
pub fn fail_as_it(needs: &str) {
    panic!("this test {needs}");
}
