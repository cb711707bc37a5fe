//! Translates the arguments of any searching function into one request, and checks them.

mod choices;
mod mistakes;

pub use choices::{check_range, choose};

use crate::pg::call::Call;
use crate::pg::types::Value;
use crate::settings;
use crate::table::{COLUMN_ARGUMENTS, Function, GAP_ARGUMENTS, RouteChoice};
use choices::{AGGREGATES, ALGORITHMS, DISTINCTIONS, GROUPS, algorithm_in_options};
use hpp_engine::{Query, Request, RuleOptions, UNLIMITED};
use std::time::Instant;

const MOST_EDGES: i32 = 1000;
const MOST_ROWS: i32 = 10_000_000;

pub struct Arguments {
    /// Without its end nodes and its timing, which only the table gives a meaning.
    pub request: Request<'static>,
    /// The first nodes, and the last.
    pub ends: [Option<Value>; 2],
    pub gaps: [Option<Value>; 3],
    /// When `time_limit` runs out.
    pub deadline: Option<Instant>,
    pub columns: RouteChoice,
}

impl Arguments {
    /// An argument that the function lacks has its default. `None` if a NULL leaves nothing to ask.
    pub fn read(call: &Call, function: Function) -> Option<Self> {
        let request = read_request(call, function)?;
        mistakes::check(call, function, &request);
        let deadline =
            mistakes::time_limit(call).and_then(|limit| Instant::now().checked_add(limit));
        Some(Self {
            request,
            ends: function.end_arguments().map(|name| call.any(name)),
            gaps: GAP_ARGUMENTS.map(|name| call.any(name)),
            deadline,
            columns: RouteChoice {
                function,
                edge: COLUMN_ARGUMENTS.map(|name| call.text(name)),
                reverse: call.text("reverse_weight_column"),
                id: call.text("id_column"),
                time: call.text("time_column"),
                arrival: call.text("arrival_column"),
                cost: call.text("budget_column"),
                needs_weights: !request.paths.aggregate.is_of_times(),
                is_undirected: function == Function::BestRoutes
                    && call.boolean("directed") == Some(false),
            },
        })
    }
}

fn read_request(call: &Call, function: Function) -> Option<Request<'static>> {
    let flag = |name| call.boolean(name).unwrap_or(false);
    let in_range = |name, range, meaning| {
        call.integer(name).map(|value| check_range(name, value, range, meaning))
    };
    let is_general = function == Function::BestRoutes;
    if !is_general && call.integer("l").and(call.integer("k")).is_none() {
        return None;
    }
    let aggregate = choose(call, "aggregate", &AGGREGATES[..if is_general { 6 } else { 3 }]);
    let algorithm = match function {
        Function::HeavyPaths => choose(call, "algorithm", &ALGORITHMS),
        Function::HeavyRoutes => choose(call, "algorithm", &choices::ROUTE_ALGORITHMS),
        Function::BestRoutes => algorithm_in_options(call),
    };
    let length = in_range("l", 1..=MOST_EDGES, "the number of edges in a path")
        .or_else(|| in_range("max_l", 1..=i32::MAX, "the most edges in a route"))
        .unwrap_or(UNLIMITED);
    let most_rows = if is_general { i32::MAX } else { MOST_ROWS };
    let count = in_range("k", 0..=most_rows, "the number of paths wanted").unwrap_or(UNLIMITED);
    let defaults = Query::new(length, count);
    let paths = Query {
        // A reverse weight, which only the table can tell of, also makes it true.
        directed: call
            .boolean("directed")
            .unwrap_or(is_general && call.any("time_column").is_some()),
        lightest: flag("lightest"),
        disjoint: flag("disjoint"),
        aggregate: aggregate.unwrap_or(defaults.aggregate),
        algorithm: algorithm.unwrap_or(defaults.algorithm),
        tuning: settings::tuning(),
        ..defaults
    };
    let number = |name| call.any(name).and_then(Value::as_float);
    Some(Request {
        min_length: in_range("min_l", 1..=length as i32, "the fewest edges in a route")
            .unwrap_or(if is_general { 1 } else { length }),
        cycle: flag("cycle"),
        per: choose(call, "per", &GROUPS[..if is_general { 4 } else { 3 }]),
        distinct_on: choose(call, "distinct_on", &DISTINCTIONS),
        threshold: number("threshold"),
        options: RuleOptions {
            max_shared: in_range("max_shared", 0..=i32::MAX, "the most nodes that routes share"),
            max_overlap: number("max_overlap"),
            budget: number("budget"),
        },
        ..Request::new(paths)
    })
}
