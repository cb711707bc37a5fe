//! `heavy_paths` and `heavy_paths_query`.

use super::search::Searcher;
use crate::pg::backend::check_for_interrupts;
use crate::pg::call::Call;
use crate::pg::rows::RowSet;
use crate::pg::types::{Type, Value};
use crate::request::Request;
use crate::session::Session;
use crate::table::Input;

crate::sql_function!(hpp_heavy_paths, pg_finfo_hpp_heavy_paths, heavy_paths);

fn heavy_paths(call: &Call) -> Option<Value> {
    let mut rows = RowSet::begin(call);
    let (table, sql) = (call.relation("edge_table"), call.text("edges_sql"));
    let request = (table.is_some() || sql.is_some()).then(|| Request::read(call))??;
    let input = table.map(Input::relation).or_else(|| Some(Input::query(&sql?, "edges_sql")))?;
    let session = Session::new();
    let mut searcher = Searcher::open(&session, &input, &request);
    let answer = searcher.search(&{ searcher.query });
    let (ids, texts, floats) = (searcher.ids(), Type::TEXT.storage(), Type::FLOAT8.storage());
    for (rank, path) in (1..).zip(answer.paths()) {
        check_for_interrupts();
        rows.push(|| {
            let nodes = texts.array_of(path.nodes.iter().map(|&key| Value::text(&ids.print(key))));
            let edge_weights =
                floats.array_of(path.edge_weights.iter().map(|&weight| Value::float(weight)));
            [
                Value::integer(rank),
                Value::float(path.weight),
                nodes,
                edge_weights,
                Value::boolean(path.exact),
            ]
        });
    }
    None
}
