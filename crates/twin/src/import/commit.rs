//! Adds what was found to the store, and works out what that changed.

use twinmarket_vault::Vault;

use super::{Findings, export::Export};
use crate::{
    DayRecord, Error, FileReport, ImportReport, merge,
    report::counted,
    store::{self, Store},
};

const ANOTHER_PERSON: &str =
    "Its date of birth or sex differs from the twin's, so it may be another person's file.";
const NOT_AS_STATED: &str = "Its date of birth or sex differs from what you gave with `twin profile`, \
    which stands. It may be another person's file.";
const ANOTHER_ID: &str = "Its id for the person is new to the twin and there is no date of birth to \
    compare, so it may be another person's file.";

const TIED: &str = "It gives some days other values than an earlier file did, and neither says that it is \
    newer, so the larger total or the mean is kept. To replace them, put a line such as \
    `Updated: 2026-01-31 18:00` above a table's header, or an `updated` key in JSON.";

pub(crate) fn commit(vault: &Vault, mut findings: Vec<Findings>) -> Result<ImportReport, Error> {
    let mut store = Store::lock(vault)?;
    let cursors_before = store.cursors.clone();
    store.cursors.extend(findings.iter_mut().flat_map(|found| found.cursors.drain(..)));
    let report = apply(&mut store, findings).map_err(|_| store::damaged(vault))?;
    if report.changed || store.cursors != cursors_before {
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
        store.records.set_clinical(&store.readings);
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
    let Findings { exports, mut report, .. } = found;
    let (mut changed, mut tied, mut doubt) = (false, false, None);
    let notes_before = store.notes.clone();
    for export in exports {
        doubt = doubt.or(doubt_about_person(store, &export));
        let edition = export.edition;
        let addition = store.records.add(export.tracks, edition)?;
        let (conditions, conditions_changed) = store.conditions.add(export.conditions, edition);
        let (readings, readings_changed) = store.readings.add(export.readings, edition);
        let mut new = addition.new_samples + conditions + readings;
        for note in export.notes {
            new += u64::from(store.notes.add(note));
        }

        let (profile, known_ids) = (store.profile.joined(export.profile), store.patient_ids.len());
        store.patient_ids.extend(export.patient_ids);
        let has_new_id = store.patient_ids.len() > known_ids;
        new += u64::from(
            export.has_person && (has_new_id || profile.facts() != store.profile.facts()),
        );
        changed |= addition.changed || conditions_changed || readings_changed;
        tied |= addition.tied;
        changed |= has_new_id || profile != store.profile;
        store.profile = profile;
        report.merged += new;
        report.repeated -= new;
    }
    changed |= store.notes != notes_before;
    report.warnings.extend(doubt.into_iter().chain(tied.then_some(TIED)).map(str::to_owned));
    Ok((report, changed))
}

/// Each clinic has its own id for a person, so a new id matters only with no date of birth to go by.
fn doubt_about_person(store: &Store<'_>, export: &Export) -> Option<&'static str> {
    if store.profile.stated().contradicts(export.profile) {
        return Some(NOT_AS_STATED);
    }
    if store.profile.contradicts(export.profile) {
        return Some(ANOTHER_PERSON);
    }
    let can_compare = store.profile.birth_date.is_some() && export.profile.birth_date.is_some();
    let has_new_id = export.patient_ids.iter().any(|id| !store.patient_ids.contains(id));
    (has_new_id && !can_compare && !store.patient_ids.is_empty()).then_some(ANOTHER_ID)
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
