//! Condition resources.

use super::{Json, When};
use crate::{Condition, SkipReason, condition, records::Standing};

pub(super) fn read(resource: Json<'_>) -> (Result<Condition, SkipReason>, Standing) {
    let is = |word: &str| {
        let statuses = [resource.get("verificationStatus"), resource.get("clinicalStatus")];
        statuses.into_iter().flat_map(Json::terms).any(|term| term.eq_ignore_ascii_case(word))
    };
    let standing = if is("entered-in-error") {
        Standing::Withdrawn
    } else if is("refuted") {
        Standing::Refuted
    } else if is("differential") || is("provisional") || is("unconfirmed") {
        return (Err(SkipReason::Unconfirmed), Standing::Preliminary);
    } else {
        Standing::Final
    };
    (describe(resource).ok_or(SkipReason::UnreadableValue), standing)
}

/// The latest date in it, before which it cannot have been written.
pub(super) fn latest_date(resource: Json<'_>) -> Option<i64> {
    let recorded = resource.get("recordedDate").or(resource.get("dateRecorded")).when();
    [recorded, onset(resource), abatement(resource)].into_iter().flatten().map(When::second).max()
}

fn describe(resource: Json<'_>) -> Option<Condition> {
    let code = resource.get("code");
    let uncoded = || code.get("coding").items().find_map(|coding| coding.get("display").text());
    let codings: Vec<_> = code.codings().collect();
    let text = code.get("text").text().or_else(|| uncoded().filter(|_| codings.is_empty()));
    let named = Condition::named(codings, text)?;

    let (onset, abatement) = (onset(resource), abatement(resource));
    let age = resource.get("onsetAge");
    let in_words = resource.get("onsetString").or(resource.get("onsetDateTime")).text();
    let onset_text = in_words.map(str::to_owned).or_else(|| {
        let unit = age.get("unit").or(age.get("code")).text()?;
        Some(format!("at the age of {} {unit}", age.get("value").number()?))
    });
    let has_ended = abatement.is_some() || resource.get("abatementString").exists();
    let status = resource.get("clinicalStatus").terms().find_map(condition::status);
    Some(Condition {
        onset: onset.map(When::date),
        onset_text: onset_text.filter(|_| onset.is_none()),
        abatement: abatement.map(When::date),
        status: status.or_else(|| has_ended.then(|| "resolved".to_owned())),
        severity: resource.get("severity").terms().find_map(condition::severity),
        ..named
    })
}

fn onset(resource: Json<'_>) -> Option<When> {
    let date = resource.get("onsetDateTime").or(resource.get("onsetPeriod").get("start"));
    date.or(resource.get("onsetString")).when()
}

fn abatement(resource: Json<'_>) -> Option<When> {
    let period = resource.get("abatementPeriod");
    resource.get("abatementDateTime").or(period.get("end")).or(period.get("start")).when()
}
