//! One cell's date and time, with every way in which it can be read.

use jiff::{
    SignedDuration, Timestamp,
    civil::{Date, Time},
    fmt::strtime::BrokenDownTime,
};

use super::{super::names::key, narrow};
use crate::{DateOrder, records::DAY};

pub(super) const ORDERS: [DateOrder; 3] =
    [DateOrder::DayMonthYear, DateOrder::MonthDayYear, DateOrder::YearMonthDay];
/// Day 0 of Excel, LibreOffice and Google Sheets.
const SERIAL_ZERO: Date = Date::constant(1899, 12, 30);
/// From 1970 to 2064. Other numbers are not taken for dates.
const SERIALS: std::ops::Range<f64> = 25_569.0..60_000.0;
const LONGEST_DATE: usize = 80;

/// In English, French, German, Spanish, Italian, Portuguese and Dutch. Any start of three letters or
/// more will do, if it fits one month only.
const MONTHS: [&str; 12] = [
    "january janvier januar janner enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spelling {
    Certain(Date),
    /// What each of [`ORDERS`] makes of it.
    ByOrder([Option<Date>; 3]),
    /// Unix time, whose day depends on the zone.
    Instant(Timestamp),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::formats) struct Stamp {
    pub(super) spelling: Spelling,
    /// Seconds since midnight, and 0 if there is no time. It only tells a day's rows apart.
    pub(super) second: i64,
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        let text = narrow((cell.len() <= LONGEST_DATE).then_some(cell)?);
        let text = text.trim().trim_start_matches('\'');
        Self::from_number(text).or_else(|| {
            let clock_from = text.find(':').map_or(text.len(), |colon| {
                text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len()
            });
            let (date, clock) = text.split_at(clock_from);
            Some(Self { spelling: spelling(date)?, second: 0 }.at(clock))
        })
    }

    /// The same day at the time that `clock` starts with, if it does.
    pub fn at(self, clock: &str) -> Self {
        if clock.is_empty() {
            return self;
        }
        let formats = ["%I:%M:%S %p", "%I:%M %p", "%I %p", "%H:%M:%S", "%H:%M"];
        let clock = narrow(clock);
        let time = formats
            .iter()
            .find_map(|format| BrokenDownTime::parse_prefix(format, &clock).ok()?.0.to_time().ok());
        let second = time.map(|time| time.duration_since(Time::MIN).as_secs());
        Self { second: second.unwrap_or(self.second), ..self }
    }

    /// The same day, a moment later. The parts of a day's list then add up like timed rows.
    pub fn later_by(self, seconds: usize) -> Self {
        Self { second: self.second + seconds as i64, ..self }
    }

    fn from_number(text: &str) -> Option<Self> {
        let number: f64 = text.replace(',', ".").parse().ok()?;
        if SERIALS.contains(&number) {
            let days = SignedDuration::from_hours(number as i64 * 24);
            let spelling = Spelling::Certain(SERIAL_ZERO.checked_add(days).ok()?);
            return Some(Self { spelling, second: (number.fract() * DAY as f64).round() as i64 });
        }
        let second =
            [number, number / 1e3].into_iter().find(|second| (1e9..3e9).contains(second))?;
        let spelling = Spelling::Instant(Timestamp::from_second(second as i64).ok()?);
        Some(Self { spelling, second: second as i64 % DAY })
    }
}

fn spelling(text: &str) -> Option<Spelling> {
    let numbers: Vec<_> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let date = |year: &str, month: &str, day: &str| {
        let format = match year.len() {
            2 => "%y-%m-%d",
            4 => "%Y-%m-%d",
            _ => return None,
        };
        Date::strptime(format, format!("{year}-{month}-{day}")).ok()
    };
    match numbers[..] {
        [digits] if digits.len() == 8 => {
            Date::strptime("%Y%m%d", digits).ok().map(Spelling::Certain)
        }
        [first, last] => {
            // The last such word, as a weekday comes first and "mar" is also a Tuesday.
            let month = text.rsplit(|c: char| !c.is_alphabetic()).find_map(month_of)?.to_string();
            let (year, day) = if first.len() == 4 { (first, last) } else { (last, first) };
            date(year, &month, day).map(Spelling::Certain)
        }
        [year, month, day] if year.len() == 4 => date(year, month, day).map(Spelling::Certain),
        [a, b, c] => {
            let readings = [date(c, b, a), date(c, a, b), date(a, b, c).filter(|_| c.len() <= 2)];
            readings.iter().any(Option::is_some).then_some(Spelling::ByOrder(readings))
        }
        _ => None,
    }
}

fn month_of(word: &str) -> Option<usize> {
    let word = Some(key(word)).filter(|word| word.len() >= 3)?;
    let fits = |names: &str| names.split(' ').any(|name| name.starts_with(&word));
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| fits(names));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}
