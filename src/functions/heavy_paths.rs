//! `heavy_paths` and `heavy_paths_query`.

use super::no_paths::warn_of_time_limit;
use super::result_rows::RowCharge;
use super::search::Searcher;
use super::sharing::Sharing;
use super::stats::{self, Stats};
use crate::pg::arrays::ArrayWriter;
use crate::pg::call::Call;
use crate::pg::rows::RowSet;
use crate::pg::types::Value;
use crate::request::Request;
use crate::table::{Input, before};

crate::sql_function!(hpp_heavy_paths, pg_finfo_hpp_heavy_paths, heavy_paths);

fn heavy_paths(call: &Call) -> Option<Value> {
    let mut rows = RowSet::begin(call);
    let (table, sql) = (call.relation("edge_table"), call.text("edges_sql"));
    let request = (table.is_some() || sql.is_some()).then(|| Request::read(call))??;
    // This waits for any locks.
    let Some(input) = before(request.deadline, || Input::either(table, sql)) else {
        warn_of_time_limit();
        stats::record(Stats::unread(request.query.algorithm));
        return None;
    };
    let input = input?;
    let query = request.query;
    let manner =
        (&request.columns, query.reading(), query.aggregate, query.algorithm, query.disjoint);
    let session = Sharing::new(call, &input, &manner, request.deadline);
    let mut searcher = Searcher::open(&session, &input, &request);
    let answer = searcher.search(&{ searcher.query });
    let (ids, mut arrays) = (searcher.ids(), ArrayWriter::default());
    let mut charge = RowCharge::new(&session);
    for (rank, path) in (1..).zip(answer.paths()) {
        charge.begin_row();
        rows.push(|| {
            [
                Value::integer(rank),
                Value::float(path.weight),
                arrays.texts(path.nodes, |&key, push| {
                    ids.with_printed(key, |printed| push(charge.count(printed)))
                }),
                arrays.floats(path.edge_weights),
                Value::boolean(path.exact),
            ]
        });
    }
    drop((ids, charge, answer));
    let reading = searcher.into_reading();
    session.leave(call, reading);
    None
}
