//! Fitbit's times. Sleep has ISO 8601, and the rest `04/03/25 08:15:00`, month first in any country.

use super::kind::Kind;
use crate::{
    Cause, DateOrder, SkipReason,
    formats::shared::{
        clock::Written,
        json::{Fault, Fields, Json},
    },
};

const RESPELLED: &str = "its dates are not as Fitbit writes them. Import the file unedited, or add \
    --date-order dmy (day first) or --date-order mdy (month first).";

/// A year of two digits is tried first, since `%Y` would take it for one in the first century.
const YEARS: [&str; 2] = ["%y", "%Y"];
const TIMES: [&str; 5] = [" %H:%M:%S", "", " %H:%M", " %I:%M:%S %p", " %I:%M %p"];
const SEPARATORS: [char; 2] = ['/', '.'];

/// The layouts, beside those that start with the year, that a file's dates may and may not have.
pub(super) struct Dates {
    accepted: Vec<String>,
    refused: Vec<String>,
}

impl Dates {
    /// `--date-order` may be meant for another file in the same import, so it only applies to a
    /// file with a date that Fitbit cannot have written.
    pub fn of_file(kind: Kind, rows: &[Json<'_>], order: Option<DateOrder>) -> Self {
        let month_first = || layouts("%m", "%d", &SEPARATORS);
        let day_first = || layouts("%d", "%m", &SEPARATORS);
        let unedited = Self {
            accepted: if kind == Kind::Sleep { Vec::new() } else { layouts("%m", "%d", &['/']) },
            refused: [month_first(), day_first()].concat(),
        };
        let is_respelled = |row: &Json<'_>| {
            let date = unedited.get(&row.fields(), &["dateofsleep", "datetime"]);
            matches!(date, Err(Fault::Refuse(_)))
        };
        let (accepted, refused) = match order {
            Some(DateOrder::MonthDayYear) => (month_first(), day_first()),
            Some(DateOrder::DayMonthYear) if rows.iter().any(is_respelled) => {
                (day_first(), month_first())
            }
            _ => return unedited,
        };
        Self { accepted, refused }
    }

    pub fn get(&self, row: &Fields<'_>, names: &[&str]) -> Result<Written, Fault> {
        let text = row.any(names).and_then(Json::text).ok_or(SkipReason::UnreadableDate)?;
        let parse = |layouts: &[String]| {
            layouts.iter().find_map(|layout| Written::in_layout(layout, text.trim()))
        };
        match parse(&self.accepted) {
            Some(time) => Ok(time),
            None if parse(&self.refused).is_some() => {
                Err(Cause::Ambiguous(RESPELLED.into()).into())
            }
            None => Ok(Written::parse(&text).ok_or(SkipReason::UnreadableDate)?),
        }
    }
}

fn layouts(first: &str, second: &str, separators: &[char]) -> Vec<String> {
    let dates =
        separators.iter().flat_map(|by| YEARS.map(|year| format!("{first}{by}{second}{by}{year}")));
    dates.flat_map(|date| TIMES.map(|time| format!("{date}{time}"))).collect()
}
