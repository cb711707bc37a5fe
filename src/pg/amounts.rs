//! Values of the common types as plain numbers, which any thread can compare and add.

use super::text::from_varlena;
use super::types::{Type, Value};

/// A `numeric` has a key if it has at most two of its digits, of base 10,000, after the point.
const FRACTION_DIGITS: i32 = 2;

impl Type {
    pub fn is_float(self) -> bool {
        [Self::FLOAT4, Self::FLOAT8].contains(&self)
    }

    /// Besides integers and floats.
    pub fn has_order_keys(self) -> bool {
        [
            Self::NUMERIC,
            Self::MONEY,
            Self::DATE,
            Self::TIME,
            Self::TIMESTAMP,
            Self::TIMESTAMPTZ,
            Self::INTERVAL,
        ]
        .contains(&self)
    }
}

impl Value {
    #[inline]
    pub fn as_boolean(self) -> Option<bool> {
        (self.type_() == Type::BOOLEAN).then(|| self.datum.value() as u8 != 0)
    }

    /// It compares with those of its type as the value does. All integers are one type here, and
    /// so are all floats.
    #[inline]
    pub fn order_key(self) -> Option<i64> {
        match self.type_() {
            Type::FLOAT4 | Type::FLOAT8 => self.as_float().map(|float| {
                let magnitude = float.abs().to_bits() as i64;
                if float.is_nan() {
                    i64::MAX
                } else if float < 0.0 {
                    -magnitude
                } else {
                    magnitude
                }
            }),
            Type::NUMERIC => self.scaled_numeric(),
            Type::MONEY => Some(self.datum.value() as i64),
            _ => self.as_integer().or_else(|| self.as_microseconds()?.try_into().ok()),
        }
    }

    /// Of anything that `sum` takes, in the smallest unit of an interval or money. Else NaN.
    #[inline]
    pub fn as_amount(self) -> f64 {
        let amount = match self.type_() {
            Type::NUMERIC => self
                .scaled_numeric()
                .map(|scaled| scaled as f64 / 1e4f64.powi(FRACTION_DIGITS))
                .or_else(|| str::from_utf8(&self.print()).ok()?.parse().ok()),
            Type::MONEY => self.order_key().map(|cents| cents as f64),
            Type::INTERVAL => self
                .as_microseconds()
                .filter(|&length| length != i128::MIN && length != i128::MAX)
                .map(|length| length as f64),
            _ => self.as_float(),
        };
        amount.unwrap_or(f64::NAN)
    }

    /// Reads the format in which tables store it, which `pg_upgrade` keeps from changing.
    #[inline]
    fn scaled_numeric(self) -> Option<i64> {
        // SAFETY: the value is a `numeric`, which has a length.
        let bytes = unsafe { from_varlena(self.datum) };
        let mut words = bytes.chunks_exact(2).map(|word| u16::from_ne_bytes([word[0], word[1]]));
        let header = words.next()?;
        let (is_negative, weight) = match header >> 14 {
            0b11 => return None,
            0b10 => (header & 0x2000 != 0, i32::from(header & 0x3F) - i32::from(header & 0x40)),
            sign => (sign == 1, words.next()?.cast_signed().into()),
        };
        let shift = u32::try_from(weight + 1 + FRACTION_DIGITS - words.len() as i32).ok()?;
        let digits = words
            .try_fold(0i64, |size, digit| size.checked_mul(10_000)?.checked_add(digit.into()))?;
        digits
            .checked_mul(10_000i64.checked_pow(shift)?)
            .map(|size| if is_negative { -size } else { size })
    }
}
