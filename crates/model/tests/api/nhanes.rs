//! The public NHANES extract. Its counts come from Python's `csv` module.

use std::{
    env,
    io::{self, Write},
    path::Path,
};

use twinmarket_model::{Dataset, Example};

use crate::support::{FIVE, columns, shape};

const FILE: &str = "cohort/nhanes_2011_2014_phq9.csv";

#[test]
fn every_row_of_nhanes_is_accounted_for() {
    let Some(folder) = env::var_os("TWINMARKET_PUBLIC_DATA") else {
        // The harness captures `eprintln!`, and not this.
        writeln!(io::stderr(), "skipped: set TWINMARKET_PUBLIC_DATA to test on {FILE}").unwrap();
        return;
    };
    let columns = columns(|columns| {
        columns.label = "phq9_ge10".into();
        columns.site = Some("stratum".into());
        columns.held_out = Some(("cycle".into(), "2013-2014".into()));
    });
    let data = Dataset::read(&Path::new(&folder).join(FILE), &shape(&FIVE, 16), &columns).unwrap();

    let training: Vec<&Example> = data.sites.values().flatten().collect();
    let complete = || training.iter().filter(|person| person.is_complete());
    assert_eq!(training.len() + data.held_out.len() + data.unlabelled, 10_297);
    assert_eq!((data.sites.len(), complete().count()), (14, 3_842));
    assert_eq!(complete().filter(|person| person.label()).count(), 335);
}
