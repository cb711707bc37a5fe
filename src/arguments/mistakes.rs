//! Arguments that make no sense together, or probably ask the wrong question.

use crate::once::remark;
use crate::pg::call::Call;
use crate::pg::report::refuse;
use crate::table::{Function, GAP_ARGUMENTS};
use crate::text;
use hpp_engine::{Aggregate, Request};
use std::time::Duration;

pub fn check(call: &Call, function: Function, request: &Request) {
    mention_null_ends(call, function);
    check_companions(call);
    if request.cycle && request.paths.length == 1 {
        let (article, name) = if call.any("l").is_some() { ("an", "l") } else { ("a", "max_l") };
        refuse(
            format!("{name} is 1, which is too short for a cycle"),
            format!("Pass {article} {name} of 2 or more."),
        );
    }
    if request.cycle && call.any("end_nodes").is_some() {
        refuse(
            "end_nodes cannot be used with cycle",
            "A cycle ends where it starts. Pass the nodes as start_nodes.",
        );
    }
    if request.options.budget.is_some_and(f64::is_nan) {
        refuse("budget is NaN", "Pass the most that a route may cost.");
    }
    if request.threshold.is_some_and(f64::is_nan) {
        refuse("threshold is NaN", "Pass the worst weight that a route may have, or NULL.");
    }
    if let Some(share) = request.options.max_overlap {
        if !(0.0..=1.0).contains(&share) {
            refuse(format!("max_overlap is out of range: {share}"), "Pass a share, from 0 to 1.");
        }
        if request.paths.aggregate != Aggregate::Sum {
            refuse("max_overlap needs aggregate 'sum'", "With another aggregate, use max_shared.");
        }
    }
    let has_times = call.any("time_column").is_some();
    if request.paths.aggregate.is_of_times() && !has_times {
        refuse(
            text!["aggregate '", call.text("aggregate").unwrap_or_default(), "' needs time_column"],
            "Pass the column that holds each edge's time as time_column.",
        );
    }
    if function == Function::HeavyRoutes && has_times && call.boolean("directed").is_none() {
        remark(
            "directed",
            "time_column is given without directed, so routes may follow a row from its target to its source",
            "Pass directed => true to follow rows only forwards, or directed => false if both ways are meant.",
        );
    }
}

/// A subquery without rows gives NULL, as `array_agg` does, where the caller means no node at all.
fn mention_null_ends(call: &Call, function: Function) {
    let remedy = match function {
        Function::HeavyPaths => "Skip the call where there is no node.",
        _ => "For a set that may be empty, pass ARRAY(SELECT ...), which is never NULL.",
    };
    for name in function.end_arguments().into_iter().filter(|name| call.is_typed_null(name)) {
        let hint = format!("{remedy} If any node is meant, leave out {name}.");
        remark(&format!("NULL {name}"), format!("{name} is NULL, which means any node"), hint);
    }
}

/// Refuses an argument that means nothing without another.
fn check_companions(call: &Call) {
    let time = ("time_column", "the column that holds each edge's time");
    let needs = GAP_ARGUMENTS.map(|gap| (gap, time)).into_iter().chain([
        ("arrival_column", time),
        ("budget", ("budget_column", "the column that holds each edge's cost")),
        ("budget_column", ("budget", "the most that a route may cost")),
    ]);
    for (argument, (companion, meaning)) in needs {
        if call.any(argument).is_some() && call.any(companion).is_none() {
            refuse(
                format!("{argument} is given without {companion}"),
                format!("Pass {meaning} as {companion}."),
            );
        }
    }
}

pub fn time_limit(call: &Call) -> Option<Duration> {
    let limit = call.any("time_limit")?;
    let microseconds = limit.as_microseconds()?;
    if microseconds <= 0 {
        refuse(
            text!["time_limit is not positive: ", limit.print()],
            "Pass an interval such as '1 second', or NULL for no limit.",
        );
    }
    Some(Duration::from_micros(u64::try_from(microseconds).unwrap_or(u64::MAX)))
}
