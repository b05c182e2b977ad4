//! Argument values that have no type of their own in the protocol.

use std::time::Duration;

use jiff::{Span, SpanRelativeTo};

/// A length of time such as `90s`, `30m`, `12h` or `7d`.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let span: Option<Span> = text.parse().ok();
    span.and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()).ok())
        .and_then(|signed| signed.try_into().ok())
        .ok_or("write a length of time such as 90s, 30m, 12h or 365d")
}
