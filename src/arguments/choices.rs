//! Arguments that name one of a few choices, or a number in a range.

use crate::pg::call::Call;
use crate::pg::jsonb::Object;
use crate::pg::report::refuse;
use crate::pg::text::abbreviate;
use crate::pg::types::Value;
use crate::text;
use hpp_engine::{Aggregate, Algorithm, Distinct, Per};
use std::ops::RangeInclusive;

/// The older functions have the first three of these, and of `GROUPS`.
pub const AGGREGATES: [(&str, Aggregate); 6] = [
    ("sum", Aggregate::Sum),
    ("product", Aggregate::Product),
    ("bottleneck", Aggregate::Bottleneck),
    ("mean", Aggregate::Mean),
    ("duration", Aggregate::Duration),
    ("arrival", Aggregate::Arrival),
];
pub const GROUPS: [(&str, Per); 4] =
    [("start", Per::Start), ("end", Per::End), ("length", Per::Length), ("pair", Per::Pair)];
pub const DISTINCTIONS: [(&str, Distinct); 4] = [
    ("nodes", Distinct::Nodes),
    ("start", Distinct::Start),
    ("end", Distinct::End),
    ("pair", Distinct::Pair),
];
pub const ALGORITHMS: [(&str, Algorithm); 5] = [
    ("auto", Algorithm::Auto),
    ("rsa", Algorithm::Rsa),
    ("saa", Algorithm::Saa),
    ("dp", Algorithm::Dp),
    ("dfs", Algorithm::Dfs),
];
pub const ROUTE_ALGORITHMS: [(&str, Algorithm); 2] = [ALGORITHMS[0], ALGORITHMS[4]];

pub fn check_range(name: &str, value: i32, range: RangeInclusive<i32>, meaning: &str) -> usize {
    if !range.contains(&value) {
        refuse(
            format!("{name} is out of range: {value}"),
            format!("Pass {meaning}, from {} to {}.", range.start(), range.end()),
        );
    }
    value as usize
}

/// The choice that the text argument `name` names, in any letter case.
pub fn choose<T: Copy>(call: &Call, name: &str, choices: &[(&str, T)]) -> Option<T> {
    call.text(name).map(|given| named(name, &given, choices))
}

fn named<T: Copy>(name: &str, given: &[u8], choices: &[(&str, T)]) -> T {
    let known = choices.iter().find(|choice| given.eq_ignore_ascii_case(choice.0.as_bytes()));
    known.map(|choice| choice.1).unwrap_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| format!("'{}'", choice.0)).collect();
        let message = text!["unknown ", name, ": \"", abbreviate(given, 200), "\""];
        refuse(message, format!("Use one of {}.", names.join(", ")))
    })
}

pub fn algorithm_in_options(call: &Call) -> Option<Algorithm> {
    let Some(options) = Object::of(call.any("options")?) else {
        refuse("options is not an object", r#"Pass one such as '{"algorithm": "dfs"}', or NULL."#)
    };
    for key in options.keys() {
        if key != b"algorithm" {
            let message = text!["unknown key of options: \"", abbreviate(&key, 200), "\""];
            refuse(message, "The only key is \"algorithm\".");
        }
    }
    let given = options.text_at(Value::text(b"algorithm"))?.print();
    Some(named("algorithm in options", &given, &ROUTE_ALGORITHMS))
}
