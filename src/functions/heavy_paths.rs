//! `heavy_paths` and `heavy_paths_query`.

use super::no_paths::warn_of_time_limit;
use super::search::Searcher;
use super::stats::{self, Stats};
use crate::pg::arrays::ArrayWriter;
use crate::pg::call::Call;
use crate::pg::rows::RowSet;
use crate::pg::types::Value;
use crate::request::Request;
use crate::session::{Session, fail};
use crate::table::{Input, before};

/// An id is held in the array's bytes, in its value and in the stored row.
const COPIES_OF_AN_ID: usize = 3;

crate::sql_function!(hpp_heavy_paths, pg_finfo_hpp_heavy_paths, heavy_paths);

fn heavy_paths(call: &Call) -> Option<Value> {
    let mut rows = RowSet::begin(call);
    let (table, sql) = (call.relation("edge_table"), call.text("edges_sql"));
    let request = (table.is_some() || sql.is_some()).then(|| Request::read(call))??;
    let open = || table.map(Input::relation).or_else(|| Some(Input::query(&sql?, "edges_sql")));
    // This waits for any locks.
    let Some(input) = before(request.deadline, open) else {
        warn_of_time_limit();
        stats::record(Stats::unread(request.query.algorithm));
        return None;
    };
    let input = input?;
    let session = Session::new();
    let mut searcher = Searcher::open(&session, &input, &request);
    let answer = searcher.search(&{ searcher.query });
    let (ids, mut arrays) = (searcher.ids(), ArrayWriter::default());
    let (mut charge, mut longest_row) = (session.budget().reservation(), 0);
    for (rank, path) in (1..).zip(answer.paths()) {
        let mut bytes = 0;
        let mut count = |printed: &[u8]| {
            bytes += printed.len();
            if bytes > longest_row {
                longest_row = bytes;
                charge
                    .resize(COPIES_OF_AN_ID * bytes)
                    .unwrap_or_else(|stop| fail(stop, "use shorter node ids"));
            }
        };
        rows.push(|| {
            [
                Value::integer(rank),
                Value::float(path.weight),
                arrays.texts(path.nodes, |&key, push| {
                    ids.with_printed(key, |printed| {
                        count(printed);
                        push(printed);
                    })
                }),
                arrays.floats(path.edge_weights),
                Value::boolean(path.exact),
            ]
        });
    }
    None
}
