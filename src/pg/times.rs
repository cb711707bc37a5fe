//! Dates, times and intervals as microseconds.
//!
//! pgrx has a Rust type for each of these, and a column may be of any.

use super::types::{Type, Value};
use pgrx::pg_sys;

pub const MICROSECONDS_PER_DAY: i128 = 86_400_000_000;
const HAS_INFINITE_INTERVALS: bool = cfg!(not(any(feature = "pg15", feature = "pg16")));

impl Value {
    /// A date, a time, a timestamp, or an interval with months of 30 days as in PostgreSQL's own
    /// comparisons. The infinities are `i128::MIN` and `i128::MAX`.
    #[inline]
    pub fn as_microseconds(self) -> Option<i128> {
        let bits = self.datum.value();
        Some(match self.type_() {
            Type::TIMESTAMP | Type::TIMESTAMPTZ | Type::TIME => match bits as i64 {
                i64::MIN => i128::MIN,
                i64::MAX => i128::MAX,
                microseconds => microseconds.into(),
            },
            Type::DATE => match bits as i32 {
                i32::MIN => i128::MIN,
                i32::MAX => i128::MAX,
                days => i128::from(days) * MICROSECONDS_PER_DAY,
            },
            Type::INTERVAL => {
                // SAFETY: an interval's datum points to this struct.
                let pg_sys::Interval { time, day, month } =
                    unsafe { self.datum.cast_mut_ptr::<pg_sys::Interval>().read() };
                match (month, day, time) {
                    (i32::MIN, i32::MIN, i64::MIN) if HAS_INFINITE_INTERVALS => i128::MIN,
                    (i32::MAX, i32::MAX, i64::MAX) if HAS_INFINITE_INTERVALS => i128::MAX,
                    _ => {
                        let days = 30 * i128::from(month) + i128::from(day);
                        days * MICROSECONDS_PER_DAY + i128::from(time)
                    }
                }
            }
            _ => return None,
        })
    }

    /// The finite date, time or timestamp for which `as_microseconds` gave this.
    pub fn of_microseconds(microseconds: i128, type_: Type) -> Self {
        let datum = match type_ {
            Type::DATE => ((microseconds / MICROSECONDS_PER_DAY) as i32).into(),
            Type::TIMESTAMP | Type::TIMESTAMPTZ | Type::TIME => (microseconds as i64).into(),
            _ => panic!("microseconds do not tell a value of this type"),
        };
        // SAFETY: each of these types is an integer of that width, passed by value.
        unsafe { Self::new(datum, type_) }
    }
}
