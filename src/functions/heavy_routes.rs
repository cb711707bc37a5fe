//! `heavy_routes` and `heavy_routes_query`.

use super::no_paths::{explain_routes, warn_of_time_limit};
use super::result_rows::{RowCharge, refuse_weight};
use super::stats::{self, Stats};
use crate::pg::arrays::ArrayWriter;
use crate::pg::call::Call;
use crate::pg::report::{Code, Report};
use crate::pg::rows::RowSet;
use crate::pg::types::Value;
use crate::route_request::RouteRequest;
use crate::session::{Session, fail};
use crate::table::{Gaps, Input, QUERY_FUNCTION, RouteReader, before, node_set};
use hpp_engine::{
    Aggregate, Control, Orders, Result, RouteAnswer, RouteQuery, RouteRows, RouteTable, Stop,
};
use std::time::Instant;

crate::sql_function!(hpp_heavy_routes, pg_finfo_hpp_heavy_routes, heavy_routes);

fn heavy_routes(call: &Call) -> Option<Value> {
    let mut result = RowSet::begin(call);
    let (table, sql) = (call.relation("edge_table"), call.text("edges_sql"));
    let request = (table.is_some() || sql.is_some()).then(|| RouteRequest::read(call))??;
    let paths = request.query.paths;
    // This waits for any locks.
    let Some(input) = before(request.deadline, || Input::either(table, sql)) else {
        warn_of_time_limit();
        stats::record(Stats::unread(paths.algorithm));
        return None;
    };
    let (input, session, started) = (input?, Session::new(), Instant::now());
    let is_product = paths.aggregate == Aggregate::Product;
    let mut reader = RouteReader::new(&session, &input, &request.columns, is_product);
    let found = search(&session, &mut reader, &request)
        .unwrap_or_else(|stop| fail(stop, "ask for fewer routes, or pass fewer rows"));
    let unfinished = RouteAnswer::unfinished(&session);
    let answer = found.as_ref().map_or(&unfinished, |found| &found.1);
    if answer.is_empty() && !answer.complete {
        warn_of_time_limit();
    }
    stats::record(Stats {
        algorithm: paths.algorithm,
        columns: Some(reader.column_names.clone()),
        read: reader.stats,
        counters: answer.counters,
        paths: answer.len(),
        complete: answer.complete,
        upper_bound: answer.upper_bound,
        peak_memory_bytes: session.budget().peak(),
        threads: session.threads_used(),
        search_ms: started.elapsed().as_secs_f64() * 1e3 - reader.stats.read_ms,
    });
    write(&session, &mut result, &reader, found.as_ref()?.0.rows(), answer);
    None
}

/// `None` if the time ran out before the table was read.
fn search(
    control: &Control,
    reader: &mut RouteReader,
    request: &RouteRequest,
) -> Result<Option<(RouteTable, RouteAnswer)>> {
    let gaps = reader.times.as_ref().map(|times| Gaps::read(request.gaps, times));
    let mut set = |nodes: Option<Value>, argument| {
        nodes.map(|nodes| node_set(control, &mut reader.nodes, nodes, argument)).transpose()
    };
    let (starts, ends) =
        (set(request.start_nodes, "start_nodes")?, set(request.end_nodes, "end_nodes")?);
    control.set_deadline(request.deadline);
    let is_wanted = request.query.paths.count > 0;
    let rows = if is_wanted { reader.read(control) } else { Ok(reader.no_rows(control)) };
    let mut table = match rows {
        Err(Stop::TimeUp) => return Ok(None),
        rows => RouteTable::new(rows?),
    };
    if reader.met_infinite_cost && request.query.budget == Some(f64::INFINITY) {
        Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, "budget and a cost are both infinite")
            .hint("Pass a finite budget, or none.")
            .raise();
    }
    let query = RouteQuery {
        starts: starts.as_deref(),
        ends: ends.as_deref(),
        timing: gaps.zip(reader.times.as_ref()).map(|(gaps, times)| gaps.timing(times)),
        ..request.query
    };
    let row_ids = reader.row_ids.as_ref();
    let orders = Orders {
        nodes: &|a, b| reader.nodes.order(a, b),
        ids: &|a, b| row_ids.map_or(a.cmp(&b), |ids| ids.order(a, b)),
    };
    let outcome = hpp_engine::heavy_routes(control, &mut table, &query, orders);
    control.set_deadline(None);
    // Interrupts are handled anywhere from here on.
    control.join_threads();
    let answer = outcome?;
    if answer.is_empty() && answer.complete && is_wanted {
        explain_routes(control, reader, table.rows(), &query)?;
    }
    Ok(Some((table, answer)))
}

fn write(
    control: &Control,
    result: &mut RowSet,
    reader: &RouteReader,
    rows: &RouteRows,
    answer: &RouteAnswer,
) {
    let (mut arrays, mut charge) = (ArrayWriter::default(), RowCharge::new(control));
    for route in answer.routes() {
        if !route.weight.is_finite() {
            refuse_weight(&reader.nodes, route.nodes, route.edge_weights, QUERY_FUNCTION);
        }
        charge.begin_row();
        let edges = || route.rows.iter().map(|&row| (row, rows.row(row)));
        result.push_with_nulls(|| {
            [
                Some(Value::integer(route.rank as i32)),
                Some(Value::float(route.weight)),
                Some(arrays.texts(route.nodes, |&key, push| {
                    reader.nodes.with_printed(key, |printed| push(charge.count(printed)))
                })),
                Some(arrays.floats(route.edge_weights)),
                Some(Value::boolean(route.exact)),
                reader.row_ids.as_ref().map(|ids| {
                    let keys = edges().map(|(number, row)| Some((number, row.id?)));
                    arrays.texts_or_nulls(keys, |(number, key), push| {
                        push(charge.count(&ids.print(number, key)))
                    })
                }),
                reader.times.as_ref().map(|times| {
                    arrays.texts(edges(), |(number, row), push| {
                        push(charge.count(&times.print(number, row.start)))
                    })
                }),
                rows.columns().cost.then(|| Value::float(route.spent)),
            ]
        });
    }
}
