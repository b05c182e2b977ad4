//! Apple's timestamps, such as `2025-04-03 08:15:00 +0200`.

use jiff::{
    Timestamp,
    fmt::{strtime, temporal::Pieces},
    tz::Offset,
};

use crate::import::Moment;

/// A phone that is set to a 12-hour clock writes the second.
const LAYOUTS: [&str; 3] =
    ["%Y-%m-%d %H:%M:%S %z", "%Y-%m-%d %I:%M:%S %p %z", "%Y-%m-%d %H:%M:%S %:z"];

/// Parses timestamps. An export has millions, in runs that share a date and an offset, so it keeps
/// the midnight of the last one and only adds the time of day.
#[derive(Default)]
pub(super) struct Dates {
    last: Option<(Usual, Moment)>,
}

/// A timestamp in the usual layout, less its time of day.
#[derive(Clone, Copy, PartialEq)]
struct Usual {
    date: [u8; 11],
    offset: [u8; 6],
}

impl Dates {
    /// `None` also without an offset, since the overlap with other records is then unknown.
    pub fn parse(&mut self, text: &[u8]) -> Option<Moment> {
        let Some((usual, time_of_day)) = split_usual(text) else { return parse_any(text) };
        let midnight = match self.last {
            Some((last, midnight)) if last == usual => midnight,
            _ => {
                let moment = parse_any(text)?;
                let midnight = Moment { second: moment.second - time_of_day, ..moment };
                self.last = Some((usual, midnight));
                midnight
            }
        };
        Some(Moment { second: midnight.second + time_of_day, ..midnight })
    }
}

fn split_usual(text: &[u8]) -> Option<(Usual, i64)> {
    let (&date, rest) = text.split_first_chunk()?;
    let (&[h1, h2, b':', m1, m2, b':', s1, s2], offset) = rest.split_first_chunk()? else {
        return None;
    };
    let field = |tens: u8, ones: u8, below: i64| {
        let number =
            i64::from(char::from(tens).to_digit(10)? * 10 + char::from(ones).to_digit(10)?);
        (number < below).then_some(number)
    };
    let seconds = field(h1, h2, 24)? * 3_600 + field(m1, m2, 60)? * 60 + field(s1, s2, 60)?;
    Some((Usual { date, offset: offset.try_into().ok()? }, seconds))
}

fn parse_any(text: &[u8]) -> Option<Moment> {
    // Recent phones put a narrow no-break space before AM and PM.
    let text = str::from_utf8(text).ok()?.replace(['\u{a0}', '\u{202f}'], " ");
    let apple = |layout| {
        let parsed = strtime::parse(layout, &text).ok()?;
        Some(moment(parsed.to_timestamp().ok()?, parsed.offset()?))
    };
    let iso_8601 =
        || Some(moment(text.parse().ok()?, Pieces::parse(&text).ok()?.to_numeric_offset()?));
    LAYOUTS.into_iter().find_map(apple).or_else(iso_8601)
}

fn moment(instant: Timestamp, offset: Offset) -> Moment {
    Moment { second: instant.as_second(), offset: offset.seconds() }
}
