//! Tests and measurements on real nodes, which `cargo xtask` builds and names in the environment.

mod checks;
mod costs;
mod faults;
mod foreign;
mod measure;
mod process;
mod stage;
mod validators;
