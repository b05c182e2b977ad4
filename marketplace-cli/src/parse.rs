//! Argument values that have no type of their own in the protocol.

use std::time::Duration;

use jiff::{Span, SpanRelativeTo};
use twinmarket_app::protocol::{Feature, Period, Quality, Timestamp};

/// A length of time such as `90s`, `30m`, `12h` or `7d`.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let span: Option<Span> = text.parse().ok();
    span.and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()).ok())
        .and_then(|signed| signed.try_into().ok())
        .ok_or("write a length of time such as 90s, 30m, 12h or 365d")
}

/// A [`duration`], or whole calendar months such as `1mo` or `1y`.
pub fn period(text: &str) -> Result<Period, &'static str> {
    const HINT: &str = "write a length of time such as 12h or 7d, or calendar months such as 1mo";
    if let Ok(length) = duration(text) {
        return Ok(Period::Seconds(length.as_secs().try_into().unwrap_or(u32::MAX)));
    }
    let span: Span = text.parse().or(Err(HINT))?;
    let months = i32::from(span.get_years()) * 12 + span.get_months();
    let months = u8::try_from(months).ok().filter(|_| span.years(0).months(0).is_zero());
    months.map(Period::Months).ok_or(HINT)
}

/// The least quality that will do. Qualities go in fives, so one between them is rounded up.
pub fn least_quality(text: &str) -> Result<Quality, &'static str> {
    let score = text.parse().ok().and_then(|score: u8| score.checked_next_multiple_of(5));
    score.and_then(Quality::new).ok_or("write a whole number from 0 to 100")
}

/// A default of whole days, as [`duration`] reads it.
pub fn in_days(default: Duration) -> &'static str {
    // clap keeps only static text.
    format!("{}d", default.as_secs() / Timestamp::DAY).leak()
}

/// A 32-byte hash in hexadecimal, with or without `0x`.
pub fn hash(text: &str) -> Result<[u8; 32], &'static str> {
    hex::FromHex::from_hex(text.strip_prefix("0x").unwrap_or(text))
        .map_err(|_| "a hash is 64 hexadecimal digits")
}

/// `COLUMN=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (column, value) =
        text.split_once('=').ok_or("write COLUMN=VALUE, such as cycle=2013-2014")?;
    Ok((column.trim().to_owned(), value.trim().to_owned()))
}

/// `FEATURE=COLUMN`.
pub fn feature_column(text: &str) -> Result<(Feature, String), String> {
    let (feature, column) =
        assignment(text).map_err(|_| "write FEATURE=COLUMN, such as age=years")?;
    Ok((feature.parse().map_err(|cause| format!("{cause}"))?, column))
}
