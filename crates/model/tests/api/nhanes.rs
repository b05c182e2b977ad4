//! The public NHANES extract. Its counts come from tests/reference/test_public_data.py.

use twinmarket_model::{Dataset, Example};
use twinmarket_test_kit::{needs, public_file};

use crate::support::{FIVE, columns, shape};

const FILE: &str = "cohort/nhanes_2011_2014_phq9.csv";

#[needs("cohort/nhanes_2011_2014_phq9.csv")]
#[test]
fn every_row_of_nhanes_is_accounted_for() {
    let columns = columns(|columns| {
        columns.label = "phq9_ge10".into();
        columns.site = Some("stratum".into());
        columns.held_out = Some(("cycle".into(), "2013-2014".into()));
    });
    let data = Dataset::read(&public_file(FILE), &shape(&FIVE, 16), &columns).unwrap();

    let training: Vec<&Example> = data.sites.values().flatten().collect();
    let complete = || training.iter().filter(|person| person.is_complete());
    assert_eq!(training.len() + data.held_out.len() + data.unlabelled, 10_297);
    assert_eq!((data.sites.len(), complete().count()), (14, 3_842));
    assert_eq!(complete().filter(|person| person.label()).count(), 335);
}
