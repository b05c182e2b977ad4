//! Adds what was found to the store, and works out what that changed.

use twinmarket_vault::Vault;

use super::Findings;
use crate::{
    DayRecord, Error, FileReport, ImportReport, merge,
    report::counted,
    store::{self, Store},
};

const ANOTHER_PERSON: &str =
    "Its date of birth or sex differs from the twin's, so it may be another person's file.";

pub(crate) fn commit(vault: &Vault, findings: Vec<Findings>) -> Result<ImportReport, Error> {
    let mut store = Store::lock(vault)?;
    let report = apply(&mut store, findings).map_err(|_| store::damaged(vault))?;
    if report.changed {
        store.save()?;
    }
    Ok(report)
}

fn apply(store: &mut Store<'_>, findings: Vec<Findings>) -> Result<ImportReport, codec::Error> {
    let mut report = ImportReport {
        files: Vec::new(),
        days_added: 0,
        days_changed: 0,
        changed: false,
        warnings: Vec::new(),
    };
    for found in findings {
        let (file, changed) = add(store, found)?;
        report.files.push(file);
        report.changed |= changed;
    }
    if report.changed {
        let merged = merge::merge(&store.records)?;
        (report.days_added, report.days_changed) = compare(&store.days, &merged.days);
        report.warnings.extend(merged.implausible_days.into_iter().map(|(metric, count)| {
            format!("Left out {metric} on {}: the total is implausible.", counted(count, "day"))
        }));
        store.days = merged.days;
    }
    Ok(report)
}

/// The file's finished report, and whether it changed the store.
fn add(store: &mut Store<'_>, found: Findings) -> Result<(FileReport, bool), codec::Error> {
    let Findings { exports, mut report } = found;
    let (mut changed, mut contradicts) = (false, false);
    for export in exports {
        let addition = store.records.add(export.tracks, export.edition)?;
        report.merged += addition.new_samples;
        report.repeated -= addition.new_samples;

        let profile = store.profile.joined(export.profile);
        contradicts |= store.profile.contradicts(export.profile);
        changed |= addition.changed || profile != store.profile;
        store.profile = profile;
    }
    if contradicts {
        report.warnings.push(ANOTHER_PERSON.to_owned());
    }
    Ok((report, changed))
}

/// How many days were added, and how many changed or went.
fn compare(before: &[DayRecord], after: &[DayRecord]) -> (u64, u64) {
    let find = |days: &[DayRecord], day: &DayRecord| {
        days.binary_search_by_key(&day.date(), DayRecord::date).ok().map(|index| days[index])
    };
    let added = after.iter().filter(|day| find(before, day).is_none()).count();
    let changed = before.iter().filter(|&day| find(after, day) != Some(*day)).count();
    (added as u64, changed as u64)
}
