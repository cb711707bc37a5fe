//! `heavy_routes` and `heavy_routes_query`.

use super::no_paths::warn_of_time_limit;
use super::result_rows::{RowCharge, refuse_weight};
use super::route_search::{Reading, RouteSearch};
use super::sharing::Sharing;
use super::stats::{self, Stats};
use crate::pg::arrays::ArrayWriter;
use crate::pg::call::Call;
use crate::pg::rows::RowSet;
use crate::pg::types::Value;
use crate::route_request::RouteRequest;
use crate::session::fail;
use crate::table::{Input, QUERY_FUNCTION, RouteSource, before};
use hpp_engine::{Aggregate, Control, RouteAnswer, RouteRows, RouteTable};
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
    let (input, is_product) = (input?, paths.aggregate == Aggregate::Product);
    let session = Sharing::new(call, &input, &(&request.columns, is_product), request.deadline);
    let started = Instant::now();
    let mut reading = match session.earlier_reading::<Reading>() {
        Some(mut reading) => {
            reading.source.resume();
            reading
        }
        None => Reading {
            source: RouteSource::new(&session, &input, &request.columns, is_product),
            table: None,
            checked_rows: 0,
        },
    };
    let (answer, part) =
        RouteSearch { session: &session, request: &request, reading: &mut reading }
            .run()
            .unwrap_or_else(|stop| fail(stop, "ask for fewer routes, or pass fewer rows"));
    if answer.is_empty() && !answer.complete {
        warn_of_time_limit();
    }
    let (source, rows) = match &part {
        Some(part) => (&part.source, Some(&part.rows)),
        None => (&reading.source, reading.table.as_ref().map(RouteTable::rows)),
    };
    stats::record(Stats {
        algorithm: paths.algorithm,
        columns: Some(source.reader.column_names()),
        read: source.reader.stats,
        spilling: session.spilling(),
        counters: answer.counters,
        paths: answer.len(),
        complete: answer.complete,
        upper_bound: answer.upper_bound,
        peak_memory_bytes: session.budget().peak(),
        threads: session.threads_used(),
        search_ms: started.elapsed().as_secs_f64() * 1e3 - source.reader.stats.read_ms,
    });
    if let Some(rows) = rows {
        write(&session, &mut result, source, rows, &answer);
    }
    drop((answer, part));
    let can_go_on = reading.source.suspend() && reading.table.is_some();
    session.leave(call, can_go_on.then_some(reading));
    None
}

fn write(
    control: &Control,
    result: &mut RowSet,
    source: &RouteSource,
    rows: &RouteRows,
    answer: &RouteAnswer,
) {
    let (mut arrays, mut charge) = (ArrayWriter::default(), RowCharge::new(control));
    let nodes = source.reader.nodes.borrow();
    for route in answer.routes() {
        if !route.weight.is_finite() {
            refuse_weight(&nodes, route.nodes, route.edge_weights, QUERY_FUNCTION);
        }
        charge.begin_row();
        let edges = || route.rows.iter().map(|&row| (row, rows.row(row)));
        result.push_with_nulls(|| {
            [
                Some(Value::integer(route.rank as i32)),
                Some(Value::float(route.weight)),
                Some(arrays.texts(route.nodes, |&key, push| {
                    nodes.with_printed(key, |printed| push(charge.count(printed)))
                })),
                Some(arrays.floats(route.edge_weights)),
                Some(Value::boolean(route.exact)),
                source.details.row_ids.as_ref().map(|ids| {
                    let keys = edges().map(|(number, row)| Some((number, row.id?)));
                    arrays.texts_or_nulls(keys, |(number, key), push| {
                        push(charge.count(&ids.print(number, key)))
                    })
                }),
                source.details.times.as_ref().map(|times| {
                    arrays.texts(edges(), |(number, row), push| {
                        push(charge.count(&times.print(number, row.start)))
                    })
                }),
                rows.columns().cost.then(|| Value::float(route.spent)),
            ]
        });
    }
}
