//! Days and moments on the calendar.

use core::{fmt, str::FromStr};

use jiff::{SignedDuration, civil::Date};

use super::ParseError;
use crate::{Day, Month, Period, Timestamp, Window};

const EPOCH: Date = Date::constant(1970, 1, 1);

impl Day {
    /// This date, unless it is before 1970.
    pub fn from_date(date: Date) -> Option<Self> {
        let days = date.duration_since(EPOCH).as_hours() / 24;
        Self::from_number(days.try_into().ok()?)
    }

    /// The day as a calendar date.
    pub fn date(self) -> Date {
        EPOCH.saturating_add(SignedDuration::from_hours(i64::from(self.number()) * 24))
    }
}

impl FromStr for Day {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Date::strptime("%Y-%m-%d", text).ok().and_then(Self::from_date).ok_or_else(|| {
            ParseError("write a real date from 1970 on as YYYY-MM-DD, such as 2025-04-03".into())
        })
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.date().fmt(f)
    }
}

/// As 2025-04.
impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}", self.year(), self.index() + 1)
    }
}

/// As it follows "every": "day", "7 days", "36 hours", "calendar month".
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: [(u32, &str); 3] = [(86_400, "day"), (3_600, "hour"), (60, "minute")];
        let (count, unit) = match *self {
            Self::Months(months) => (months.into(), "calendar month"),
            Self::Seconds(seconds) => {
                let whole = UNITS.into_iter().find(|(length, _)| seconds.is_multiple_of(*length));
                whole.map_or((seconds, "second"), |(length, unit)| (seconds / length, unit))
            }
        };
        if count == 1 { f.write_str(unit) } else { write!(f, "{count} {unit}s") }
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.first(), self.last())
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A grant may expire later than any calendar goes.
        let seconds = i64::try_from(self.0).unwrap_or(i64::MAX);
        let latest = jiff::Timestamp::MAX.as_second();
        jiff::Timestamp::from_second(seconds.min(latest)).map_err(|_| fmt::Error)?.fmt(f)
    }
}

serialized_as_text!(Day, Month, Timestamp);
