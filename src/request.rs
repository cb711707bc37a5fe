//! Checks a call's arguments.

use crate::once::remark;
use crate::pg::call::Call;
use crate::pg::report::{Code, Report};
use crate::pg::types::Value;
use crate::table::{COLUMN_ARGUMENTS, ColumnChoice};
use crate::{settings, text};
use hpp_engine::{Aggregate, Algorithm, Query};
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

const LENGTHS: RangeInclusive<i32> = 1..=1000;
const COUNTS: RangeInclusive<i32> = 0..=10_000_000;
const AGGREGATES: [(&str, Aggregate); 3] = [
    ("sum", Aggregate::Sum),
    ("product", Aggregate::Product),
    ("bottleneck", Aggregate::Bottleneck),
];
const ALGORITHMS: [(&str, Algorithm); 5] = [
    ("auto", Algorithm::Auto),
    ("rsa", Algorithm::Rsa),
    ("saa", Algorithm::Saa),
    ("dp", Algorithm::Dp),
    ("dfs", Algorithm::Dfs),
];

pub struct Request {
    /// Without its end nodes, which only the table can turn into keys.
    pub query: Query,
    pub start_node: Option<Value>,
    pub end_node: Option<Value>,
    /// When `time_limit` runs out.
    pub deadline: Option<Instant>,
    pub columns: ColumnChoice,
}

impl Request {
    /// Reads `l`, `k` and whichever options of `heavy_paths` the function has. `None` if `l` or
    /// `k` is NULL.
    pub fn read(call: &Call) -> Option<Self> {
        Self::with(call, &ALGORITHMS)
    }

    /// For a function that has only these algorithms.
    pub fn with(call: &Call, algorithms: &[(&str, Algorithm)]) -> Option<Self> {
        let (length, count) = (call.integer("l")?, call.integer("k")?);
        let flag = |name| call.boolean(name).unwrap_or(false);
        let query = Query {
            directed: flag("directed"),
            lightest: flag("lightest"),
            disjoint: flag("disjoint"),
            aggregate: choose(call, "aggregate", &AGGREGATES),
            algorithm: choose(call, "algorithm", algorithms),
            tuning: settings::tuning(),
            ..Query::new(
                check_range("l", length, LENGTHS, "the number of edges in a path"),
                check_range("k", count, COUNTS, "the number of paths wanted"),
            )
        };
        mention_null_ends(call);
        Some(Self {
            query,
            start_node: call.any("start_node"),
            end_node: call.any("end_node"),
            deadline: time_limit(call).and_then(|limit| Instant::now().checked_add(limit)),
            columns: COLUMN_ARGUMENTS.map(|name| call.text(name)),
        })
    }
}

/// A subquery without rows gives NULL, as `array_agg` does, where the caller means no node at all.
fn mention_null_ends(call: &Call) {
    let one = "Skip the call where there is no node.";
    let set = "For a set that may be empty, pass ARRAY(SELECT ...), which is never NULL.";
    for (name, remedy) in
        [("start_node", one), ("end_node", one), ("start_nodes", set), ("end_nodes", set)]
    {
        if call.is_typed_null(name) {
            let hint = format!("{remedy} If any node is meant, leave out {name}.");
            remark(&format!("NULL {name}"), format!("{name} is NULL, which means any node"), hint);
        }
    }
}

pub fn check_range(name: &str, value: i32, range: RangeInclusive<i32>, meaning: &str) -> usize {
    if !range.contains(&value) {
        Report::new(
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            format!("{name} is out of range: {value}"),
        )
        .hint(format!("Pass {meaning}, from {} to {}.", range.start(), range.end()))
        .raise();
    }
    value as usize
}

/// The choice that the text argument `name` names, in any letter case. The first is the default.
pub fn choose<T: Copy>(call: &Call, name: &str, choices: &[(&str, T)]) -> T {
    let Some(given) = call.text(name) else { return choices[0].1 };
    let known = choices.iter().find(|choice| given.eq_ignore_ascii_case(choice.0.as_bytes()));
    known.map(|choice| choice.1).unwrap_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| format!("'{}'", choice.0)).collect();
        Report::new(
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            text!["unknown ", name, ": \"", given, "\""],
        )
        .hint(format!("Use one of {}.", names.join(", ")))
        .raise()
    })
}

fn time_limit(call: &Call) -> Option<Duration> {
    let limit = call.any("time_limit")?;
    let microseconds = limit.as_microseconds()?;
    if microseconds <= 0 {
        Report::new(
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            text!["time_limit is not positive: ", limit.print()],
        )
        .hint("Pass an interval such as '1 second', or NULL for no limit.")
        .raise();
    }
    Some(Duration::from_micros(u64::try_from(microseconds).unwrap_or(u64::MAX)))
}
