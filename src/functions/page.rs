//! `heavy_paths_html`.

use super::communities::read_support;
use super::picture_text::{picture_value, read_utf8};
use super::searcher::Searcher;
use super::sharing::Sharing;
use super::stats::Recorder;
use crate::arguments::Arguments;
use crate::pg::call::Call;
use crate::pg::catalog::Relation;
use crate::pg::encoding::as_utf8;
use crate::pg::types::Value;
use crate::session::fail;
use crate::table::{Function, Input, NodeIds};
use crate::text;
use hpp_analysis::communities::PathGraph;
use hpp_analysis::pictures::{Labels, Page};
use hpp_engine::{Answer, Control, Result};

crate::sql_function!(hpp_heavy_paths_html, pg_finfo_hpp_heavy_paths_html, heavy_paths_html);

fn heavy_paths_html(call: &Call) -> Option<Value> {
    let (table, arguments) =
        (call.relation("edge_table")?, Arguments::read(call, Function::HeavyPaths)?);
    let (support, input) = (read_support(call), Input::relation(table));
    let labels = call.text("labels_sql");
    let labels = labels.map(|sql| Input::pair_query(&sql, "labels_sql", "(node, label)"));
    let kind = if arguments.request.paths.lightest { "Light" } else { "Heavy" };
    let title = call.text("title");
    let title = title.or_else(|| Some(text![kind, " paths in ", Relation::lock(table)?.name]))?;

    let (session, recorder) = (Sharing::none(), Recorder::begin(arguments.request.paths.algorithm));
    let mut searcher = Searcher::open(&session, &input, &arguments, None, recorder);
    let query = searcher.query;
    let answers: Vec<_> = (1..=query.length).map(|length| searcher.search(length).0).collect();
    let ids = searcher.ids();
    let draw = |title: &[u8]| {
        let paths = answers.iter().flat_map(Answer::routes);
        let graph = &PathGraph::of(&session, query.directed, paths, &|a, b| ids.order(a, b))?;
        let labels = &read_labels(&session, labels.as_ref(), &ids, graph)?;
        let page = Page { title, query: &query, support, answers: &answers, graph, labels };
        picture_value(&session, &page.html(&session)?)
    };
    Some(as_utf8(&title, draw).unwrap_or_else(|stop| fail(stop, "lower l or k")))
}

/// A label for each of the graph's nodes: the query's, or else its id.
fn read_labels(
    control: &Control,
    query: Option<&Input>,
    ids: &NodeIds,
    graph: &PathGraph,
) -> Result<Labels> {
    let mut labels = Labels::new(control);
    if let Some(query) = query {
        let label = text!["CAST(", query.column(1), " AS pg_catalog.text)"];
        query.read_pairs([query.column(0), label], |node, label| {
            match ids.find(node, "in labels_sql, node").filter(|&key| graph.contains(key)) {
                Some(key) => read_utf8(label, |label| labels.offer(control, key, label)),
                None => Ok(()),
            }
        })?;
    }
    for &key in graph.keys() {
        control.tick(4)?;
        if labels.get(key).is_none() {
            as_utf8(&ids.print(key), |id| labels.offer(control, key, id))?;
        }
    }
    Ok(labels)
}
