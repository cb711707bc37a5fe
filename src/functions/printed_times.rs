//! Reads back the times that `heavy_routes` prints, whose type is no longer known.

use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::pg::types::Type;
use crate::text;

/// A decimal number that grows with the time: a number as it is, else its microseconds.
pub fn moment_of(time: &[u8]) -> Text {
    if is_number(time) {
        return text![time];
    }
    let microseconds = type_of(time).try_parse(time).ok().and_then(|time| time.as_microseconds());
    match microseconds.filter(|moment| ![i128::MIN, i128::MAX].contains(moment)) {
        Some(moment) => moment.to_string().into(),
        None => Report::new(
            Code::ERRCODE_INVALID_DATETIME_FORMAT,
            text!["this is not a route's time: ", abbreviate(time, 200)],
        )
        .hint("Pass edge_times as heavy_routes gives them, best with DateStyle set to ISO.")
        .raise(),
    }
}

/// As JSON and PostgreSQL both write one. The page scales by powers of ten, so those are bounded.
fn is_number(time: &[u8]) -> bool {
    let Ok(time) = str::from_utf8(time) else { return false };
    let (mantissa, exponent) = time.split_once('e').unwrap_or((time, "0"));
    let unsigned = mantissa.strip_prefix('-').unwrap_or(mantissa);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    unsigned.splitn(2, '.').all(is_digits)
        && exponent.parse::<i16>().is_ok_and(|exponent| (-400..400).contains(&exponent))
}

/// In every DateStyle, a date has three numbers or begins with a weekday. A time of day reads as an
/// interval.
fn type_of(time: &[u8]) -> Type {
    let first_word = time.split(|&byte| byte == b' ').next().unwrap_or_default();
    let numbers = first_word.split(|byte| b"-/.".contains(byte));
    let is_digits = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    let is_date = numbers.clone().count() == 3 && numbers.clone().all(is_digits);
    let is_weekday = first_word.len() == 3 && first_word.iter().all(u8::is_ascii_alphabetic);
    if !is_date && !is_weekday {
        return Type::INTERVAL;
    }
    // The session's zone must not move a time that has none across a change of the clocks.
    let time = time.strip_suffix(b" BC").unwrap_or(time);
    let mut after_minutes = time.rsplit(|&byte| byte == b':').next().unwrap_or_default().iter();
    let has_zone = time.contains(&b':')
        && after_minutes.any(|byte| byte.is_ascii_alphabetic() || b"+-".contains(byte));
    if has_zone { Type::TIMESTAMPTZ } else { Type::TIMESTAMP }
}
