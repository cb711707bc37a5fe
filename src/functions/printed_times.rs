//! Reads back the times that routes have printed, whose type is no longer known.

use crate::pg::backend;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::pg::types::{Type, Value};
use crate::text;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/// By how many minutes clocks go back. A time that then comes twice is parsed as the later one.
const SETBACKS: [i128; 4] = [0, 60, 30, 120];

/// A decimal number that grows with the time: a number as it is, else its microseconds.
pub fn moment_of(time: &[u8]) -> Text {
    if is_number(time) {
        return text![time];
    }
    let microseconds = match str::from_utf8(time).ok().and_then(Stamp::split) {
        Some(stamp) => stamp.microseconds(time),
        None => parse(Type::INTERVAL, time),
    };
    match microseconds.filter(|moment| ![i128::MIN, i128::MAX].contains(moment)) {
        Some(moment) => moment.to_string().into(),
        None => Report::new(
            Code::ERRCODE_INVALID_DATETIME_FORMAT,
            text!["this is not a route's time: ", abbreviate(time, 200)],
        )
        .hint("Pass edge_times as best_routes or heavy_routes gives them, best with DateStyle set to ISO.")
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

fn parse(type_: Type, text: &[u8]) -> Option<i128> {
    type_.try_parse(text).ok()?.as_microseconds()
}

/// A date or a timestamp. PostgreSQL does not read all that it prints: not its own order of the
/// fields under YMD, nor the names of most zones.
struct Stamp<'a> {
    /// As ISO writes it, which every DateStyle reads alike.
    date: String,
    /// These may be empty.
    clock: &'a str,
    zone: &'a str,
    era: &'a str,
}

impl<'a> Stamp<'a> {
    /// In every DateStyle, a date has three numbers or begins with a weekday.
    fn split(time: &'a str) -> Option<Self> {
        let (time, era) = time.strip_suffix(" BC").map_or((time, ""), |time| (time, "BC"));
        let words: Vec<_> = time.split(' ').collect();
        let month = |name| Some(MONTHS.iter().position(|&month| month == name)? + 1);
        let (date, clock, zone) = match words[..] {
            [_weekday, first, second, clock, year, ref zone @ ..]
                if let Some(number) = month(first).or(month(second)) =>
            {
                let day = if month(first).is_some() { second } else { first };
                (format!("{year}-{number:02}-{day}"), clock, zone)
            }
            [date, clock, ref zone @ ..] => (in_iso_order(date)?, clock, zone),
            _ => (in_iso_order(time)?, "", &[][..]),
        };
        let (clock, offset) = clock.split_at(clock.find(['+', '-']).unwrap_or(clock.len()));
        (zone.len() <= 1).then(|| Self { date, clock, zone: zone.first().unwrap_or(&offset), era })
    }

    fn microseconds(&self, printed: &[u8]) -> Option<i128> {
        let Self { date, clock, zone, era } = self;
        let read = |type_, zone| parse(type_, format!("{date} {clock} {zone} {era}").as_bytes());
        match (*clock, *zone) {
            // Dates go on for longer than timestamps.
            ("", _) => read(Type::DATE, ""),
            // The session's zone must not move a time that has none across a change of the clocks.
            (_, "") => read(Type::TIMESTAMP, ""),
            _ if zone.starts_with(['+', '-']) => read(Type::TIMESTAMPTZ, zone),
            _ => {
                // A name may be unknown, or mean another zone than it does in the session's.
                let latest = read(Type::TIMESTAMPTZ, "")?;
                let moments = SETBACKS.map(|minutes| latest - minutes * 60_000_000);
                let prints_so = |&moment: &i128| {
                    Value::of_microseconds(moment, Type::TIMESTAMPTZ).print() == printed
                };
                moments.into_iter().find(prints_so).or_else(|| read(Type::TIMESTAMPTZ, zone))
            }
        }
    }
}

fn in_iso_order(date: &str) -> Option<String> {
    let numbers: Vec<_> = date.split(['-', '/', '.']).collect();
    let is_digits =
        |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let [year, month, day] = match numbers[..] {
        _ if !numbers.iter().all(is_digits) => return None,
        [year, month, day] if year.len() > 2 => [year, month, day],
        [day, month, year] if date.contains('.') || backend::prints_day_first() => {
            [year, month, day]
        }
        [month, day, year] => [year, month, day],
        _ => return None,
    };
    Some(format!("{year}-{month}-{day}"))
}
