//! Exact arithmetic on lengths of time, by PostgreSQL's `numeric`.

use super::types::{Type, Value};
use pgrx::{AnyNumeric, FromDatum, pg_sys};

#[derive(Clone, PartialEq, PartialOrd)]
pub struct Decimal(AnyNumeric);

impl Decimal {
    /// `None` for NaN, and for text that is no number. The caller must then raise an error.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let value = Type::NUMERIC.try_parse(text).ok()?;
        // SAFETY: the value is a numeric, which this copies.
        let number = unsafe { AnyNumeric::from_datum(value.datum, false) };
        number.filter(|number| !number.is_nan()).map(Self)
    }

    pub fn whole(number: i128) -> Self {
        Self(number.into())
    }

    pub fn power_of_ten(exponent: usize) -> Self {
        Self::parse(format!("1e{exponent}").as_bytes()).expect("a numeric has room for it")
    }

    pub fn times(&self, factor: &Self) -> Self {
        Self(self.0.clone() * factor.0.clone())
    }

    /// `None` if it does not fit.
    pub fn floor(&self) -> Option<i128> {
        self.0.floor().to_string().parse().ok()
    }

    pub fn ceiling(&self) -> Option<i128> {
        self.0.ceil().to_string().parse().ok()
    }

    pub fn nearest_float(&self) -> f64 {
        self.0.to_string().parse().expect("a numeric prints as a number")
    }
}

impl Value {
    /// How many digits a finite `numeric` is written with after its point.
    pub fn decimal_places(self) -> usize {
        assert!(self.type_() == Type::NUMERIC);
        // SAFETY: the function takes a numeric, and gives an integer or NULL.
        let places: Option<i32> =
            unsafe { pgrx::direct_function_call(pg_sys::numeric_scale, &[Some(self.datum)]) };
        places.unwrap_or(0) as usize
    }
}
