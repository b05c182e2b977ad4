//! Settles how a whole file writes its dates.

use std::collections::BTreeSet;

use jiff::{civil::Date, fmt::temporal::DateTimeParser, tz::TimeZone};

use super::{
    Place,
    stamp::{ORDERS, Spelling, Stamp},
};
use crate::{Cause, ImportOptions};

/// What a file's dates show about their order.
#[derive(Default)]
pub(in crate::formats) struct Dates {
    by_order: BTreeSet<[Option<Date>; 3]>,
    /// For each order, the first date that does not fit it.
    first_misfit: [Option<String>; 3],
    first_in_doubt: Option<String>,
    first_instant: Option<String>,
}

impl Dates {
    pub fn observe(&mut self, stamp: Stamp, place: Place, name: &str) {
        let note = |slot: &mut Option<String>| {
            slot.get_or_insert_with(|| place.within(name));
        };
        match stamp.spelling {
            // Midnight in UTC is how programs write a date with no time.
            Spelling::Instant(_) if stamp.second != 0 => note(&mut self.first_instant),
            Spelling::Certain(_) | Spelling::Instant(_) => {}
            Spelling::ByOrder(readings) => {
                self.by_order.insert(readings);
                let slots = self.first_misfit.iter_mut().zip(readings);
                slots.filter(|(_, reading)| reading.is_none()).for_each(|(slot, _)| note(slot));
                if readings.iter().flatten().min() != readings.iter().flatten().max() {
                    note(&mut self.first_in_doubt);
                }
            }
        }
    }

    pub fn settle(&self, options: &ImportOptions) -> Result<Calendar, Cause> {
        let order = match ORDERS.iter().position(|&order| Some(order) == options.date_order) {
            Some(order) => order,
            None => self.evident_order()?,
        };
        let zone = match (&self.first_instant, &options.time_zone) {
            (None, _) => TimeZone::UTC,
            (Some(_), Some(name)) => DateTimeParser::new().parse_time_zone(name).map_err(|_| {
                Cause::Unusable(
                    "--time-zone names no known zone. Try Europe/Paris or +02:00.".into(),
                )
            })?,
            (Some(place), None) => {
                return Err(Cause::Ambiguous(format!(
                    "{place} is a Unix time, whose day depends on where you were. Say where with \
                     --time-zone, such as Europe/Paris."
                )));
            }
        };
        Ok(Calendar { order, zone })
    }

    fn evident_order(&self) -> Result<usize, Cause> {
        const WAY_OUT: &str = "--date-order dmy, mdy or ymd";
        let mut orders: Vec<_> =
            (0..ORDERS.len()).filter(|&order| self.first_misfit[order].is_none()).collect();
        if orders.len() > 1 && self.year_cannot_be_first() {
            orders.retain(|&order| ORDERS[order] != crate::DateOrder::YearMonthDay);
        }
        let Some(&first) = orders.first() else {
            let [day_first, month_first, _] =
                self.first_misfit.clone().map(Option::unwrap_or_default);
            return Err(Cause::Ambiguous(format!(
                "its dates are in more than one order: {day_first} cannot have the day first, nor \
                 {month_first} the month. Write them alike, or give {WAY_OUT} to skip the others."
            )));
        };
        let agree = |readings: &[Option<Date>; 3]| {
            orders.iter().all(|&order| readings[order] == readings[first])
        };
        match &self.first_in_doubt {
            Some(place) if !self.by_order.iter().all(agree) => Err(Cause::Ambiguous(format!(
                "{place} is a date whose day and month can be read in more than one order, and no \
                 other date settles it. Give {WAY_OUT}."
            ))),
            _ => Ok(first),
        }
    }

    /// 13/04/25, 14/04/25 and 15/04/25 are three days, and not one day in each of three years.
    fn year_cannot_be_first(&self) -> bool {
        let year_first = || self.by_order.iter().filter_map(|[.., year_first]| *year_first);
        let years: BTreeSet<_> = year_first().map(Date::year).collect();
        let days: BTreeSet<_> = year_first().map(Date::day).collect();
        years.len() > days.len()
    }
}

/// The one way in which a file's dates are read.
pub(in crate::formats) struct Calendar {
    order: usize,
    zone: TimeZone,
}

impl Calendar {
    pub fn date(&self, stamp: Stamp) -> Option<Date> {
        match stamp.spelling {
            Spelling::Certain(date) => Some(date),
            Spelling::ByOrder(readings) => readings[self.order],
            Spelling::Instant(instant) => Some(self.zone.to_datetime(instant).date()),
        }
    }
}
