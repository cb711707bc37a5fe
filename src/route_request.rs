//! Checks the arguments that `heavy_routes` has beyond those of `heavy_paths`.

use crate::once::remark;
use crate::pg::call::Call;
use crate::pg::report::{Code, Report};
use crate::pg::types::Value;
use crate::request::{Request, check_range, choose};
use crate::table::{GAP_ARGUMENTS, RouteChoice};
use hpp_engine::{Algorithm, Per, RouteQuery};
use std::time::Instant;

const ALGORITHMS: [(&str, Algorithm); 2] = [("auto", Algorithm::Auto), ("dfs", Algorithm::Dfs)];
const GROUPS: [(&str, Per); 3] =
    [("start", Per::Start), ("end", Per::End), ("length", Per::Length)];

pub struct RouteRequest {
    /// Without its sets of nodes and its timing, which only the table gives a meaning.
    pub query: RouteQuery<'static>,
    pub start_nodes: Option<Value>,
    pub end_nodes: Option<Value>,
    pub gaps: [Option<Value>; 3],
    /// When `time_limit` runs out.
    pub deadline: Option<Instant>,
    pub columns: RouteChoice,
}

impl RouteRequest {
    /// `None` if `l` or `k` is NULL.
    pub fn read(call: &Call) -> Option<Self> {
        let Request { query: paths, deadline, columns, .. } = Request::with(call, &ALGORITHMS)?;
        check_companions(call);
        let in_range = |name, range, meaning| {
            call.integer(name).map(|value| check_range(name, value, range, meaning))
        };
        let query = RouteQuery {
            min_length: in_range("min_l", 1..=paths.length as i32, "the fewest edges in a route")
                .unwrap_or(paths.length),
            cycle: call.boolean("cycle").unwrap_or(false),
            per: call.any("per").map(|_| choose(call, "per", &GROUPS)),
            max_shared: in_range("max_shared", 0..=i32::MAX, "the most nodes that routes share"),
            budget: call.any("budget").and_then(Value::as_float),
            ..RouteQuery::new(paths)
        };
        if query.cycle && paths.length == 1 {
            refuse("l is 1, which is too short for a cycle", "Pass an l of 2 or more.");
        }
        if query.cycle && call.any("end_nodes").is_some() {
            refuse(
                "end_nodes cannot be used with cycle",
                "A cycle ends where it starts. Pass the nodes as start_nodes.",
            );
        }
        if query.budget.is_some_and(f64::is_nan) {
            refuse("budget is NaN", "Pass the most that a route may cost.");
        }
        if call.any("time_column").is_some() && call.boolean("directed").is_none() {
            remark(
                "directed",
                "time_column is given without directed, so routes may follow a row from its target to its source",
                "Pass directed => true to follow rows only forwards, or directed => false if both ways are meant.",
            );
        }
        Some(Self {
            query,
            start_nodes: call.any("start_nodes"),
            end_nodes: call.any("end_nodes"),
            gaps: GAP_ARGUMENTS.map(|name| call.any(name)),
            deadline,
            columns: RouteChoice {
                edge: columns,
                id: call.text("id_column"),
                time: call.text("time_column"),
                arrival: call.text("arrival_column"),
                cost: call.text("budget_column"),
            },
        })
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
                &format!("{argument} is given without {companion}"),
                &format!("Pass {meaning} as {companion}."),
            );
        }
    }
}

fn refuse(message: &str, hint: &str) -> ! {
    Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, message).hint(hint).raise()
}
