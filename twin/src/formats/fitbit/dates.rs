//! Fitbit's times, such as `04/03/25 08:15:00`, which put the month first in every country.

use crate::{
    Cause, DateOrder, SkipReason,
    formats::auto_export::{
        clock::Written,
        json::{Fault, Fields, Json},
    },
};

const DAY_FIRST: &str = "its dates have the day first, which is not how Fitbit writes them. Import \
    the file unedited, or add --date-order dmy.";

/// A year of two digits is tried first, since `%Y` would take it for one in the first century.
const YEARS: [&str; 2] = ["%y", "%Y"];
const TIMES: [&str; 5] = [" %H:%M:%S", "", " %H:%M", " %I:%M:%S %p", " %I:%M %p"];

pub(super) struct Dates {
    month_first: Vec<String>,
    day_first: Vec<String>,
    is_day_first: bool,
}

impl Dates {
    /// `--date-order` may be meant for another file in the same import, so it only applies to a
    /// file with a date that cannot have the month first.
    pub fn of_file(rows: &[Json<'_>], order: Option<DateOrder>) -> Self {
        let layouts = |date: &str| {
            let with_year = |year| TIMES.map(|time| format!("{date}{year}{time}"));
            YEARS.into_iter().flat_map(with_year).collect()
        };
        let (month_first, day_first) = (layouts("%m/%d/"), layouts("%d/%m/"));
        let mut dates = Self { month_first, day_first, is_day_first: false };
        let needs_it = |row: &Json<'_>| {
            matches!(dates.get(&row.fields(), &["dateofsleep", "datetime"]), Err(Fault::Refuse(_)))
        };
        dates.is_day_first = order == Some(DateOrder::DayMonthYear) && rows.iter().any(needs_it);
        dates
    }

    pub fn get(&self, row: &Fields<'_>, names: &[&str]) -> Result<Written, Fault> {
        let text = row.any(names).and_then(Json::text).ok_or(SkipReason::UnreadableDate)?;
        let parse = |layouts: &[String]| {
            layouts.iter().find_map(|layout| Written::in_layout(layout, text.trim()))
        };
        let usual = if self.is_day_first { &self.day_first } else { &self.month_first };
        match parse(usual).or_else(|| Written::parse(&text)) {
            Some(time) => Ok(time),
            None if parse(&self.day_first).is_some() => {
                Err(Cause::Ambiguous(DAY_FIRST.into()).into())
            }
            None => Err(SkipReason::UnreadableDate.into()),
        }
    }
}
