//! Where an index finds the rows that can be first or last, only those near them in time are read.

use super::gaps::Gaps;
use super::roles::{Roles, RouteChoice};
use super::times::Times;
use crate::pg::backend::with_settings;
use crate::pg::catalog::qualified_type;
use crate::pg::report::{Code, Report};
use crate::pg::spi::Statement;
use crate::pg::text::{Text, quote_literal};
use crate::pg::times::MICROSECONDS_PER_DAY;
use crate::pg::types::{Type, Value};
use crate::table::input::Input;
use crate::table::partitions::Partitions;
use crate::text;
use hpp_engine::runtime::Quiet;
use hpp_engine::{Control, Side};

/// From the year 1 to about 5000, in PostgreSQL's microseconds.
const MOMENTS: std::ops::Range<f64> = -6.3e16..1e17;

/// It holds only while the table has the partitions that it had.
pub struct Period {
    all_rows: Text,
    partitions: Partitions,
}

impl Period {
    /// Narrows `input` to the times of the routes of up to `edges` edges whose row at `side` passes
    /// `test`.
    pub fn keep(
        input: &mut Input,
        names: &RouteChoice,
        gaps: [Option<Value>; 3],
        edges: usize,
        (side, test): (Side, &[u8]),
    ) -> Option<Self> {
        let Roles { time, arrival, .. } = Roles::find(input, names);
        let times =
            Times::new(&Control::new(&Quiet, 0), input, time?, arrival, names.function.for_query());
        if times.moves_starts() {
            // The column's own values jump when the clocks change.
            return None;
        }
        let span = Gaps::read(gaps, &times).longest(arrival.is_none().then_some(edges))?;
        let (column, type_) = (input.column(time?), input.columns[time?].type_.base());
        let all_rows = text!["SELECT ", column, " FROM ", input.from];
        let partitions = Partitions::of(&Statement::prepare(&all_rows, None));
        let [mut earliest, mut latest] = [f64::INFINITY, f64::NEG_INFINITY];
        let ends = Statement::prepare(&text![all_rows, " WHERE ", test], None);
        let is_served = |ends: &Statement| {
            !ends.may_vary() && !ends.reads_foreign_tables() && !ends.estimate().has_full_scan
        };
        Some(ends).filter(is_served)?.for_each(None, |row| {
            let time = row[0].map(|time| {
                time.as_microseconds().map_or_else(|| time.as_amount(), |time| time as f64)
            });
            time.inspect(|&time| [earliest, latest] = [earliest.min(time), latest.max(time)]);
            true
        });
        let margin = 1e-6 * span + 1e-14 * earliest.abs().max(latest.abs());
        let [before, after] = if side == Side::Source { [0.0, span] } else { [span, 0.0] };
        let compare = |operator: &str, limit: Text| {
            text![column, " OPERATOR(pg_catalog.", operator, ") ", limit]
        };
        let from = constant(earliest - before - margin, type_, f64::floor)?;
        let until = constant(latest + after + margin, type_, f64::ceil)?;
        input.keep_where(&text![compare(">=", from), " AND ", compare("<=", until)]);
        Some(Self { all_rows, partitions })
    }

    /// For when the rows have been read.
    pub fn check(mut self) {
        if self.partitions.differ_from(|| Statement::prepare(&self.all_rows, None)) {
            Report::new(
                Code::ERRCODE_T_R_SERIALIZATION_FAILURE,
                "the table's partitions changed during the search",
            )
            .hint("Run the statement again.")
            .raise();
        }
    }
}

/// As SQL of a type that the column's index serves, with `round` to the type's unit.
fn constant(time: f64, type_: Type, round: fn(f64) -> f64) -> Option<Text> {
    let (printed, type_) = match type_ {
        _ if !time.is_finite() => return None,
        Type::DATE | Type::TIMESTAMP | Type::TIMESTAMPTZ if MOMENTS.contains(&time) => {
            let unit = if type_ == Type::DATE { MICROSECONDS_PER_DAY } else { 1 };
            let moment = Value::of_microseconds(round(time / unit as f64) as i128 * unit, type_);
            (with_settings(&[(c"DateStyle", c"ISO")], || moment.print()), type_)
        }
        Type::INT2 | Type::INT4 | Type::INT8 => {
            ((round(time) as i64).to_string().into(), Type::INT8)
        }
        Type::FLOAT4 | Type::FLOAT8 => (format!("{time:e}").into(), Type::FLOAT8),
        Type::NUMERIC => (format!("{time:e}").into(), type_),
        _ => return None,
    };
    Some(text!["CAST(", quote_literal(&printed), " AS ", qualified_type(type_)?, ")"])
}
