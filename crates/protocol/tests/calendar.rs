//! Months as the contract counts them, against jiff's calendar.

use twinmarket_protocol::{Day, Month, Timestamp};

#[test]
fn every_day_from_1970_to_9999_is_in_its_month() {
    for day in (0..=Day::MAX.number()).filter_map(Day::from_number) {
        let (month, date) = (Month::of(day), day.date());
        assert_eq!((month.year(), month.index() + 1), (date.year() as u32, date.month() as usize));
        let days = month.days();
        assert_eq!(days.first() == day, date.day() == 1, "{day}");
        assert_eq!(days.last() == day, date.day() == date.days_in_month(), "{day}");
    }
}

#[test]
fn no_month_lies_outside_the_calendar() {
    assert_eq!(Month::of(Day::MIN).checked_add(-1), None);
    assert_eq!(Month::of(Day::MAX).checked_add(1), None);
    assert_eq!(Month::at(Timestamp(u64::MAX)), Month::of(Day::MAX));
}
