//! Clinical dates, which are as precise as their source was: FHIR's `2012-07-18T16:36:45-04:00`,
//! HL7's `20120718163645-0400`, or only a year.

use jiff::{civil::Date, tz::Offset};
use twinmarket_protocol::Day;

use crate::{
    profile::BirthDate,
    records::{HOUR, day_of},
};

#[derive(Clone, Copy)]
pub(crate) struct When {
    year: i16,
    /// 0 if it is not given, and likewise `day`.
    month: i8,
    day: i8,
    /// The start of the year, month or day, in seconds since 1970 as if it were in UTC.
    midnight: i64,
    /// Milliseconds since midnight.
    time: Option<i64>,
    /// Seconds east of UTC. It is 0 if none is given, which leaves the day as it is written.
    pub offset: i32,
}

impl When {
    pub fn parse(text: &str) -> Option<Self> {
        const SEPARATORS: [char; 3] = ['-', '/', '.'];
        let mut rest = text.trim();
        let is_compact = rest.as_bytes().get(4).is_some_and(u8::is_ascii_digit);
        let year = digits(&mut rest, 4, 4).filter(|&year| year >= 1800)? as i16;
        let mut part = || {
            if !is_compact {
                rest = rest.strip_prefix(SEPARATORS)?;
            }
            digits(&mut rest, if is_compact { 2 } else { 1 }, 2)
        };
        let month = part().unwrap_or(0) as i8;
        // Some systems fill what they do not know with zeros.
        let day = part().filter(|_| month != 0).unwrap_or(0) as i8;
        let date = Date::new(year, month.max(1), day.max(1)).ok()?;
        let midnight = Offset::UTC.to_timestamp(date.into()).ok()?.as_second();

        rest = rest.trim_start_matches(['T', 't', ' ']);
        let time = match digits(&mut rest, 1, 2) {
            Some(hour) => Some(time_of_day(hour, &mut rest)?).filter(|_| day != 0),
            None => None,
        };
        Some(Self { year, month, day, midnight, time, offset: offset(rest.trim())? })
    }

    /// Its first instant, since 1970 in UTC.
    pub fn millisecond(self) -> i64 {
        (self.midnight - i64::from(self.offset)) * 1_000 + self.time.unwrap_or(0)
    }

    pub fn second(self) -> i64 {
        self.millisecond().div_euclid(1_000)
    }

    pub fn has_day(self) -> bool {
        self.day != 0
    }

    pub fn has_time(self) -> bool {
        self.time.is_some()
    }

    /// The day as it is written, if the twin can hold it.
    pub fn day(self) -> Option<Day> {
        day_of(self.midnight)
    }

    /// `2011`, `2011-11` or `2011-11-10`.
    pub fn date(self) -> String {
        match self {
            Self { year, month: 0, .. } => format!("{year}"),
            Self { year, month, day: 0, .. } => format!("{year}-{month:02}"),
            Self { year, month, day, .. } => format!("{year}-{month:02}-{day:02}"),
        }
    }

    pub fn birth_date(self) -> BirthDate {
        BirthDate { year: self.year, month: self.month, day: self.day }
    }
}

/// Takes a number of `least` to `most` digits from the front of `rest`.
fn digits(rest: &mut &str, least: usize, most: usize) -> Option<i64> {
    let count = rest.bytes().take(most).take_while(u8::is_ascii_digit).count();
    let (number, after) = rest.split_at(count);
    let number = number.parse().ok().filter(|_| count >= least)?;
    *rest = after;
    Some(number)
}

fn time_of_day(mut hour: i64, rest: &mut &str) -> Option<i64> {
    let mut part = || {
        *rest = rest.strip_prefix(':').unwrap_or(rest);
        digits(rest, 2, 2).unwrap_or(0)
    };
    let (minute, second) = (part(), part());
    let mut millis = 0;
    if let Some(fraction) = rest.strip_prefix(['.', ',']) {
        *rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
        millis = format!("{:0<3.3}", &fraction[..fraction.len() - rest.len()]).parse().ok()?;
    }
    for (half, starts_at) in [("am", 0), ("pm", 12)] {
        if let Some((word, after)) = rest.trim_start().split_at_checked(2)
            && word.eq_ignore_ascii_case(half)
            && hour <= 12
        {
            (hour, *rest) = (hour % 12 + starts_at, after);
        }
    }
    // A leap second must not tip the time into the next day.
    let seconds = hour * HOUR + minute * 60 + second.min(59);
    (hour < 24 && minute < 60 && second <= 60).then_some(seconds * 1_000 + millis)
}

fn offset(text: &str) -> Option<i32> {
    if ["", "Z", "UTC", "GMT"].iter().any(|name| text.eq_ignore_ascii_case(name)) {
        return Some(0);
    }
    let mut rest = text.strip_prefix(['+', '-'])?;
    let hours = digits(&mut rest, 2, 2)?;
    rest = rest.strip_prefix(':').unwrap_or(rest);
    let minutes = digits(&mut rest, 2, 2).unwrap_or(0);
    let seconds = (hours * HOUR + minutes * 60) as i32;
    let is_valid = rest.is_empty() && hours <= 14 && minutes < 60;
    is_valid.then_some(if text.starts_with('-') { -seconds } else { seconds })
}
