//! Argument values that have no type of their own in the protocol.

use std::time::Duration;

use jiff::{Span, SpanRelativeTo};
use twinmarket_app::protocol::{Feature, Timestamp};

/// A length of time such as `90s`, `30m`, `12h` or `7d`.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let span: Option<Span> = text.parse().ok();
    span.and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()).ok())
        .and_then(|signed| signed.try_into().ok())
        .ok_or("write a length of time such as 90s, 30m, 12h or 365d")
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
