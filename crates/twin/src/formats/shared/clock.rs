//! Places an export's times on the owner's clock, and dates the export.
//!
//! If the same export is imported with two different `--time-zone`s, the more easterly one holds.

use std::collections::BTreeMap;

use jiff::{
    Timestamp,
    civil::{DateTime, Time},
    fmt::{
        strtime,
        temporal::{DateTimeParser, Pieces, PiecesOffset},
    },
    tz::{Offset, TimeZone},
};
use twinmarket_protocol::Day;

use crate::{
    Cause, ImportOptions, SkipReason,
    import::{Moment, Sink},
    records::{DAY, HOUR, day_of},
};

const UNKNOWN_ZONE: &str = "--time-zone names no known zone. Give a name such as Europe/Paris, or \
    an offset such as +02:00.";
const ASSUMED_UTC: &str = "Some times do not say where they were recorded, so their days run from \
    midnight in UTC. For local days, import it again with --time-zone, such as Europe/Paris.";

/// Beside ISO 8601. A phone that is set to a 12-hour clock writes the second.
const LAYOUTS: [&str; 6] = [
    "%Y-%m-%d %H:%M:%S %z",
    "%Y-%m-%d %I:%M:%S %p %z",
    "%Y-%m-%d %H:%M:%S %:z",
    "%Y-%m-%d %I:%M:%S %p",
    "%Y/%m/%d %H:%M:%S %z",
    "%Y/%m/%d",
];

/// A date and time as a file gives it.
#[derive(Clone, Copy)]
pub(crate) struct Written {
    /// Seconds since 1970 on the clock that it was read from.
    pub second: i64,
    pub basis: Basis,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Basis {
    /// The owner's clock, this many seconds east of UTC.
    Offset(i32),
    /// UTC, wherever the owner was.
    Utc,
    /// It does not say.
    Unstated,
}

impl Written {
    /// A time that starts with its year.
    pub fn parse(text: &str) -> Option<Self> {
        // Recent phones put a narrow no-break space before AM and PM.
        let text = text.trim().replace(['\u{a0}', '\u{202f}'], " ");
        LAYOUTS.iter().find_map(|layout| Self::in_layout(layout, &text)).or_else(|| {
            let pieces = Pieces::parse(&text).ok()?;
            let basis = match pieces.offset() {
                Some(PiecesOffset::Zulu) => Basis::Utc,
                Some(offset) => Basis::Offset(offset.to_numeric_offset().seconds()),
                None => Basis::Unstated,
            };
            Self::new(pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight())), basis)
        })
    }

    pub fn in_layout(layout: &str, text: &str) -> Option<Self> {
        let parsed = strtime::parse(layout, text).ok()?;
        let basis = parsed.offset().map_or(Basis::Unstated, |east| Basis::Offset(east.seconds()));
        Self::new(parsed.to_datetime().ok()?, basis)
    }

    fn new(time: DateTime, basis: Basis) -> Option<Self> {
        Some(Self { second: TimeZone::UTC.to_timestamp(time).ok()?.as_second(), basis })
    }

    pub fn is_midnight(self) -> bool {
        self.second % DAY == 0
    }

    pub fn day(self) -> Result<Day, SkipReason> {
        day_of(self.second).ok_or(SkipReason::ImplausibleTime)
    }
}

pub(crate) struct Clock {
    zone: Option<TimeZone>,
    /// The offsets that the export states, by the hour since 1970 at which it does.
    offsets: BTreeMap<i64, i32>,
    latest: Option<i64>,
    assumed_utc: bool,
}

impl Clock {
    pub fn new(options: &ImportOptions) -> Result<Self, Cause> {
        let zone = options.time_zone.as_deref().map(|name| {
            let zone = DateTimeParser::new().parse_time_zone(name.trim());
            zone.map_err(|_| Cause::Unusable(UNKNOWN_ZONE.into()))
        });
        let zone = zone.transpose()?;
        Ok(Self { zone, offsets: BTreeMap::new(), latest: None, assumed_utc: false })
    }

    pub fn place(&mut self, Written { second, basis }: Written) -> Moment {
        match basis {
            Basis::Offset(offset) => self.at(second - i64::from(offset), Some(offset)),
            Basis::Utc => self.at(second, None),
            Basis::Unstated => {
                let offset = self.offset_on_wall(second).unwrap_or(0);
                let second = second - i64::from(offset);
                self.saw(second);
                Moment { second, offset }
            }
        }
    }

    /// An instant with the offset that it states, else that of `--time-zone`, else the nearest
    /// that the export has stated, else none.
    pub fn at(&mut self, second: i64, stated: Option<i32>) -> Moment {
        self.saw(second);
        if let Some(offset) = stated {
            self.offsets.insert(second / HOUR, offset);
        }
        let offset = stated.or_else(|| self.offset_at(second));
        self.assumed_utc |= offset.is_none();
        Moment { second, offset: offset.unwrap_or(0) }
    }

    /// The export was made no earlier than this.
    pub fn saw(&mut self, second: i64) {
        self.latest = self.latest.max(Some(second));
    }

    pub fn end_export(&mut self, sink: &mut Sink) {
        if self.assumed_utc {
            sink.warn(ASSUMED_UTC);
        }
        // A second newer with a zone, so that importing a file again with one corrects its days.
        let newer = i64::from(self.zone.is_some());
        sink.end_export(self.latest.take().map(|latest| latest.saturating_add(newer)));
    }

    fn offset_at(&self, second: i64) -> Option<i32> {
        if let Some(zone) = &self.zone {
            return Some(zone.to_offset(Timestamp::from_second(second).ok()?).seconds());
        }
        let hour = second / HOUR;
        let around = [self.offsets.range(..hour).next_back(), self.offsets.range(hour..).next()];
        around.into_iter().flatten().min_by_key(|(at, _)| at.abs_diff(hour)).map(|(_, east)| *east)
    }

    fn offset_on_wall(&self, second: i64) -> Option<i32> {
        let Some(zone) = &self.zone else { return self.offset_at(second) };
        let wall = Offset::UTC.to_datetime(Timestamp::from_second(second).ok()?);
        (second - zone.to_timestamp(wall).ok()?.as_second()).try_into().ok()
    }
}

pub(crate) fn local_day(moment: Moment) -> Result<Day, SkipReason> {
    day_of(moment.second + i64::from(moment.offset)).ok_or(SkipReason::ImplausibleTime)
}
