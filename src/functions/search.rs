//! The SQL functions that return paths or routes. They differ only in their arguments.

use super::no_paths::warn_of_time_limit;
use super::result_rows;
use super::searcher::Searcher;
use super::sharing::Sharing;
use super::stats::Recorder;
use crate::arguments::Arguments;
use crate::condition::Condition;
use crate::pg::call::Call;
use crate::pg::parameters::Parameters;
use crate::pg::rows::RowSet;
use crate::pg::text::Text;
use crate::pg::types::Value;
use crate::table::{Function, Input, Period, before};
use hpp_engine::{Aggregate, Side};
use pgrx::pg_sys::Oid;
use std::time::Instant;

crate::sql_function!(hpp_heavy_paths, pg_finfo_hpp_heavy_paths, |call| {
    search(call, Function::HeavyPaths)
});
crate::sql_function!(hpp_heavy_routes, pg_finfo_hpp_heavy_routes, |call| {
    search(call, Function::HeavyRoutes)
});
crate::sql_function!(hpp_best_routes, pg_finfo_hpp_best_routes, |call| {
    search(call, Function::BestRoutes)
});

fn search(call: &Call, function: Function) -> Option<Value> {
    let mut rows = RowSet::begin(call);
    let (table, sql) = (call.relation("edge_table"), call.text("edges_sql"));
    let arguments =
        (table.is_some() || sql.is_some()).then(|| Arguments::read(call, function))??;
    let (query, deadline) = (arguments.request.paths, arguments.deadline);
    let recorder = Recorder::begin(query.algorithm);
    // This waits for any locks.
    let Some((input, condition, period)) =
        before(deadline, || open(call, (table, sql), &arguments))
    else {
        warn_of_time_limit(b"");
        return None;
    };
    // A table of pairs is sorted and indexed for one way of searching it.
    let way = (function == Function::HeavyPaths)
        .then(|| (query.sense(), query.aggregate, query.algorithm, query.disjoint));
    let read_options = (
        &arguments.columns,
        query.aggregate == Aggregate::Product,
        way,
        condition.as_ref().map(Condition::columns),
    );
    let session = Sharing::new(call, &input, &read_options, deadline);
    let mut searcher = Searcher::open(&session, &input, &arguments, condition.as_ref(), recorder);
    let (mut answer, part) = searcher.search(query.length);
    period.into_iter().for_each(Period::check);
    let began = Instant::now();
    let written =
        result_rows::write(&session, &mut rows, searcher.printer(&part), &answer, deadline);
    if written < answer.len() {
        answer.truncate(written, query.lightest);
    }
    searcher.record(Some(&answer), &part, began.elapsed());
    searcher.mention_time_limit();
    drop((answer, part));
    let reading = searcher.into_reading();
    session.leave(call, reading);
    None
}

/// The table or else the query, under the condition if there is one.
fn open(
    call: &Call,
    (table, sql): (Option<Oid>, Option<Text>),
    arguments: &Arguments,
) -> (Input, Option<Condition>, Option<Period>) {
    let (Arguments { columns, request, .. }, mut parameters) =
        (arguments, Parameters::new(call.any("params")));
    let sql = sql.map(|sql| {
        if columns.function == Function::BestRoutes { parameters.fill_in(sql) } else { sql }
    });
    let mut input = Input::either(table, sql).expect("one of them is given");
    let condition = call.text("condition");
    let condition = condition.map(|sql| {
        Condition::parse(&sql, &mut parameters, &input, columns, request.paths.directed)
    });

    let has_sets = arguments
        .ends
        .iter()
        .flatten()
        .any(|nodes| nodes.type_().element().is_some() || nodes.type_().is_text());
    let period = condition
        .as_ref()
        .filter(|_| !has_sets || !request.depends_on_unused_ends())
        .and_then(|condition| {
            condition.filter(&mut input);
            [Side::Target, Side::Source].into_iter().find_map(|side| {
                condition.narrow_by_end(&mut input, side, |input, test| {
                    Period::keep(input, columns, arguments.gaps, request.paths.length, (side, test))
                })
            })
        });
    (input, condition, period)
}
